import type { Layer } from '@koa/router';
import type { Context } from 'koa';
import { normalizeRequestPath } from '../paths/path-syntax.js';
import { SegmentIndex } from '../paths/segment-index.js';
import type { Route } from '../table/route.js';
import type { ServedRoute, Table } from '../table/tables.js';
import { copyDefaults } from './copy-defaults.js';
import { decodeParams, matchRequest } from './match-request.js';
import type { Endpoint, RouteMatch } from './route-match.js';

export type BuildLayer = (served: ServedRoute, table: Table) => Layer;

/** Finds routes in one table. `rawPath` is the path as the client sent it, without its version segment. */
export interface Finder {
  /** The first route for a method and a path. As in Rails, a HEAD route takes precedence over any GET route. */
  find(ctx: Context, method: string, rawPath: string): RouteMatch | undefined;
  /** Whether any route has this path, even a removed one. */
  hasPath(ctx: Context, rawPath: string): boolean;
  /** The first route with this path, whatever its method. */
  findByPath(ctx: Context, rawPath: string): Endpoint | undefined;
  /** The methods that this path allows. */
  listAllowedMethods(ctx: Context, rawPath: string): string[];
}

export const buildEndpoints = (table: Table, buildLayer: BuildLayer): Endpoint[] =>
  table.routes.map((served) => ({
    served,
    table,
    pattern: served.route.pattern,
    layer: served.removed ? undefined : buildLayer(served, table),
  }));

/** The finder for ordinary routes, which are matched by their own patterns rather than by an adopted router. */
export class RouteFinder implements Finder {
  readonly #index: SegmentIndex<Endpoint>;
  readonly #hasHeadRoutes: boolean;
  /** A fast path: the GET routes for which an exact match of the path is enough. */
  readonly #literalGets = new Map<string, Endpoint>();

  constructor(endpoints: readonly Endpoint[]) {
    this.#index = new SegmentIndex(endpoints);
    this.#hasHeadRoutes = endpoints.some(({ served }) => served.verbs.includes('HEAD'));
    for (const endpoint of endpoints) {
      const path = getLiteralGetPath(endpoint);
      if (path !== undefined && this.#findFirstGet(path) === endpoint) this.#literalGets.set(path, endpoint);
    }
  }

  #findFirstGet(path: string): Endpoint | undefined {
    return this.#index
      .candidates(path)
      .find((each) => acceptsMethod(each, 'GET') && each.pattern.match(path, each.served.handling.endings));
  }

  find(ctx: Context, method: string, rawPath: string): RouteMatch | undefined {
    const path = normalizeRequestPath(rawPath);
    const literal = method === 'GET' ? this.#literalGets.get(path) : undefined;
    if (literal) return { endpoint: literal, params: {} };
    const candidates = this.#index.candidates(path);
    if (method === 'HEAD') {
      const heads = this.#hasHeadRoutes
        ? candidates.filter(({ served }) => served.verbs.includes('HEAD'))
        : [];
      return findFirstMatch(heads, ctx, method, path) ?? findFirstMatch(candidates, ctx, 'GET', path);
    }
    return findFirstMatch(candidates, ctx, method, path);
  }

  hasPath(ctx: Context, rawPath: string): boolean {
    return this.findByPath(ctx, rawPath) !== undefined;
  }

  findByPath(ctx: Context, rawPath: string): Endpoint | undefined {
    const path = normalizeRequestPath(rawPath);
    return this.#index.candidates(path).find((endpoint) => matchEndpoint(endpoint, ctx, path));
  }

  listAllowedMethods(ctx: Context, rawPath: string): string[] {
    const path = normalizeRequestPath(rawPath);
    const removed = new Set<string>();
    const allowed = new Set<string>();
    for (const endpoint of this.#index.candidates(path)) {
      if (!matchEndpoint(endpoint, ctx, path)) continue;
      for (const verb of endpoint.served.verbs) {
        // A removal hides the later routes with its method.
        if (removed.has(verb)) continue;
        if (endpoint.layer) allowed.add(verb);
        else removed.add(verb);
      }
    }
    return [...allowed].flatMap((verb) => (verb === 'GET' ? ['GET', 'HEAD'] : verb));
  }
}

/** The path of a GET route that has no parameters, conditions or defaults. */
function getLiteralGetPath({ pattern, served: { verbs, route, handling } }: Endpoint): string | undefined {
  const nodes = pattern.forms.flat();
  const isLiteral = pattern.forms.length === 1 && nodes.length === 1;
  const isPlainGet = verbs.includes('GET') && route.conditions.length === 0 && !handling.defaults;
  return isLiteral && isPlainGet && nodes[0]?.kind === 'text' ? nodes[0].text : undefined;
}

const acceptsMethod = ({ served: { verbs } }: Endpoint, method: string): boolean =>
  verbs.length === 0 || verbs.includes(method);

function findFirstMatch(
  candidates: readonly Endpoint[],
  ctx: Context,
  method: string,
  path: string,
): RouteMatch | undefined {
  for (const endpoint of candidates) {
    const found = acceptsMethod(endpoint, method) ? matchEndpoint(endpoint, ctx, path) : undefined;
    if (found) return found;
  }
  return undefined;
}

function matchEndpoint(endpoint: Endpoint, ctx: Context, path: string): RouteMatch | undefined {
  const { route, handling } = endpoint.served;
  const raw = matchRequest(ctx, endpoint.pattern, path, handling.endings);
  if (!raw) return undefined;
  const decoded = path.includes('%') ? decodeParams(ctx, path, raw) : raw;
  const params = decoded && handling.defaults ? { ...copyDefaults(handling.defaults), ...decoded } : decoded;
  return meetsConditions(route, ctx, params ?? raw) ? { endpoint, params } : undefined;
}

/** Whether a request meets a route's conditions. */
export function meetsConditions({ conditions }: Route, ctx: Context, params: object): boolean {
  if (conditions.length === 0) return true;
  // A constraint may read `ctx.params`, but a request that goes elsewhere must not keep them.
  const previousParams: unknown = ctx.params;
  ctx.params = params;
  try {
    return conditions.every(({ isMet }) => isMet(ctx));
  } finally {
    ctx.params = previousParams;
  }
}
