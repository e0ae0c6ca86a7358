import type { Middleware } from 'koa';
import type { RouterLayer } from '../koa-router/router.js';
import { labelled } from '../koa-router/router-routes.js';
import type { ServedRoute } from '../table/tables.js';
import { toArray } from '../json/values.js';
import type { RouteSnapshot } from './snapshot-format.js';

/** Which requests an adopted router lets through to a route, beyond what its path says. */
export function matchingOf({ adopted: seating }: ServedRoute): RouteSnapshot['matching'] {
  const target = seating?.slots[0]?.route.target;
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

/** The router's `use` middleware that runs on only some paths of a route, such as `/posts/drafts` of `/posts/:slug`. */
export function partialGuardsOf({
  adopted: seating,
  handling,
}: ServedRoute): { guard: Middleware; path: string }[] {
  const seat = seating?.slots[0];
  if (!seat) return [];
  const { layer, adoption } = seat.route.target;
  const { stack } = adoption.router;
  return stack
    .slice(0, stack.indexOf(layer))
    .filter((earlier) => earlier.methods.length === 0 && mayOverlap(earlier, layer))
    .flatMap(({ stack: guards, path }) =>
      guards.map((guard) => ({ guard: labelled(guard), path: withoutStrip(String(path), adoption.strip) })),
    )
    .filter(({ guard }) => !handling.middleware.includes(guard) && !seat.skipped.includes(guard));
}

const withoutStrip = (path: string, strip: string): string =>
  path.startsWith(strip) ? path.slice(strip.length) : path;

const isLiteral = (segment: string): boolean => !/[:*({]/.test(segment);

/** It errs towards yes, since a guard too many costs only a review. */
function mayOverlap(use: RouterLayer, route: RouterLayer): boolean {
  if (typeof use.path !== 'string') return true;
  const [ours, theirs] = [use, route].map(({ path }) => String(path).toLowerCase().split('/'));
  for (const [i, segment] of ours!.entries()) {
    const other = theirs![i] ?? '';
    if (/[*({?+]/.test(segment + other)) return true;
    if (segment && (!other || (isLiteral(segment) && isLiteral(other) && segment !== other))) return false;
  }
  return true;
}
