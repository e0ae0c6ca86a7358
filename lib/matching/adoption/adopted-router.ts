import { railsName } from '../../koa-router/rails-path.js';
import { holdsMiddleware, mayPassOn } from '../../koa-router/router-routes.js';
import type { Adoption, RouterLayer } from '../../koa-router/router.js';
import type { AdoptedRoute } from '../../table/adoption/handler-slots.js';

/** Finds a router's routes as the router would, by its own layers' patterns. */
export class AdoptedRouter {
  readonly #routes = new Map<RouterLayer, AdoptedRoute>();

  /** `routes` are all of the adoption's. A layer with several methods has one for each, and the first stands for it. */
  constructor(
    readonly adoption: Adoption,
    routes: readonly AdoptedRoute[],
  ) {
    for (const route of routes.toReversed()) this.#routes.set(route.target.layer, route);
  }

  routeOf(layer: RouterLayer): AdoptedRoute {
    return this.#routes.get(layer)!;
  }

  /** The routes that have a path, whatever their methods, in the router's order. */
  matching(path: string): AdoptedRoute[] {
    return this.adoption.index.matching(path).map((layer) => this.routeOf(layer));
  }

  /** The route that a request is for: the first that takes it, or the one that such a route only guards. */
  find(method: string, path: string): AdoptedRoute | undefined {
    let found: AdoptedRoute | undefined;
    for (const route of this.matching(path)) {
      const { layer, fronts } = route.target;
      if (layer.methods.includes(method) && (!found || fronts.includes(found.target.layer))) found = route;
    }
    return found;
  }

  /** Whether a route's last function may be a guard or hold one. In doubt it does, since a guard matters more than a link. */
  mayGuard(layer: RouterLayer, method: string, path: string): boolean {
    const route = this.routeOf(layer);
    if (!mayPassOn(route.target.handler)) return false;
    if (route.verbs.length === 0 || route.path.includes('*') || holdsMiddleware(route.target.handler))
      return true;
    // A route that takes every path of a later one makes sense only if it passes requests on.
    const matching = this.matching(path);
    return matching
      .slice(matching.indexOf(route) + 1)
      .some(
        ({ target, pattern }) => target.layer.methods.includes(method) && route.pattern.covers(pattern, []),
      );
  }
}

const folded = (path: string): string => path.toLowerCase().replace(/\/$/, '');

/** A request's path with its fixed parts in the route's own letter case. `path` is the router's name for it. */
export function respell({ target: { layer }, pattern }: AdoptedRoute, path: string, sent: string): string {
  const values = new Map<string, string>();
  layer.captures(path).forEach((value, i) => {
    const key = layer.paramNames[i];
    if (key && value) values.set(railsName(key.name), value);
  });
  const wanted = folded(sent);
  for (const form of pattern.forms) {
    const pieces = form.map((node) => {
      if (node.kind === 'text') return node.text;
      return (node.kind === 'format' ? '.' : '') + values.get(node.name);
    });
    const spelt = pieces.join('');
    if (folded(spelt) === wanted) return spelt;
  }
  return sent;
}
