import type { ScopedOptions } from '../dsl/declarations.js';
import type { HandlingOptions } from '../dsl/options.js';
import type { DefinedChange } from '../payloads/changes/change.js';
import { remember } from '../json/values.js';
import type { ParsedVersion } from '../versions/version.js';
import {
  listAdoptedRoutes,
  isAdopted,
  findHandlerSlots,
  type AdoptedHandling,
} from './adoption/handler-slots.js';
import { Api } from './api.js';
import { cascade, type IsRouted } from './cascade.js';
import { listChangesAfter, changeAppliesTo } from './changes.js';
import { resolveHandling, type Handling } from './handling.js';
import { keepReachable } from './keep-reachable.js';
import type { Plan } from './plan.js';
import { toEntry, type TableEntry } from './table-entry.js';

/** A route as one version serves it. */
export interface ServedRoute extends TableEntry {
  readonly handling: Handling;
  /** @internal The changes that later versions made to it, oldest first. */
  readonly changes: readonly DefinedChange[];
  /** Present when an adopted router's middleware runs before it. */
  readonly adopted?: AdoptedHandling;
}

/** The routes that one version serves, or one run of consecutive unversioned routes. */
export interface Table {
  readonly api?: Api;
  readonly version?: ParsedVersion;
  /** The formats that the app responds in. */
  readonly formats: readonly string[];
  /** In matching order. Removed routes keep their positions. */
  readonly routes: readonly ServedRoute[];
  /** The route that each name stands for. */
  readonly named: ReadonlyMap<string, ServedRoute>;
}

/** A table that belongs to a version. */
export type VersionTable = Required<Table>;

export const isVersioned = (table: Table): table is VersionTable => table.api !== undefined;

/** Builds one frozen table for each version, oldest first, and one for each run of unversioned routes. */
export function buildTables(plan: Plan, isRouted: IsRouted): Table[] {
  return plan.sections.flatMap((section): Table[] => {
    if (!(section instanceof Api)) {
      const entries = section.filter((route) => isRouted(route, undefined)).map(toEntry);
      return [buildTable(plan, entries, [], {})];
    }
    return [...cascade(section, isRouted)].map(([version, entries]) =>
      buildTable(plan, entries, section.listOptionsUpTo(version), { api: section, version }),
    );
  });
}

function buildTable(
  plan: Plan,
  entries: TableEntry[],
  versionOptions: HandlingOptions[],
  owner: Pick<Table, 'api' | 'version'>,
): Table {
  const { api, version } = owner;
  const laterChanges = api && version ? listChangesAfter(api, version) : [];
  const adoptedRoutes = api
    ? listAdoptedRoutes(api, version)
    : entries.map(({ route }) => route).filter(isAdopted);
  const getHandling = memoizeHandling(plan, versionOptions);

  const routes = entries.map(({ route, verbs, names, removed }): ServedRoute => {
    const handling = getHandling(route.scoped);
    const changes = laterChanges.length
      ? laterChanges.filter((change) => changeAppliesTo(change, route))
      : laterChanges;
    const served: ServedRoute = { route, verbs, names, removed, handling, changes };
    const slotted = adoptedRoutes.length
      ? findHandlerSlots(route, handling, adoptedRoutes, versionOptions)
      : undefined;
    return Object.freeze(
      slotted ? { ...served, adopted: slotted.adopted, handling: slotted.handling } : served,
    );
  });

  const named = indexByName(routes);
  const { formats } = plan;
  return Object.freeze({ ...owner, formats, routes: Object.freeze(keepReachable(routes, formats)), named });
}

/** Most routes share a few scopes, so each combination of scopes and format is resolved once. */
function memoizeHandling(plan: Plan, versionOptions: HandlingOptions[]): (scoped: ScopedOptions) => Handling {
  const cache = new Map<ScopedOptions['handling'], Map<unknown, Handling>>();
  return (scoped) => {
    const forScopes = remember(cache, scoped.handling, () => new Map<unknown, Handling>());
    const key =
      typeof scoped.format === 'string'
        ? `${scoped.versionOptionsIndex} ${scoped.format}`
        : scoped.versionOptionsIndex;
    return remember(forScopes, key, () => resolveHandling(scoped, versionOptions, plan));
  };
}

function indexByName(routes: readonly ServedRoute[]): Map<string, ServedRoute> {
  const named = new Map<string, ServedRoute>();
  for (const served of routes) {
    if (served.removed) continue;
    for (const name of served.names) if (!named.has(name)) named.set(name, served);
  }
  return named;
}
