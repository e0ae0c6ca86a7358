import type { Middleware } from 'koa';
import {
  guardsAmong,
  isLoader,
  isRoute,
  mayPassOn,
  buildSamplePath,
} from '../../koa-router/router-routes.js';
import { toRouterPath, type RouterLayer } from '../../koa-router/router.js';
import { formatList } from '../../errors/wording.js';
import { remember } from '../../json/values.js';
import type { ParsedVersion } from '../../versions/version.js';
import {
  adoptedUpTo,
  alikeAmong,
  isAdopted,
  resolveMiddleware,
  namesMiddleware,
  replacedBy,
  startsAfresh,
  type AdoptedRoute,
} from './handler-slots.js';
import type { Api } from '../api.js';
import { verbsOverlap, type Route } from '../route.js';

const lineOf = ({ verbs, path }: Route): string => `${verbs.join('|') || 'ANY'} ${path}`;
export const namesOf = (guards: readonly Middleware[]): string =>
  formatList([...new Set(guards.map(({ name }) => name || 'anonymous'))], 'and');

/** Refuses a route that takes an adopted one's place and cannot keep its guards. Gives warnings for those beside them. */
export function checkAdopted(api: Api): string[] {
  if (!api.adopts) return [];
  const warnings = [undefined, ...api.versions.all].flatMap((version) => checkVersion(api, version));
  return [...warnings, ...warnUncovered(api.routes.filter(isAdopted))];
}

function checkVersion(api: Api, version: ParsedVersion | undefined): string[] {
  const adopted = adoptedUpTo(api, version);
  const oneOfEach = [...new Map(adopted.map((route) => [route.target.adoption, route])).values()];
  const options = version ? api.optionsUpTo(version) : [];
  const guardsOf = (route: Route): Middleware[] => [
    ...resolveMiddleware(route, options),
    ...(isAdopted(route) ? route.target.guards : []),
  ];

  return api.listRoutes(version).flatMap((route) => {
    if (route.target.kind === 'removal' || startsAfresh(route)) return [];
    const replaced = isAdopted(route) ? [] : replacedBy(route, adopted);
    if (replaced.length > 0) return checkSingle(route, replaced);
    const rivals = oneOfEach.filter((other) => goesBefore(route, other));
    if (rivals.length === 0) return [];

    const has = [...guardsOf(route), ...api.skippedBy(route, version!)];
    // An inherited block makes its middleware anew, so there the same code counts as the same middleware.
    const isInherited = route.group.depth > 0;
    const isLost = (guard: Middleware): boolean =>
      !has.some((each) => each === guard || (isInherited && String(each) === String(guard)));
    const older = alikeAmong(adopted, route).find((other) => goesBefore(route, other));
    const lost = older ? guardsOf(older).filter(isLost) : [];
    if (older && lost.length > 0) refuseLoss(route, older, lost);
    if (isAdopted(route) || namesMiddleware(route)) return [];
    return [
      ...warnMoved(route, adopted, isLost),
      ...rivals.flatMap((rival) => warnBeside(route, rival, isLost)),
    ];
  });
}

/** Within one version, a route takes over only from those that are inherited more deeply. */
function goesBefore(route: Route, other: Route): boolean {
  if (!route.version || other.group === route.group) return false;
  return other.version !== route.version || other.group.depth > route.group.depth;
}

/** Of two handlers on one path, the first may be a guard, or may be what the route is meant to replace. */
function checkSingle(route: Route, replaced: readonly AdoptedRoute[]): never[] {
  const twice = replaced.find((later, i) => replaced.slice(0, i).some((earlier) => areTwins(earlier, later)));
  if (!twice) return [];
  return route.source.fail(
    `${lineOf(route)} replaces a route that the router adopted at ${twice.source.toString()} declares twice, so a guard cannot be told from the handler. ` +
      'Join the two into one route, or list the guards here and put this line in scope({ middleware: [] }, block).',
  );
}

/** Two routes that take different requests are no twins, unless a request for one could then miss the other's guards. */
function areTwins(earlier: AdoptedRoute, later: AdoptedRoute): boolean {
  const [a, b] = [earlier.target, later.target];
  if (a.adoption !== b.adoption || earlier.verbs.join() !== later.verbs.join()) return false;
  if (a.handler !== b.handler && mayPassOn(a.handler)) return true;
  if (earlier.pattern.constraints.size !== later.pattern.constraints.size) return false;
  const endsInSlash = ({ path }: RouterLayer): boolean => String(path).endsWith('/');
  const differInSlash = a.adoption.router.opts.strict && endsInSlash(a.layer) !== endsInSlash(b.layer);
  const shareGuards =
    a.guards.length === b.guards.length && a.guards.every((guard, i) => guard === b.guards[i]);
  return !(differInSlash && shareGuards);
}

function refuseLoss(route: Route, older: AdoptedRoute, lost: readonly Middleware[]): never {
  const fix = isAdopted(route)
    ? 'Add it to this router, or say that this is meant with skipMiddleware or middleware: [] on a scope around adopt().'
    : `Give it the same constraints as ${String(older.target.layer.path)}, or write middleware: [] if that is meant.`;
  return route.source.fail(
    `${lineOf(route)} would lose the middleware that it has from the router adopted at ${older.source.toString()}: ${namesOf(lost)}. ${fix}`,
  );
}

/** Moving a handler to a new path leaves its guards behind. */
function warnMoved(
  route: Route,
  adopted: readonly AdoptedRoute[],
  isLost: (guard: Middleware) => boolean,
): string[] {
  const { target, source } = route;
  if (target.kind !== 'middleware') return [];
  const older = adopted.find((other) => other.target.handler === target.middleware);
  const lost = older?.target.guards.filter(isLost) ?? [];
  if (!older || lost.length === 0) return [];
  return [
    `${source.toString()}: ${lineOf(route)} has the handler of the adopted ${lineOf(older)}, ` +
      `but not what the router runs before it: ${namesOf(lost)}. List what it needs, or write middleware: [].`,
  ];
}

/** A new route is none of the router's, though its author may count on a `use` that covers its path. */
function warnBeside(
  route: Route,
  { target: { adoption }, source }: AdoptedRoute,
  isLost: (guard: Middleware) => boolean,
): string[] {
  const path = toRouterPath(adoption, buildSamplePath(route.pattern.path));
  if (path === undefined) return [];
  const beforeHandler = (layer: RouterLayer): readonly Middleware[] =>
    isRoute(layer) && !adoption.fronts.has(layer) ? layer.stack.slice(0, -1) : layer.stack;
  const stack = adoption.router.stack
    .filter((layer) => verbsOverlap(layer.methods, route.verbs) && layer.match(path))
    .flatMap(beforeHandler);
  const guards = guardsAmong(adoption.router, stack).filter((guard) => !isLoader(guard) && isLost(guard));
  if (guards.length === 0) return [];
  return [
    `${route.source.toString()}: ${lineOf(route)} replaces no route of the router adopted at ${source.toString()}, ` +
      `so it runs without that router's middleware for its path: ${namesOf(guards)}. List what it needs, or write middleware: [].`,
  ];
}

/** Each path of an array is a route of its own. One with no contract would send the fields that the other's hides. */
function warnUncovered(adopted: readonly AdoptedRoute[]): string[] {
  const covered = new Map<Middleware, AdoptedRoute[]>();
  for (const route of adopted)
    if (route.contract) remember(covered, route.target.handler, () => []).push(route);
  const keyOf = ({ verbs, target }: AdoptedRoute): string =>
    `${verbs[0] ?? 'ALL'} ${String(target.layer.path)}`;

  return adopted.flatMap((route) => {
    const { adoption, handler } = route.target;
    const isTwin = (other: AdoptedRoute): boolean =>
      other.target.adoption === adoption && other.verbs[0] === route.verbs[0];
    const twin = route.contract ? undefined : covered.get(handler)?.find(isTwin);
    if (!twin) return [];
    return (
      `${route.source.toString()}: "${keyOf(route)}" has the handler of "${keyOf(twin)}", but not its contract. ` +
      'Give it one too, or {} if it needs none.'
    );
  });
}
