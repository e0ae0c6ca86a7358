import type { Middleware } from 'koa';
import { toList } from '../errors/check-options.js';
import { listOf } from '../errors/wording.js';
import { verbsOverlap, type Route } from '../table/route.js';
import { nameOfFunction } from '../table/rows.js';
import { isVersioned, type ServedRoute, type Table, type VersionTable } from '../table/tables.js';
import { handlingOf } from '../table/handling.js';
import type { ParsedVersion } from '../versions/version.js';
import type { Action, ActionLookup } from './action-lookup.js';

/** Finds redeclared routes that say nothing of middleware, yet reach an older action that had some. */
export function lostGuards(tables: readonly Table[], lookup: ActionLookup): string[] {
  const problems: string[] = [];
  for (const api of lookup.plan.apis) {
    if (!api.routes.some((route) => ownMiddleware(route).length > 0)) continue;
    // The nearest earlier declarations of each path, whether or not they still cascade.
    const earlier = new Map<string, Route[]>();
    const remember = (routes: readonly Route[], version: ParsedVersion | undefined): void => {
      for (const route of routes) {
        if (route.target.kind === 'removal' || (version && !lookup.isRouted(route, version))) continue;
        const alike = earlier.get(route.pattern.shape) ?? [];
        const replaced = (other: Route): boolean =>
          other.version !== version &&
          other.verbs.length > 0 &&
          other.verbs.every((verb) => verbsOverlap([verb], route.verbs));
        earlier.set(route.pattern.shape, [...alike.filter((other) => !replaced(other)), route]);
      }
    };
    remember(api.routesOf(), undefined);
    for (const table of tables.filter(isVersioned).filter((each) => each.api === api)) {
      for (const served of table.routes) {
        const problem = lostGuard(served, table, earlier.get(served.route.pattern.shape) ?? [], lookup);
        if (problem) problems.push(problem);
      }
      if (table.version.plain) remember(api.routesOf(table.version), table.version);
    }
  }
  return problems;
}

function lostGuard(
  { route, verbs, removed, handling }: ServedRoute,
  { api, version }: VersionTable,
  earlier: readonly Route[],
  lookup: ActionLookup,
): string | undefined {
  if (removed || route.version !== version || earlier.length === 0) return undefined;
  const layers = route.around.handling.slice(route.around.versionsAt);
  if (layers.some(({ middleware }) => middleware != null)) return undefined;
  const action = lookup.find(route, version);
  const versions = api.versions.lineage(version).map((each) => api.declared(each).options);
  const skipped = [...versions, ...route.around.handling].flatMap(({ skipMiddleware }) =>
    toList(skipMiddleware),
  );
  const lostFrom = (older: Route): Middleware[] =>
    ownMiddleware(older).filter((each) => !handling.middleware.includes(each) && !skipped.includes(each));

  const reached = earlier.filter(
    (older) => verbsOverlap(older.verbs, verbs) && isSameCode(action, lookup.find(older, version)),
  );
  const [older] = reached;
  if (!older || !action || reached.some((each) => lostFrom(each).length === 0)) return undefined;
  return (
    `${route.source.toString()}: ${verbs.join('|') || 'ANY'} ${route.path} in version ${version.label} would reach ${action.controller}#${action.action} ` +
    `without the middleware that it has at ${older.source.toString()}: ${listOf(lostFrom(older).map(nameOfFunction), 'and')}. ` +
    'Add it here, or write middleware: [] if that is meant.'
  );
}

/** The middleware that a route has from its scopes and itself, and not from its version. */
function ownMiddleware({ around }: Route): readonly Middleware[] {
  return around.handling.length ? handlingOf(around, [], { formats: [], body: false }).middleware : [];
}

function isSameCode(action: Action | undefined, older: Action | undefined): boolean {
  if (!action || !older) return false;
  if (action.controller === older.controller) return action.action === older.action;
  const inherits =
    typeof action.value === 'function' && Object.prototype.isPrototypeOf.call(older.value, action.value);
  return inherits && action.method === older.method;
}
