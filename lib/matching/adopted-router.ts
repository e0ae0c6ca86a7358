import { railsName } from '../dsl/adoption/rails-path.js';
import type { Adoption, RouterLayer } from '../dsl/adoption/router.js';
import type { AdoptedRoute } from '../table/adopted.js';
import { remember } from '../values.js';

interface Entry {
  readonly route: AdoptedRoute;
  readonly place: number;
}

/** Finds a router's routes as the router would, by asking its own layers. An index spares most of them the question. */
export class AdoptedRouter {
  readonly #byStart = new Map<string, Entry[]>();
  readonly #routes = new Map<RouterLayer, AdoptedRoute>();
  #longest = 0;

  /** `routes` are all that one `adopt` declared, in the router's order. */
  constructor(
    readonly adoption: Adoption,
    routes: readonly AdoptedRoute[],
  ) {
    routes.forEach((route, place) => {
      const { layer } = route.target;
      if (this.#routes.has(layer)) return;
      this.#routes.set(layer, route);
      // A segment is surely whole only if a slash follows that no optional parameter can take with it.
      const start = /^(?:\/[\w-]+(?=\/(?![:(*{].*[?*])|$))*/.exec(String(layer.path))![0].toLowerCase();
      remember(this.#byStart, start, () => []).push({ route, place });
      this.#longest = Math.max(this.#longest, start.length);
    });
  }

  routeOf(layer: RouterLayer): AdoptedRoute {
    return this.#routes.get(layer)!;
  }

  /** The routes that have a path, whatever their methods, in the router's order. */
  matching(path: string): AdoptedRoute[] {
    const found: Entry[] = [];
    for (let end = 0; end <= path.length && end <= this.#longest; end++) {
      if (end > 0 && end < path.length && path[end] !== '/') continue;
      for (const entry of this.#byStart.get(path.slice(0, end).toLowerCase()) ?? [])
        if (entry.route.target.layer.match(path)) found.push(entry);
    }
    return found.sort((a, b) => a.place - b.place).map(({ route }) => route);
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
}

/** A request's path with its fixed parts in the route's own letter case. `path` is the router's name for it. */
export function respell({ target: { layer }, pattern }: AdoptedRoute, path: string, sent: string): string {
  const values = new Map<string, string>();
  layer.captures(path).forEach((value, i) => {
    const key = layer.paramNames[i];
    if (key && value) values.set(railsName(key.name), value);
  });
  const wanted = sent.toLowerCase().replace(/\/$/, '');
  for (const form of pattern.forms) {
    const pieces = form.map((node) => {
      if (node.kind === 'text') return node.text;
      return (node.kind === 'format' ? '.' : '') + values.get(node.name);
    });
    const spelt = pieces.join('');
    if (spelt.toLowerCase().replace(/\/$/, '') === wanted) return spelt;
  }
  return sent;
}
