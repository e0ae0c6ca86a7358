import type { Middleware } from 'koa';
import { remember } from '../json/values.js';
import { LayerIndex, getLiteralPrefix } from './layer-index.js';
import { toRailsPath, type RailsPath } from './rails-path.js';
import type { Router, RouterLayer } from './router.js';

/** One route of a router. */
export interface RouterRoute extends RailsPath {
  readonly layer: RouterLayer;
  /** Empty for `all`. */
  readonly verbs: readonly string[];
  /** The last function of the route. */
  readonly handler: Middleware;
  /** What the router runs before the handler on all of the route's paths. It is for showing and comparing. */
  readonly guards: readonly Middleware[];
  /** The earlier routes that take all of its requests, and so must pass them on. */
  readonly fronts: readonly RouterLayer[];
}

/** No app lists this many by hand, and `all` lists every one that Node knows. */
const MANY_METHODS = 20;

const passOn: Middleware = (_, next) => next();

export const isRoute = ({ methods }: RouterLayer): boolean => methods.length > 0;

/** Some of a router's routes, in its order, with `strip` taken off their paths. */
export function readRoutes(
  router: Router,
  strip: string,
  isWanted: (layer: RouterLayer) => boolean,
): RouterRoute[] {
  const layers = [...new Set(router.stack)].filter((layer) => !isRoute(layer) || isWanted(layer));
  const places = new Map(layers.map((layer, place) => [layer, place]));
  const routes = layers.filter(isRoute).map((layer) => {
    const verbs = verbsOf(layer);
    const handler = layer.stack.at(-1) ?? passOn;
    return { ...toRailsPath(withoutStrip(layer, verbs, strip), layer), layer, verbs, handler };
  });
  const covering = routes.filter(({ verbs, path }) => verbs.length === 0 || path.includes('*'));
  const passing = new Set(covering.filter(({ handler }) => mayPassOn(handler)).map(({ layer }) => layer));
  const wide = new LayerIndex(layers.filter((layer) => !isRoute(layer) || passing.has(layer)));

  return routes.map((route) => {
    const { layer, path } = route;
    const before = wide
      .matching(buildSamplePath(strip + path))
      .filter((other) => places.get(other)! < places.get(layer)! && takesMethods(other, layer));
    const stack = [...before.flatMap((other) => other.stack), ...layer.stack.slice(0, -1)];
    return { ...route, guards: guardsAmong(router, stack), fronts: before.filter(isRoute) };
  });
}

/** A handler that takes `ctx` alone has no `next` to call. */
export const mayPassOn = (handler: Middleware): boolean => handler.length !== 1;

/** Whether a function is a router's `routes()`, or what `koa-compose` made, which only its code gives away. */
export const holdsMiddleware = (handler: Middleware): boolean =>
  'router' in handler || String(handler).includes('next() called multiple times');

/** Whether a route is sure to have no path at or under `place`. */
export function isApartFrom(place: string, layer: RouterLayer): boolean {
  if (place === '' || /[:*({]/.test(place)) return false;
  const [start, under] = [getLiteralPrefix(layer), `${place.toLowerCase()}/`];
  const isLiteral = typeof layer.path === 'string' && /^[\w/-]*$/.test(layer.path);
  return !`${start}/`.startsWith(under) && (isLiteral || !under.startsWith(start));
}

/** A path that a pattern in Rails' syntax stands for. */
export const buildSamplePath = (path: string): string =>
  path
    .replace('(.:format)', '')
    .replace(/[:*]\w+/g, '1')
    .replace(/[()]/g, '') || '/';

function verbsOf({ methods }: RouterLayer): string[] {
  if (methods.length > MANY_METHODS) return [];
  return [...new Set(methods)].filter((verb) => verb !== 'HEAD' || !methods.includes('GET'));
}

const takesMethods = (earlier: RouterLayer, later: RouterLayer): boolean =>
  !isRoute(earlier) || later.methods.every((method) => earlier.methods.includes(method));

function withoutStrip({ path, opts }: RouterLayer, verbs: readonly string[], strip: string): string {
  const refuse = (problem: string): never => {
    throw new TypeError(`adopt() cannot take ${verbs.join('|') || 'ALL'} ${String(path)}: ${problem}`);
  };
  if (typeof path !== 'string' || opts.pathAsRegExp)
    return refuse(
      'its path is a RegExp. Write it as a string, or move it to a router that you do not adopt.',
    );
  if (opts.end === false) return refuse('it has end: false. End its path with a wildcard instead.');
  const rest = path.slice(strip.length);
  if (strip && !(path.startsWith(strip) && /^(?:$|[/({*])/.test(rest)))
    return refuse(
      `it is not under ${strip}, and cannot stand apart as an unversioned route. Move it to app.use() or to another router.`,
    );
  return rest;
}

const loaders = new Map<string, Middleware>();

/** A router wraps each `param` loader anew for each route, under a name that says nothing. */
export function labelled(middleware: Middleware): Middleware {
  if (!isLoader(middleware)) return middleware;
  const { param } = middleware;
  return remember(loaders, param, () =>
    Object.defineProperties(passOn.bind(undefined), {
      name: { value: `param(${param})` },
      param: { value: param },
    }),
  );
}

export const isLoader = (middleware: Middleware): middleware is Middleware & { param: string } =>
  typeof Reflect.get(middleware, 'param') === 'string';

/** A router's middleware as the table shows it. `allowedMethods()` guards nothing, and only its code gives it away. */
export function guardsAmong(router: Router, stack: readonly Middleware[]): Middleware[] {
  const allowedMethods = String(router.allowedMethods());
  return stack.filter((each) => String(each) !== allowedMethods).map(labelled);
}
