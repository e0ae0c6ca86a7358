// A redeclared route can reach an older version's code without the middleware or the contract that protected it.
import type { Middleware } from 'koa';
import type { Action, ActionLookup } from '../../controllers/action-lookup.js';
import { formatList } from '../../errors/wording.js';
import type { Api } from '../../table/api.js';
import type { BootProblem } from '../../table/boot-problem.js';
import { resolveMiddleware } from '../../table/handling.js';
import { buildLossTest, hasWaiver } from '../../table/lost-middleware.js';
import { formatRoute, isNoStricter, verbsOverlap, type Route } from '../../table/route.js';
import { getFunctionName } from '../../table/rows.js';
import { isVersioned, type ServedRoute, type Table, type VersionTable } from '../../table/tables.js';
import { compareVersions } from '../../versions/version.js';

/** Finds redeclared routes that have no `middleware` option, yet reach an older action that had middleware. */
export function findLostGuards(tables: readonly Table[], lookup: ActionLookup): BootProblem[] {
  // Each route is checked once, in the first version that serves it.
  const checked = new Map<Route, BootProblem | undefined>();
  for (const api of lookup.plan.apis) {
    const byShape = groupGuardedShapes(api);
    if (byShape.size === 0) continue;
    for (const table of tables.filter(isVersioned)) {
      if (table.api !== api) continue;
      for (const served of table.routes) {
        if (served.removed || checked.has(served.route)) continue;
        const sameShape = byShape.get(getShape(served.route));
        if (sameShape) checked.set(served.route, findLostGuard(served, table, sameShape, lookup));
      }
    }
  }
  return [...checked.values()].filter((problem) => problem !== undefined);
}

/** For each path shape that has middleware in some version, the routes of that shape, newest first. */
function groupGuardedShapes(api: Api): Map<string, Route[]> {
  const guarded = api.routes.filter((route) => listScopedMiddleware(route).length > 0);
  const byShape = new Map<string, Route[]>(guarded.map((route) => [getShape(route), []]));
  if (byShape.size === 0) return byShape;
  for (const version of [...api.versions.plain.toReversed(), undefined])
    for (const route of api.listRoutes(version)) byShape.get(getShape(route))?.push(route);
  return byShape;
}

/** The shape of a route's path, without its format extension. */
const getShape = ({ pattern }: Route): string => pattern.shape.replace(/\.:$/, '');

function findLostGuard(
  { route, verbs, handling }: ServedRoute,
  { api, version }: VersionTable,
  sameShape: readonly Route[],
  lookup: ActionLookup,
): BootProblem | undefined {
  const action = lookup.find(route, version);
  if (!route.version || !action || hasWaiver(route, 'any-middleware')) return undefined;
  const { middleware } = handling;
  const isLost = buildLossTest(route, { api, version, middleware, inheritedMatch: 'same-function' });

  // The search ends at the newest earlier route that let all the same requests reach this code.
  let remainingVerbs = verbs;
  for (const older of sameShape) {
    if (older.version && compareVersions(older.version, route.version) >= 0) continue;
    if (!verbsOverlap(older.verbs, remainingVerbs) || !isSameCode(action, lookup.find(older, version)))
      continue;
    const lost = listScopedMiddleware(older).filter(isLost);
    if (lost.length > 0) {
      const message =
        `${route.source.toString()}: ${formatRoute(route, verbs)} in version ${version.label} would reach ${action.controller}#${action.action} ` +
        `without the middleware that it has at ${older.source.toString()}: ${formatList(lost.map(getFunctionName), 'and')}. ` +
        'Add it here, or write middleware: [] if that is meant.';
      return { kind: 'lost-middleware', message, route, version };
    }
    const coversOnlySomeVerbs = remainingVerbs.length === 0 && older.verbs.length > 0;
    if (!isNoStricter(older, route) || coversOnlySomeVerbs) continue;
    remainingVerbs = remainingVerbs.filter((verb) => !verbsOverlap([verb], older.verbs));
    if (remainingVerbs.length === 0) break;
  }
  return undefined;
}

/** The middleware that a route has from its scopes and itself, and not from its version. */
const listScopedMiddleware = ({ scoped }: Route): readonly Middleware[] =>
  scoped.handling.length ? resolveMiddleware(scoped, []) : [];

/** A subclass, or a module that re-exports an older one's functions, runs the older code too. */
const isSameCode = (action: Action, older: Action | undefined): boolean =>
  action.method === older?.method || (action.value === older?.value && action.action === older.action);

function getHandler({ target }: Route): Middleware | undefined {
  if (target.kind === 'adopted') return target.handler;
  return target.kind === 'middleware' ? target.middleware : undefined;
}

/** Finds redeclared routes that have no `contract` option, yet reach code that an older route's contract guarded. */
export function findLostContracts(tables: readonly Table[], lookup: ActionLookup): BootProblem[] {
  const withContract = lookup.plan.routes.filter(({ contract }) => contract);
  if (withContract.length === 0) return [];
  const problems = new Map<Route, BootProblem>();
  for (const { routes, version } of tables) {
    for (const { route, verbs, removed } of routes) {
      const { version: declaredIn } = route;
      if (removed || route.contract || !declaredIn || problems.has(route)) continue;
      const handler = getHandler(route);
      const action = lookup.find(route, version);
      const sharesCode = (other: Route): boolean => {
        if (handler) return getHandler(other) === handler;
        return action !== undefined && isSameCode(action, lookup.find(other, version));
      };
      const isOlder = (other: Route): boolean =>
        other.api === route.api && (!other.version || compareVersions(other.version, declaredIn) < 0);
      const older = withContract.find(
        (other) =>
          getShape(other) === getShape(route) &&
          isOlder(other) &&
          verbsOverlap(other.verbs, verbs) &&
          sharesCode(other),
      );
      if (!older) continue;
      const message = `${route.source.toString()}: ${formatRoute(route, verbs)} would reach the same code as at ${older.source.toString()}, but without that route's contract. Add it here, or write contract: {} if that is meant.`;
      problems.set(route, { kind: 'lost-contract', message, route, version });
    }
  }
  return [...problems.values()];
}
