import { describeBrownout } from '../versions/brownouts.js';
import { formatDay } from '../versions/lifecycle.js';
import type { ParsedVersion } from '../versions/version.js';
import { describeRange } from '../versions/version-range.js';
import { adoptedUpTo, isAdopted, findHandlerSlots } from './adoption/handler-slots.js';
import type { Api } from './api.js';
import { isRequestConstraint } from './conditions.js';
import { resolveHandling, type Handling } from './handling.js';
import type { Plan } from './plan.js';
import type { Route } from './route.js';
import type { ServedRoute, Table } from './tables.js';

/** One line of the route table. */
export interface RouteRow {
  /** Shown on the first row that has it, and `''` on the others. */
  readonly name: string;
  /** `'GET'`, `'GET|POST'`, or `''` for any. */
  readonly verb: string;
  /** In Rails' syntax, such as `/api/users/:id(.:format)`. */
  readonly path: string;
  /** Such as `api/v1/users`. It is `null` when no controller answers. */
  readonly controller: string | null;
  readonly action: string | null;
  /** What answers: `api/v1/users#show`, a redirect, a mounted app or a middleware. */
  readonly to: string;
  /** The version that declared or inherited the route. It is `null` for shared and unversioned routes. */
  readonly version: string | null;
  /** The API's namespace, or `null` for an unversioned route. */
  readonly api: string | null;
  /** Such as `since 2, until 3`, or `null`. */
  readonly range: string | null;
  readonly constraints: Readonly<Record<string, string>>;
  readonly defaults: Readonly<Record<string, unknown>>;
  /** The names of its middleware, outermost first. */
  readonly middleware: readonly string[];
  /** The route's own dates, as `YYYY-MM-DD`. */
  readonly deprecated: string | null;
  readonly sunset: string | null;
  /** The route's own brownouts, such as `from 2026-11-01T09:00:00Z to 2026-11-01T10:00:00Z`, if it has any. */
  readonly brownouts?: readonly string[];
  /** The file and line that declared it. */
  readonly source: string;
}

/** The controller and action that were found for a route. */
type Answerer = (
  route: Route,
  version: ParsedVersion | undefined,
) => { controller: string; action: string } | undefined;

/** The routes as they were declared. */
export function declaredRows(plan: Plan): RouteRow[] {
  return plan.routes.map((route) => {
    const api = plan.apis.find(({ declaration }) => declaration === route.api);
    const lineage = api && route.version ? api.optionsUpTo(route.version) : [];
    const own = resolveHandling(route.around, lineage, plan);
    const adopted = api && !isAdopted(route) ? adoptedUpTo(api, route.version) : [];
    const handling = findHandlerSlots(route, own, adopted, lineage)?.handling ?? own;
    return toRow(route, route.verbs, route.name, handling, api, route.version);
  });
}

/** What some tables serve, in matching order. */
export function servedRows(tables: readonly Table[], answerer: Answerer): RouteRow[] {
  return tables.flatMap((table) =>
    table.routes.filter(({ removed }) => !removed).map((each) => servedRow(each, table, answerer)),
  );
}

export function servedRow(
  { route, verbs, names, handling }: ServedRoute,
  { api, version }: Table,
  answerer: Answerer,
): RouteRow {
  const row = toRow(route, verbs, names[0], handling, api, version);
  const found = answerer(route, version);
  return found
    ? {
        ...row,
        controller: found.controller,
        action: found.action,
        to: `${found.controller}#${found.action}`,
      }
    : row;
}

export const nameOfFunction = (fn: { name: string }): string => fn.name || 'anonymous';

function toRow(
  route: Route,
  verbs: readonly string[],
  name = '',
  handling: Handling,
  api?: Api,
  version?: ParsedVersion,
): RouteRow {
  const { ranges, lifecycle } = route.around;
  return {
    name,
    verb: verbs.join('|'),
    path: api?.displayPath(route.path, version) ?? route.path,
    ...describeTarget(route, api),
    version: route.version?.label ?? null,
    api: api?.name ?? null,
    range: ranges.map(describeRange).join(', ') || null,
    constraints: describeConstraints(route),
    defaults: { ...handling.defaults },
    middleware: handling.middleware.map(nameOfFunction),
    deprecated: lifecycle?.deprecated ? formatDay(lifecycle.deprecated) : null,
    sunset: lifecycle?.sunset ? formatDay(lifecycle.sunset) : null,
    ...(lifecycle?.brownouts && { brownouts: lifecycle.brownouts.map(describeBrownout) }),
    source: route.source.toString(),
  };
}

function describeTarget(
  { target, version }: Route,
  api: Api | undefined,
): Pick<RouteRow, 'controller' | 'action' | 'to'> {
  if (target.kind === 'action') {
    const controller = [target.absolute ? '' : api?.moduleOf(version), target.controller]
      .filter(Boolean)
      .join('/');
    return { controller, action: target.action, to: `${controller}#${target.action}` };
  }
  let to: string = target.kind;
  if (target.kind === 'middleware') to = `middleware(${nameOfFunction(target.middleware)})`;
  if (target.kind === 'adopted') to = `adopted(${nameOfFunction(target.handler)})`;
  if (target.kind === 'redirect') {
    const { status, target: where } = target.redirect;
    to = typeof where === 'string' ? `redirect(${status}, ${where})` : `redirect(${status})`;
  }
  return { controller: null, action: null, to };
}

function describeConstraints({ around, pattern }: Route): Record<string, string> {
  const given = {
    ...(around.format instanceof RegExp ? { format: around.format } : undefined),
    ...around.constraints,
  };
  const used = Object.entries(given).filter(
    ([name, value]) => value != null && (pattern.names.includes(name) || isRequestConstraint(name)),
  );
  const described = Object.fromEntries(used.map(([name, value]) => [name, String(value)]));
  return around.tests.length
    ? { ...described, function: around.tests.map(nameOfFunction).join() }
    : described;
}

/** Leaves each name on its first row only, as Rails prints them. */
export function nameOnce(rows: readonly RouteRow[]): RouteRow[] {
  const seen = new Set<string>();
  return rows.map((row) => {
    const repeated = seen.has(row.name);
    seen.add(row.name);
    return Object.freeze(repeated ? { ...row, name: '' } : row);
  });
}
