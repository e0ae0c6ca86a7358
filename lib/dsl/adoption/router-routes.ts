import type { Middleware } from 'koa';
import { remember } from '../../values.js';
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

/** A router's routes in its order, with `strip` taken off their paths. */
export function routesOf(router: Router, strip: string): RouterRoute[] {
  const routes: RouterRoute[] = [];
  const wide: RouterLayer[] = [];
  for (const layer of new Set(router.stack)) {
    if (layer.methods.length === 0) {
      wide.push(layer);
      continue;
    }
    const verbs = verbsOf(layer);
    const own = toRailsPath(withoutStrip(layer, verbs, strip), layer);
    const sample = sampleOf(strip + own.path);
    const before = wide.filter((other) => takesMethods(other, layer) && other.match(sample));
    const guards = [...before.flatMap(({ stack }) => stack), ...layer.stack.slice(0, -1)];
    routes.push({
      ...own,
      layer,
      verbs,
      handler: layer.stack.at(-1) ?? passOn,
      guards: guards.map(labelled),
      fronts: before.filter(({ methods }) => methods.length > 0),
    });
    // A handler that takes `ctx` alone passes nothing on.
    if ((verbs.length === 0 || own.path.includes('*')) && layer.stack.at(-1)?.length !== 1) wide.push(layer);
  }
  return routes;
}

/** A path that a pattern in Rails' syntax stands for. */
export const sampleOf = (path: string): string =>
  path
    .replace('(.:format)', '')
    .replace(/[:*]\w+/g, '1')
    .replace(/[()]/g, '') || '/';

function verbsOf({ methods }: RouterLayer): string[] {
  if (methods.length > MANY_METHODS) return [];
  return [...new Set(methods)].filter((verb) => verb !== 'HEAD' || !methods.includes('GET'));
}

const takesMethods = (earlier: RouterLayer, later: RouterLayer): boolean =>
  earlier.methods.length === 0 || later.methods.every((method) => earlier.methods.includes(method));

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
    return refuse(`it is not under ${strip}. Move it to another router, or shorten "strip".`);
  return rest;
}

const labels = new Map<string, Middleware>();

/** A router wraps each `param` handler anew for each route, under a name that says nothing. */
export function labelled(middleware: Middleware): Middleware {
  const { param } = middleware as { param?: unknown };
  if (typeof param !== 'string') return middleware;
  return remember(labels, param, () =>
    Object.defineProperty(passOn.bind(undefined), 'name', { value: `param(${param})` }),
  );
}
