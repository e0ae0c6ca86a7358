import type { Layer } from '@koa/router';
import type { Context } from 'koa';
import type { PathPattern } from '../paths/path-pattern.js';
import { normalizeRequestPath } from '../paths/path-syntax.js';
import { SegmentIndex } from '../paths/segment-index.js';
import type { Route } from '../table/route.js';
import type { ServedRoute, Table } from '../table/tables.js';
import type { AdoptedMatch } from './adoption/adopting-finder.js';
import { copyDefaults } from './copy-defaults.js';
import { decodeParams, matchRequest } from './match-request.js';

/** A route with the router layer that runs it. A removed route has none. */
export interface Endpoint {
  readonly served: ServedRoute;
  readonly table: Table;
  readonly pattern: PathPattern;
  readonly layer: Layer | undefined;
}

export type BuildLayer = (served: ServedRoute, table: Table) => Layer;

export interface RouteMatch {
  readonly endpoint: Endpoint;
  /** Absent when the path has a bad escape. */
  readonly params: Record<string, unknown> | undefined;
  /** Present when the request goes through an adopted router. */
  readonly adopted?: AdoptedMatch;
}

/** Finds requests in one table. Paths are as they were sent, without a version segment. */
export interface Finder {
  /** The first route for a method and a path. As in Rails, a HEAD route goes before any GET route. */
  find(ctx: Context, method: string, sent: string): RouteMatch | undefined;
  /** Whether any route has this path, even a removed one. */
  knows(ctx: Context, sent: string): boolean;
  /** The first route with this path, whatever its method. */
  seek(ctx: Context, sent: string): Endpoint | undefined;
  /** The methods that this path answers. */
  allowed(ctx: Context, sent: string): string[];
}

export const buildEndpoints = (table: Table, layerOf: BuildLayer): Endpoint[] =>
  table.routes.map((served) => ({
    served,
    table,
    pattern: served.route.pattern,
    layer: served.removed ? undefined : layerOf(served, table),
  }));

/** Finds requests among routes that their own patterns match. */
export class RouteFinder implements Finder {
  readonly #index: SegmentIndex<Endpoint>;
  readonly #hasHeadRoutes: boolean;
  /** The GET routes that their path alone decides. */
  readonly #literalGets = new Map<string, Endpoint>();

  constructor(endpoints: readonly Endpoint[]) {
    this.#index = new SegmentIndex(endpoints);
    this.#hasHeadRoutes = endpoints.some(({ served }) => served.verbs.includes('HEAD'));
    for (const endpoint of endpoints) {
      const path = literalGetOf(endpoint);
      if (path !== undefined && this.#firstGet(path) === endpoint) this.#literalGets.set(path, endpoint);
    }
  }

  #firstGet(path: string): Endpoint | undefined {
    return this.#index
      .candidates(path)
      .find((each) => answers(each, 'GET') && each.pattern.match(path, each.served.handling.endings));
  }

  find(ctx: Context, method: string, sent: string): RouteMatch | undefined {
    const path = normalizeRequestPath(sent);
    const literal = method === 'GET' ? this.#literalGets.get(path) : undefined;
    if (literal) return { endpoint: literal, params: {} };
    const candidates = this.#index.candidates(path);
    if (method === 'HEAD') {
      const heads = this.#hasHeadRoutes
        ? candidates.filter(({ served }) => served.verbs.includes('HEAD'))
        : [];
      return first(heads, ctx, method, path) ?? first(candidates, ctx, 'GET', path);
    }
    return first(candidates, ctx, method, path);
  }

  knows(ctx: Context, sent: string): boolean {
    return this.seek(ctx, sent) !== undefined;
  }

  seek(ctx: Context, sent: string): Endpoint | undefined {
    const path = normalizeRequestPath(sent);
    return this.#index.candidates(path).find((endpoint) => match(endpoint, ctx, path));
  }

  allowed(ctx: Context, sent: string): string[] {
    const path = normalizeRequestPath(sent);
    const removed = new Set<string>();
    const allowed = new Set<string>();
    for (const endpoint of this.#index.candidates(path)) {
      if (!match(endpoint, ctx, path)) continue;
      for (const verb of endpoint.served.verbs)
        if (!removed.has(verb)) (endpoint.layer ? allowed : removed).add(verb);
    }
    return [...allowed].flatMap((verb) => (verb === 'GET' ? ['GET', 'HEAD'] : verb));
  }
}

/** The path of a GET route that has no parameters, conditions or defaults. */
function literalGetOf({ pattern, served: { verbs, route, handling } }: Endpoint): string | undefined {
  const nodes = pattern.forms.flat();
  const isLiteral = pattern.forms.length === 1 && nodes.length === 1;
  const isPlainGet = verbs.includes('GET') && route.conditions.length === 0 && !handling.defaults;
  return isLiteral && isPlainGet && nodes[0]?.kind === 'text' ? nodes[0].text : undefined;
}

const answers = ({ served: { verbs } }: Endpoint, method: string): boolean =>
  verbs.length === 0 || verbs.includes(method);

function first(
  candidates: readonly Endpoint[],
  ctx: Context,
  method: string,
  path: string,
): RouteMatch | undefined {
  for (const endpoint of candidates) {
    const found = answers(endpoint, method) ? match(endpoint, ctx, path) : undefined;
    if (found) return found;
  }
  return undefined;
}

function match(endpoint: Endpoint, ctx: Context, path: string): RouteMatch | undefined {
  const { route, handling } = endpoint.served;
  const raw = matchRequest(ctx, endpoint.pattern, path, handling.endings);
  if (!raw) return undefined;
  const decoded = path.includes('%') ? decodeParams(ctx, path, raw) : raw;
  const params = decoded && handling.defaults ? { ...copyDefaults(handling.defaults), ...decoded } : decoded;
  return passes(route, ctx, params ?? raw) ? { endpoint, params } : undefined;
}

/** Whether a request meets a route's conditions. */
export function passes({ conditions }: Route, ctx: Context, params: object): boolean {
  if (conditions.length === 0) return true;
  // A constraint may read `ctx.params`, but a request that goes elsewhere must not keep them.
  const outer: unknown = ctx.params;
  ctx.params = params;
  try {
    return conditions.every(({ holds }) => holds(ctx));
  } finally {
    ctx.params = outer;
  }
}
