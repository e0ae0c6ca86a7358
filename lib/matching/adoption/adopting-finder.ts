import type { Context } from 'koa';
import { toRouterPath, type Adoption, type RouterLayer } from '../../koa-router/router.js';
import { ApiError } from '../../errors/api-error.js';
import { normalizeRequestPath } from '../../paths/path-syntax.js';
import {
  adoptedUpTo,
  isAdopted,
  type AdoptedRoute,
  type HandlerSlot,
} from '../../table/adoption/handler-slots.js';
import type { Table } from '../../table/tables.js';
import { remember } from '../../json/values.js';
import { AdoptedRouter, respell } from './adopted-router.js';
import { copyDefaults } from '../copy-defaults.js';
import { matchRequest } from '../match-request.js';
import { routeRefusal } from '../refusals.js';
import { passes, RouteFinder, type Finder } from '../route-finder.js';
import type { AdoptedMatch, Endpoint, RouteMatch } from '../route-match.js';

/** A request that one of a router's routes takes. */
interface Hit {
  readonly route: AdoptedRoute;
  /** The path as it was sent, less any ending that the router does not know, and the router's name for it. */
  readonly sent: string;
  readonly path: string;
}

/**
 * Finds requests in a table that has adopted routes. Their routers decide what matches them,
 * so no spelling of a path reaches a handler that the router would not have led it to.
 */
export class AdoptingFinder implements Finder {
  readonly #ours: RouteFinder;
  readonly #routers = new Map<Adoption, AdoptedRouter>();
  readonly #endpoints = new Map<Adoption, Map<RouterLayer, Endpoint[]>>();
  readonly #places: ReadonlyMap<Endpoint, number>;

  constructor(
    readonly table: Table,
    endpoints: readonly Endpoint[],
    readonly now: () => Date,
  ) {
    this.#ours = new RouteFinder(endpoints.filter(({ served }) => !isAdopted(served.route)));
    this.#places = new Map(endpoints.map((endpoint, place) => [endpoint, place]));
    const declared = table.api
      ? adoptedUpTo(table.api, table.version)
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

  find(ctx: Context, method: string, sent: string): RouteMatch | undefined {
    let ours = this.#ours.find(ctx, method, sent);
    let theirs: RouteMatch | undefined;
    for (const router of this.#routers.values()) {
      const path = toRouterPath(router.adoption, sent);
      if (path === undefined) continue;
      const route = router.find(method, path);
      if (!route) continue;
      const hit = { route, sent, path };
      ours = this.#earlier(method, ours, this.#respelt(ctx, method, hit));
      theirs = this.#earlier(method, theirs, this.#enter(ctx, method, hit));
    }
    const first = this.#earlier(method, theirs, ours);
    return first && first === ours ? this.#seat(ctx, method, sent, first) : first;
  }

  knows(ctx: Context, sent: string): boolean {
    return this.seek(ctx, sent) !== undefined;
  }

  seek(ctx: Context, sent: string): Endpoint | undefined {
    return this.#ours.seek(ctx, sent) ?? this.#having(ctx, sent)[0];
  }

  allowed(ctx: Context, sent: string): string[] {
    const verbs = this.#having(ctx, sent).flatMap(({ layer, served }) => (layer ? served.verbs : []));
    const theirs = verbs.flatMap((verb) => (verb === 'GET' ? ['GET', 'HEAD'] : verb));
    const declared = new Set([...this.#ours.allowed(ctx, sent), ...theirs]);
    return [...declared].filter((verb) => this.find(ctx, verb, sent)?.endpoint.layer);
  }

  /** The adopted endpoints that have a path, whatever their methods. */
  #having(ctx: Context, sent: string): Endpoint[] {
    return [...this.#routers.values()].flatMap((router) => {
      const path = toRouterPath(router.adoption, sent);
      if (path === undefined) return [];
      return router
        .matching(path)
        .filter((route) => admits(route, ctx, paramsOf(route, path)))
        .flatMap((route) => this.#endpointsOf(route));
    });
  }

  #endpointsOf({ target }: AdoptedRoute): readonly Endpoint[] {
    return this.#endpoints.get(target.adoption)?.get(target.layer) ?? [];
  }

  #earlier(method: string, a: RouteMatch | undefined, b: RouteMatch | undefined): RouteMatch | undefined {
    if (!a || !b) return a ?? b;
    // A route that is declared for HEAD goes before any GET route.
    const rank = ({ endpoint }: RouteMatch): number => {
      const isForHead = method === 'HEAD' && endpoint.served.verbs.includes('HEAD');
      return this.#places.get(endpoint)! - (isForHead ? this.#places.size : 0);
    };
    return rank(b) < rank(a) ? b : a;
  }

  /** A router ignores letter case, so `/POSTS/1` has to meet whatever stands before it for `/posts/1`. */
  #respelt(ctx: Context, method: string, { route, sent, path }: Hit): RouteMatch | undefined {
    const spelt = respell(route, path, sent);
    return spelt === sent ? undefined : this.#ours.find(ctx, method, spelt);
  }

  /** An adopted route's own row, unless this version has replaced it. */
  #row(ctx: Context, method: string, { route, path }: Hit): RouteMatch | undefined {
    const endpoint = this.#endpointsOf(route).find(
      ({ served: { verbs } }) =>
        verbs.length === 0 || verbs.includes(method) || (method === 'HEAD' && verbs.includes('GET')),
    );
    if (!endpoint) return undefined;
    const { defaults } = endpoint.served.handling;
    const params = { ...(defaults && copyDefaults(defaults)), ...paramsOf(route, path) };
    return admits(route, ctx, params) ? { endpoint, params } : undefined;
  }

  #enter(ctx: Context, method: string, hit: Hit): RouteMatch | undefined {
    const found = this.#row(ctx, method, hit);
    if (!found) return undefined;
    const seat = found.endpoint.served.adopted!.slots[0]!;
    return { ...found, adopted: this.#passage(ctx, method, hit, seat, found) };
  }

  /** Puts a route that replaces an adopted one behind that one's guards. Where they cannot run, it is not found. */
  #seat(ctx: Context, method: string, sent: string, found: RouteMatch): RouteMatch | undefined {
    const { served } = found.endpoint;
    const seats = served.adopted && seatsFor(method, served.adopted.slots);
    if (!seats?.length || served.removed) return found;

    for (const seat of seats) {
      const { route } = seat;
      const { adoption, layer } = route.target;
      for (const spelling of spellingsFor(ctx, route, found.endpoint, sent)) {
        const path = toRouterPath(adoption, spelling);
        if (path === undefined || !layer.match(path) || !admits(route, ctx, paramsOf(route, path))) continue;
        const hit = { route, sent: spelling, path };
        const first = this.#routers.get(adoption)!.find(method, path)!;
        if (first.target.layer === layer)
          return { ...found, adopted: this.#passage(ctx, method, hit, seat, found) };
        // Another of the router's routes has the first word, and what this one skips is not skipped for that one.
        const entered = this.#enter(ctx, method, { ...hit, route: first });
        return entered && this.#leadingTo(entered, layer, found);
      }
    }
    return undefined;
  }

  /** Keeps what was found for a later layer, since the path that the router is given has lost its format ending. */
  #leadingTo(entered: RouteMatch, layer: RouterLayer, found: RouteMatch): RouteMatch {
    const passage = entered.adopted!;
    const occupantOf: AdoptedMatch['findHandlerRoute'] = (other) =>
      other === layer ? (this.#refusalOf(found) ?? found) : passage.findHandlerRoute(other);
    return { ...entered, adopted: { ...passage, findHandlerRoute: occupantOf } };
  }

  #passage(ctx: Context, method: string, hit: Hit, seat: HandlerSlot, found: RouteMatch): AdoptedMatch {
    const { layer, adoption, fronts } = hit.route.target;
    const occupantOf = (other: RouterLayer): RouteMatch | ApiError | undefined => {
      if (other === layer) return found;
      const next = { ...hit, route: this.#routers.get(adoption)!.routeOf(other) };
      const row = this.#row(ctx, method, next);
      const removed = row?.endpoint.served.removed;
      if (fronts.includes(other) && !removed) return row?.endpoint.served.route.contract && row;
      const ours = this.#ours.find(ctx, method, respell(next.route, hit.path, hit.sent));
      const occupant = this.#earlier(method, row, ours && standsFor(ours, next.route) ? ours : undefined);
      return this.#refusalOf(occupant) ?? occupant;
    };
    const mayGuard = (other: RouterLayer): boolean =>
      this.#routers.get(adoption)!.mayGuard(other, method, hit.path);
    return { slot: seat, path: hit.path, findHandlerRoute: occupantOf, mayGuard };
  }

  #refusalOf(found: RouteMatch | undefined): ApiError | undefined {
    const label = this.table.version?.label;
    if (!found)
      return new ApiError(404, `Version ${label} does not have this route.`, {
        code: 'route_not_in_version',
      });
    const { removed } = found.endpoint.served;
    return removed
      ? new ApiError(removed.status, `This route is removed from version ${label}.`, {
          code: 'route_removed',
        })
      : routeRefusal(found, this.now);
  }
}

/** In each router, the seats that are nearest to a method. A farther one would lead round their guards. */
function seatsFor(method: string, seats: readonly HandlerSlot[]): HandlerSlot[] {
  // A route for this very method, then a GET that takes HEAD, then an `all`.
  const distance = ({ route: { verbs } }: HandlerSlot): number =>
    verbs.length === 0 ? 2 : Number(!verbs.includes(method));
  const isNearer = (a: HandlerSlot, b: HandlerSlot): boolean =>
    a.route.target.adoption === b.route.target.adoption && distance(a) < distance(b);
  const taking = seats.filter(({ route }) => route.target.layer.methods.includes(method));
  return taking.filter((seat) => !taking.some((other) => isNearer(other, seat)));
}

/** The ways to put a request to the route that `endpoint` replaces. That one knows no format ending, and may be strict about slashes. */
function spellingsFor(
  ctx: Context,
  route: AdoptedRoute,
  { pattern, served }: Endpoint,
  sent: string,
): string[] {
  const normal = normalizeRequestPath(sent);
  const whole = sent.slice(0, normal.length);
  const ending = matchRequest(ctx, pattern, normal, served.handling.endings)?.format;
  const dropsEnding = ending && normal.endsWith(`.${ending}`) && !route.pattern.names.includes('format');
  if (!dropsEnding) return [sent, whole, `${whole}/`];
  const stem = whole.slice(0, -ending.length - 1);
  return [stem, `${stem}/`];
}

function admits(route: AdoptedRoute, ctx: Context, params: object): boolean {
  const { router } = route.target.adoption;
  return (!router.host || router.matchHost?.(ctx.host) !== false) && passes(route, ctx, params);
}

const paramsOf = ({ target: { layer } }: AdoptedRoute, path: string): Record<string, unknown> =>
  layer.params(path, layer.captures(path), {});

const standsFor = ({ endpoint: { served, pattern } }: RouteMatch, route: AdoptedRoute): boolean =>
  pattern.shape === route.pattern.shape ||
  (served.adopted?.slots.some((seat) => seat.route.target.layer === route.target.layer) ?? false);
