import type { Surroundings } from '../dsl/declarations.js';
import type { HandlingOptions } from '../dsl/options.js';
import type { MadeChange } from '../payloads/changes/change.js';
import { remember } from '../json/values.js';
import type { ParsedVersion } from '../versions/version.js';
import { adoptedUpTo, isAdopted, findHandlerSlots, type AdoptedHandling } from './adoption/handler-slots.js';
import { Api } from './api.js';
import { cascade, toEntry, type Entry, type IsRouted } from './cascade.js';
import { changesAfter, touches } from './changes.js';
import { resolveHandling, type Handling } from './handling.js';
import { keepReachable } from './keep-reachable.js';
import type { Plan } from './plan.js';

/** A route as one version serves it. */
export interface ServedRoute extends Entry {
  readonly handling: Handling;
  /** @internal Later versions' changes to it, oldest first. */
  readonly changes: readonly MadeChange[];
  /** Present when an adopted router's middleware runs before it. */
  readonly adopted?: AdoptedHandling;
}

/** What one version serves, or one run of unversioned routes. */
export interface Table {
  readonly api?: Api;
  readonly version?: ParsedVersion;
  /** In matching order, with the removed routes in their places. */
  readonly routes: readonly ServedRoute[];
  /** The route that each name stands for. */
  readonly named: ReadonlyMap<string, ServedRoute>;
}

/** A table that belongs to a version. */
export type VersionTable = Required<Table>;

export const isVersioned = (table: Table): table is VersionTable => table.api !== undefined;

/** One frozen table for each version, oldest first, and one for each run of unversioned routes. */
export function buildTables(plan: Plan, isRouted: IsRouted): Table[] {
  return plan.sections.flatMap((section): Table[] => {
    if (!(section instanceof Api)) {
      const entries = section.filter((route) => isRouted(route, undefined)).map(toEntry);
      return [toTable(plan, entries, [], {})];
    }
    return [...cascade(section, isRouted)].map(([version, entries]) =>
      toTable(plan, entries, section.optionsUpTo(version), { api: section, version }),
    );
  });
}

function toTable(
  plan: Plan,
  entries: Entry[],
  versions: HandlingOptions[],
  owner: Pick<Table, 'api' | 'version'>,
): Table {
  const later = owner.api && owner.version ? changesAfter(owner.api, owner.version) : [];
  const adopted = owner.api
    ? adoptedUpTo(owner.api, owner.version)
    : entries.map(({ route }) => route).filter(isAdopted);
  // Most routes have the same few surroundings.
  const known = new Map<Surroundings['handling'], Map<unknown, Handling>>();
  const served = entries.map(({ route, verbs, names, removed }) => {
    const { around } = route;
    const alike = remember(known, around.handling, () => new Map<unknown, Handling>());
    const key =
      typeof around.format === 'string' ? `${around.versionsAt} ${around.format}` : around.versionsAt;
    const handling = remember(alike, key, () => resolveHandling(around, versions, plan));
    const changes = later.length ? later.filter((change) => touches(change, route)) : later;
    const served: ServedRoute = { route, verbs, names, removed, handling, changes };
    return Object.freeze(
      adopted.length ? { ...served, ...findHandlerSlots(route, handling, adopted, versions) } : served,
    );
  });

  const named = new Map<string, ServedRoute>();
  for (const each of served)
    for (const name of each.names) if (!each.removed && !named.has(name)) named.set(name, each);
  return Object.freeze({ ...owner, routes: Object.freeze(keepReachable(served, plan.formats)), named });
}
