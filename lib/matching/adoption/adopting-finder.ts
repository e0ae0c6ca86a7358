import type { Context } from 'koa';
import { toRouterPath, type Adoption } from '../../koa-router/adoption.js';
import type { RouterLayer } from '../../koa-router/router.js';
import { ApiError } from '../../errors/api-error.js';
import { normalizeRequestPath } from '../../paths/path-syntax.js';
import {
  listAdoptedRoutes,
  isAdopted,
  type AdoptedRoute,
  type HandlerSlot,
} from '../../table/adoption/handler-slots.js';
import type { Table } from '../../table/tables.js';
import { remember } from '../../json/values.js';
import { AdoptedRouter, toDeclaredCase } from './adopted-router.js';
import { copyDefaults } from '../copy-defaults.js';
import { matchRequest } from '../match-request.js';
import { findRouteRefusal } from '../refusals.js';
import { meetsConditions, RouteFinder, type Finder } from '../route-finder.js';
import type { AdoptedMatch, Endpoint, RouteMatch } from '../route-match.js';

/** A request that one of a router's routes matches. */
interface RouterHit {
  readonly route: AdoptedRoute;
  /** The path as it was sent, without any format extension that the router does not know. */
  readonly sentPath: string;
  /** The same path as the router knows it. */
  readonly path: string;
}

/**
 * Matches requests in a table that has adopted routes. Each router decides what its own routes match,
 * so no spelling of a path reaches a handler that it would not have reached in the router alone.
 */
export class AdoptingFinder implements Finder {
  /** Finds the native routes: those that the routes file declares itself. */
  readonly #nativeFinder: RouteFinder;
  readonly #routers = new Map<Adoption, AdoptedRouter>();
  readonly #endpoints = new Map<Adoption, Map<RouterLayer, Endpoint[]>>();
  readonly #positions: ReadonlyMap<Endpoint, number>;

  constructor(
    readonly table: Table,
    endpoints: readonly Endpoint[],
    readonly now: () => Date,
  ) {
    this.#nativeFinder = new RouteFinder(endpoints.filter(({ served }) => !isAdopted(served.route)));
    this.#positions = new Map(endpoints.map((endpoint, position) => [endpoint, position]));
    const declared = table.api
      ? listAdoptedRoutes(table.api, table.version)
      : table.routes.map(({ route }) => route).filter(isAdopted);
    for (const adoption of new Set(declared.map(({ target }) => target.adoption))) {
      const own = declared.filter(({ target }) => target.adoption === adoption);
      this.#routers.set(adoption, new AdoptedRouter(adoption, own));
    }
    for (const endpoint of endpoints) {
      const { target } = endpoint.served.route;
      if (target.kind !== 'adopted') continue;
      const byLayer = remember(this.#endpoints, target.adoption, () => new Map<RouterLayer, Endpoint[]>());
      remember(byLayer, target.layer, () => []).push(endpoint);
    }
  }

  find(ctx: Context, method: string, sentPath: string): RouteMatch | undefined {
    let nativeMatch = this.#nativeFinder.find(ctx, method, sentPath);
    let routerMatch: RouteMatch | undefined;
    for (const router of this.#routers.values()) {
      const path = toRouterPath(router.adoption, sentPath);
      if (path === undefined) continue;
      const route = router.find(method, path);
      if (!route) continue;
      const hit = { route, sentPath, path };
      nativeMatch = this.#pickEarlier(method, nativeMatch, this.#findNativeInDeclaredCase(ctx, method, hit));
      routerMatch = this.#pickEarlier(method, routerMatch, this.#matchThroughRouter(ctx, method, hit));
    }
    const first = this.#pickEarlier(method, routerMatch, nativeMatch);
    return first && first === nativeMatch ? this.#placeInSlot(ctx, method, sentPath, first) : first;
  }

  hasPath(ctx: Context, sentPath: string): boolean {
    return this.findByPath(ctx, sentPath) !== undefined;
  }

  findByPath(ctx: Context, sentPath: string): Endpoint | undefined {
    return this.#nativeFinder.findByPath(ctx, sentPath) ?? this.#listEndpointsAtPath(ctx, sentPath)[0];
  }

  listAllowedMethods(ctx: Context, sentPath: string): string[] {
    const verbs = this.#listEndpointsAtPath(ctx, sentPath).flatMap(({ layer, served }) =>
      layer ? served.verbs : [],
    );
    const withHead = verbs.flatMap((verb) => (verb === 'GET' ? ['GET', 'HEAD'] : verb));
    const declared = new Set([...this.#nativeFinder.listAllowedMethods(ctx, sentPath), ...withHead]);
    return [...declared].filter((verb) => this.find(ctx, verb, sentPath)?.endpoint.layer);
  }

  /** The adopted endpoints that match a path, whatever their methods. */
  #listEndpointsAtPath(ctx: Context, sentPath: string): Endpoint[] {
    return [...this.#routers.values()].flatMap((router) => {
      const path = toRouterPath(router.adoption, sentPath);
      if (path === undefined) return [];
      return router
        .findMatching(path)
        .filter((route) => acceptsRequest(route, ctx, parseParams(route, path)))
        .flatMap((route) => this.#listEndpoints(route));
    });
  }

  #listEndpoints({ target }: AdoptedRoute): readonly Endpoint[] {
    return this.#endpoints.get(target.adoption)?.get(target.layer) ?? [];
  }

  /** Returns whichever match comes first in the table. */
  #pickEarlier(method: string, a: RouteMatch | undefined, b: RouteMatch | undefined): RouteMatch | undefined {
    if (!a || !b) return a ?? b;
    // A route that is declared for HEAD goes before any GET route.
    const rank = ({ endpoint }: RouteMatch): number => {
      const isForHead = method === 'HEAD' && endpoint.served.verbs.includes('HEAD');
      return this.#positions.get(endpoint)! - (isForHead ? this.#positions.size : 0);
    };
    return rank(b) < rank(a) ? b : a;
  }

  /** A router ignores letter case, so `/POSTS/1` must reach any native route that overrides it for `/posts/1`. */
  #findNativeInDeclaredCase(
    ctx: Context,
    method: string,
    { route, sentPath, path }: RouterHit,
  ): RouteMatch | undefined {
    const declaredCase = toDeclaredCase(route, path, sentPath);
    return declaredCase === sentPath ? undefined : this.#nativeFinder.find(ctx, method, declaredCase);
  }

  /** Matches an adopted route's own endpoint. Returns undefined if this version has replaced it. */
  #matchEndpoint(ctx: Context, method: string, { route, path }: RouterHit): RouteMatch | undefined {
    const endpoint = this.#listEndpoints(route).find(
      ({ served: { verbs } }) =>
        verbs.length === 0 || verbs.includes(method) || (method === 'HEAD' && verbs.includes('GET')),
    );
    if (!endpoint) return undefined;
    const { defaults } = endpoint.served.handling;
    const params = { ...(defaults && copyDefaults(defaults)), ...parseParams(route, path) };
    return acceptsRequest(route, ctx, params) ? { endpoint, params } : undefined;
  }

  /** Matches an adopted route, to be served through its own slot. */
  #matchThroughRouter(ctx: Context, method: string, hit: RouterHit): RouteMatch | undefined {
    const match = this.#matchEndpoint(ctx, method, hit);
    if (!match) return undefined;
    const slot = match.endpoint.served.adopted!.slots[0]!;
    return { ...match, adopted: this.#buildAdoptedMatch(ctx, method, hit, slot, match) };
  }

  /** Puts a route that replaces an adopted one behind that one's guards. If they cannot run, it does not match. */
  #placeInSlot(ctx: Context, method: string, sentPath: string, match: RouteMatch): RouteMatch | undefined {
    const { served } = match.endpoint;
    const slots = served.adopted && findNearestSlots(method, served.adopted.slots);
    if (!slots?.length || served.removed) return match;

    for (const slot of slots) {
      const { route } = slot;
      const { adoption, layer } = route.target;
      for (const spelling of listSpellings(ctx, route, match.endpoint, sentPath)) {
        const path = toRouterPath(adoption, spelling);
        if (path === undefined || !layer.match(path) || !acceptsRequest(route, ctx, parseParams(route, path)))
          continue;
        const hit = { route, sentPath: spelling, path };
        const first = this.#routers.get(adoption)!.find(method, path)!;
        if (first.target.layer === layer)
          return { ...match, adopted: this.#buildAdoptedMatch(ctx, method, hit, slot, match) };
        // An earlier route of the router matches first, and our skipMiddleware does not apply to it.
        const entered = this.#matchThroughRouter(ctx, method, { ...hit, route: first });
        return entered && this.#withLaterMatch(entered, layer, match);
      }
    }
    return undefined;
  }

  /** Keeps `match` for a later layer. It could not be found again, since the router's path has lost the format extension. */
  #withLaterMatch(entered: RouteMatch, layer: RouterLayer, match: RouteMatch): RouteMatch {
    const adopted = entered.adopted!;
    const findHandlerRoute: AdoptedMatch['findHandlerRoute'] = (other) =>
      other === layer ? (this.#findRefusal(match) ?? match) : adopted.findHandlerRoute(other);
    return { ...entered, adopted: { ...adopted, findHandlerRoute } };
  }

  #buildAdoptedMatch(
    ctx: Context,
    method: string,
    hit: RouterHit,
    slot: HandlerSlot,
    match: RouteMatch,
  ): AdoptedMatch {
    const { layer, adoption, guardRoutes } = hit.route.target;
    const findHandlerRoute = (other: RouterLayer): RouteMatch | ApiError | undefined => {
      if (other === layer) return match;
      const otherHit = { ...hit, route: this.#routers.get(adoption)!.getRoute(other) };
      const ownMatch = this.#matchEndpoint(ctx, method, otherHit);
      const removed = ownMatch?.endpoint.served.removed;
      // A route that only guards this one runs as plain middleware, unless it has a contract to apply.
      if (guardRoutes.includes(other) && !removed)
        return ownMatch?.endpoint.served.route.contract ? ownMatch : undefined;
      const nativeMatch = this.#nativeFinder.find(
        ctx,
        method,
        toDeclaredCase(otherHit.route, hit.path, hit.sentPath),
      );
      const handlerRoute = this.#pickEarlier(
        method,
        ownMatch,
        nativeMatch && replaces(nativeMatch, otherHit.route) ? nativeMatch : undefined,
      );
      return this.#findRefusal(handlerRoute) ?? handlerRoute;
    };
    const mayGuard = (other: RouterLayer): boolean =>
      this.#routers.get(adoption)!.mayGuard(other, method, hit.path);
    return { slot, routerPath: hit.path, findHandlerRoute, mayGuard };
  }

  #findRefusal(match: RouteMatch | undefined): ApiError | undefined {
    const label = this.table.version?.label;
    if (!match)
      return new ApiError(404, `Version ${label} does not have this route.`, {
        code: 'route_not_in_version',
      });
    const { removed } = match.endpoint.served;
    if (!removed) return findRouteRefusal(match, this.now);
    return new ApiError(removed.status, `This route is removed from version ${label}.`, {
      code: 'route_removed',
    });
  }
}

/** In each router, the slots that fit a method most exactly. A less exact slot would bypass their guards. */
function findNearestSlots(method: string, slots: readonly HandlerSlot[]): HandlerSlot[] {
  // A route for this very method, then a GET that also serves HEAD, then an `all()`.
  const distance = ({ route: { verbs } }: HandlerSlot): number =>
    verbs.length === 0 ? 2 : Number(!verbs.includes(method));
  const isNearer = (a: HandlerSlot, b: HandlerSlot): boolean =>
    a.route.target.adoption === b.route.target.adoption && distance(a) < distance(b);
  const matching = slots.filter(({ route }) => route.target.layer.methods.includes(method));
  return matching.filter((slot) => !matching.some((other) => isNearer(other, slot)));
}

/** The paths to try on the route that `endpoint` replaces, which knows no format extension and may be strict about slashes. */
function listSpellings(
  ctx: Context,
  route: AdoptedRoute,
  { pattern, served }: Endpoint,
  sentPath: string,
): string[] {
  const normalized = normalizeRequestPath(sentPath);
  const trimmed = sentPath.slice(0, normalized.length);
  const ending = matchRequest(ctx, pattern, normalized, served.handling.endings)?.format;
  const dropsEnding = ending && normalized.endsWith(`.${ending}`) && !route.pattern.names.includes('format');
  if (!dropsEnding) return [sentPath, trimmed, `${trimmed}/`];
  const stem = trimmed.slice(0, -ending.length - 1);
  return [stem, `${stem}/`];
}

/** Whether the request meets the router's `host` and the route's conditions. */
function acceptsRequest(route: AdoptedRoute, ctx: Context, params: object): boolean {
  const { router } = route.target.adoption;
  return (!router.host || router.matchHost?.(ctx.host) !== false) && meetsConditions(route, ctx, params);
}

const parseParams = ({ target: { layer } }: AdoptedRoute, path: string): Record<string, unknown> =>
  layer.params(path, layer.captures(path), {});

/** Whether a native route is this version's replacement for an adopted one. */
const replaces = ({ endpoint: { served, pattern } }: RouteMatch, route: AdoptedRoute): boolean =>
  pattern.shape === route.pattern.shape ||
  (served.adopted?.slots.some((slot) => slot.route.target.layer === route.target.layer) ?? false);
