// What a snapshot records of the routes of an adopted @koa/router, beyond what it records of any route.
import type { Middleware } from 'koa';
import type { RouterLayer } from '../koa-router/router.js';
import { labelParamLoader } from '../koa-router/router-routes.js';
import type { ServedRoute } from '../table/tables.js';
import { toArray } from '../json/values.js';
import type { RouteSnapshot } from './snapshot-format.js';

/** Which requests an adopted router lets through to a route, beyond what its path says. */
export function recordMatching({ adopted }: ServedRoute): RouteSnapshot['matching'] {
  const target = adopted?.slots[0]?.route.target;
  if (!target) return undefined;
  const { layer, adoption } = target;
  // The oldest routers take a host and ignore it.
  const hosts = adoption.router.matchHost ? toArray(adoption.router.host || undefined).map(String) : [];
  return {
    anyCase: layer.regexp.ignoreCase,
    anySlash: !Reflect.get(layer.opts, 'strict'),
    hosts: hosts.length > 0 ? hosts.sort() : undefined,
  };
}

/**
 * The router's `use` middleware that runs on only some paths of a route, such as `/posts/drafts` of
 * `/posts/:slug`.
 */
export function listPartialGuards({ adopted, handling }: ServedRoute): { guard: Middleware; path: string }[] {
  const slot = adopted?.slots[0];
  if (!slot) return [];
  const { layer, adoption } = slot.route.target;
  const { stack } = adoption.router;
  return stack
    .slice(0, stack.indexOf(layer))
    .filter((earlier) => earlier.methods.length === 0 && mayOverlap(earlier, layer))
    .flatMap(({ stack: guards, path }) =>
      guards.map((guard) => ({
        guard: labelParamLoader(guard),
        path: removePrefix(String(path), adoption.strip),
      })),
    )
    .filter(({ guard }) => !handling.middleware.includes(guard) && !slot.skipped.includes(guard));
}

const removePrefix = (path: string, prefix: string): string =>
  path.startsWith(prefix) ? path.slice(prefix.length) : path;

const isLiteral = (segment: string): boolean => !/[:*({]/.test(segment);

/**
 * Whether a `use` path can match any path of a route. In doubt it returns true, since an extra guard in a
 * snapshot costs only a review.
 */
function mayOverlap(use: RouterLayer, route: RouterLayer): boolean {
  if (typeof use.path !== 'string') return true;
  const routeSegments = String(route.path).toLowerCase().split('/');
  for (const [i, segment] of use.path.toLowerCase().split('/').entries()) {
    const routeSegment = routeSegments[i] ?? '';
    // After a wildcard or an optional part, the segments no longer line up.
    if (/[*({?+]/.test(segment + routeSegment)) return true;
    if (!segment) continue;
    if (!routeSegment) return false;
    if (isLiteral(segment) && isLiteral(routeSegment) && segment !== routeSegment) return false;
  }
  return true;
}
