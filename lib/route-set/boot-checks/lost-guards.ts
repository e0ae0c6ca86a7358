import type { Middleware } from 'koa';
import { formatList } from '../../errors/wording.js';
import type { Api } from '../../table/api.js';
import { resolveHandling } from '../../table/handling.js';
import { noStricter, verbsOverlap, type Route } from '../../table/route.js';
import { nameOfFunction } from '../../table/rows.js';
import { isVersioned, type ServedRoute, type Table, type VersionTable } from '../../table/tables.js';
import { compareVersions } from '../../versions/version.js';
import type { Action, ActionLookup } from '../../controllers/action-lookup.js';

/** Finds redeclared routes that say nothing of middleware, yet reach an older action that had some. */
export function findLostGuards(tables: readonly Table[], lookup: ActionLookup): string[] {
  const problems = new Map<Route, string | undefined>();
  for (const api of lookup.plan.apis) {
    const guarded = new Set(api.routes.filter((route) => scopedMiddleware(route).length > 0).map(shapeOf));
    if (guarded.size === 0) continue;
    const declared = new Map<string, Route[]>([...guarded].map((shape) => [shape, []]));
    for (const route of newestFirst(api)) declared.get(shapeOf(route))?.push(route);

    for (const table of tables.filter(isVersioned)) {
      if (table.api !== api) continue;
      for (const served of table.routes) {
        const alike =
          served.removed || problems.has(served.route) ? undefined : declared.get(shapeOf(served.route));
        if (alike) problems.set(served.route, lostGuard(served, table, alike, lookup));
      }
    }
  }
  return [...problems.values()].filter((problem) => problem !== undefined);
}

const newestFirst = (api: Api): Route[] =>
  [undefined, ...api.versions.plain].reverse().flatMap((version) => api.listRoutes(version));

const shapeOf = ({ pattern }: Route): string => pattern.shape.replace(/\.:$/, '');

function lostGuard(
  { route, verbs, handling }: ServedRoute,
  { api, version }: VersionTable,
  alike: readonly Route[],
  lookup: ActionLookup,
): string | undefined {
  const { version: declaredIn, around } = route;
  const action = lookup.find(route, version);
  if (
    !declaredIn ||
    !action ||
    around.handling.slice(around.versionsAt).some(({ middleware }) => middleware != null)
  )
    return undefined;
  const skipped = api.skippedBy(route, version);
  const lostFrom = (older: Route): Middleware[] =>
    scopedMiddleware(older).filter((each) => !handling.middleware.includes(each) && !skipped.includes(each));

  // The search ends at the newest earlier route that let all the same requests reach this code.
  let unsettled = verbs;
  for (const older of alike) {
    if (older.version && compareVersions(older.version, declaredIn) >= 0) continue;
    if (!verbsOverlap(older.verbs, unsettled) || !isSameCode(action, lookup.find(older, version))) continue;
    const lost = lostFrom(older);
    if (lost.length > 0) {
      return (
        `${route.source.toString()}: ${verbs.join('|') || 'ANY'} ${route.path} in version ${version.label} would reach ${action.controller}#${action.action} ` +
        `without the middleware that it has at ${older.source.toString()}: ${formatList(lost.map(nameOfFunction), 'and')}. ` +
        'Add it here, or write middleware: [] if that is meant.'
      );
    }
    if (!noStricter(older, route) || (unsettled.length === 0 && older.verbs.length > 0)) continue;
    unsettled = unsettled.filter((verb) => !verbsOverlap([verb], older.verbs));
    if (unsettled.length === 0) break;
  }
  return undefined;
}

/** The middleware that a route has from its scopes and itself, and not from its version. */
function scopedMiddleware({ around }: Route): readonly Middleware[] {
  return around.handling.length ? resolveHandling(around, [], { formats: [], body: false }).middleware : [];
}

/** A subclass, or a module that exports an older one's functions again, runs the older code too. */
const isSameCode = (action: Action, older: Action | undefined): boolean =>
  action.method === older?.method || (action.value === older?.value && action.action === older.action);

function handlerOf({ target }: Route): Middleware | undefined {
  if (target.kind === 'adopted') return target.handler;
  return target.kind === 'middleware' ? target.middleware : undefined;
}

/** Finds redeclared routes that say nothing of a contract, yet reach the code that an older route's contract guarded. */
export function findLostContracts(tables: readonly Table[], lookup: ActionLookup): string[] {
  const guarded = lookup.plan.routes.filter(({ contract }) => contract);
  const problems = new Map<Route, string>();
  for (const { routes, version } of guarded.length > 0 ? tables : []) {
    for (const { route, verbs, removed } of routes) {
      const { version: declaredIn } = route;
      if (removed || route.contract || !declaredIn || problems.has(route)) continue;
      const action = lookup.find(route, version);
      const sharesCode = (other: Route): boolean =>
        handlerOf(route)
          ? handlerOf(other) === handlerOf(route)
          : action !== undefined && isSameCode(action, lookup.find(other, version));
      const isOlder = (other: Route): boolean =>
        other.api === route.api && (!other.version || compareVersions(other.version, declaredIn) < 0);
      const older = guarded.find(
        (other) =>
          shapeOf(other) === shapeOf(route) &&
          isOlder(other) &&
          verbsOverlap(other.verbs, verbs) &&
          sharesCode(other),
      );
      if (older)
        problems.set(
          route,
          `${route.source.toString()}: ${verbs.join('|') || 'ANY'} ${route.path} would reach the same code as at ${older.source.toString()}, but without that route's contract. Add it here, or write contract: {} if that is meant.`,
        );
    }
  }
  return [...problems.values()];
}
