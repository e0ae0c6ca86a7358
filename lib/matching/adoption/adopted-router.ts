import { toRailsName } from '../../koa-router/rails-path.js';
import { isComposed, mayPassOn } from '../../koa-router/router-routes.js';
import type { Adoption } from '../../koa-router/adoption.js';
import type { RouterLayer } from '../../koa-router/router.js';
import type { AdoptedRoute } from '../../table/adoption/handler-slots.js';

/** Finds an adopted router's routes as the router would, with its own layers' patterns. */
export class AdoptedRouter {
  readonly #routes = new Map<RouterLayer, AdoptedRoute>();

  /** `routes` are all of the adoption's routes. A layer has one for each of its methods, and the first represents it. */
  constructor(
    readonly adoption: Adoption,
    routes: readonly AdoptedRoute[],
  ) {
    for (const route of routes.toReversed()) this.#routes.set(route.target.layer, route);
  }

  getRoute(layer: RouterLayer): AdoptedRoute {
    return this.#routes.get(layer)!;
  }

  /** The routes that match a path, whatever their methods, in the router's order. */
  findMatching(path: string): AdoptedRoute[] {
    return this.adoption.index.findMatching(path).map((layer) => this.getRoute(layer));
  }

  /** The route that a request is for: the first that matches, unless that one only guards a later match. */
  find(method: string, path: string): AdoptedRoute | undefined {
    let found: AdoptedRoute | undefined;
    for (const route of this.findMatching(path)) {
      const { layer, guardRoutes } = route.target;
      if (layer.methods.includes(method) && (!found || guardRoutes.includes(found.target.layer)))
        found = route;
    }
    return found;
  }

  /**
   * Whether a route's last function may be a guard or contain one. If in doubt it returns true,
   * since a guard that sees the wrong URL is worse than a handler that builds a wrong link.
   */
  mayGuard(layer: RouterLayer, method: string, path: string): boolean {
    const route = this.getRoute(layer);
    if (!mayPassOn(route.target.handler)) return false;
    if (route.verbs.length === 0 || route.path.includes('*') || isComposed(route.target.handler)) return true;
    // A route that matches every path of a later one makes sense only if it passes requests on.
    const routes = this.findMatching(path);
    return routes
      .slice(routes.indexOf(route) + 1)
      .some(
        ({ target, pattern }) => target.layer.methods.includes(method) && route.pattern.covers(pattern, []),
      );
  }
}

/** Ignores letter case and a trailing slash, as a router does by default. */
const foldPath = (path: string): string => path.toLowerCase().replace(/\/$/, '');

/** Returns `sentPath` with its literal parts in the route's own letter case. */
export function toDeclaredCase(
  { target: { layer }, pattern }: AdoptedRoute,
  routerPath: string,
  sentPath: string,
): string {
  const values = new Map<string, string>();
  layer.captures(routerPath).forEach((value, i) => {
    const key = layer.paramNames[i];
    if (key && value) values.set(toRailsName(key.name), value);
  });
  const wanted = foldPath(sentPath);
  for (const form of pattern.forms) {
    const pieces = form.map((node) => {
      if (node.kind === 'text') return node.text;
      return (node.kind === 'format' ? '.' : '') + values.get(node.name);
    });
    const candidate = pieces.join('');
    if (foldPath(candidate) === wanted) return candidate;
  }
  return sentPath;
}
