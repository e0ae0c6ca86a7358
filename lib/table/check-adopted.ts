import type { Middleware } from 'koa';
import { labelled, sampleOf } from '../dsl/adoption/router-routes.js';
import { routerPathOf, type RouterLayer } from '../dsl/adoption/router.js';
import { listOf } from '../errors/wording.js';
import {
  adoptedUpTo,
  alikeAmong,
  isAdopted,
  replacedBy,
  startsAfresh,
  type AdoptedRoute,
} from './adopted.js';
import type { Api } from './api.js';
import { handlingOf } from './handling.js';
import { verbsOverlap, type Route } from './route.js';

const lineOf = ({ verbs, path }: Route): string => `${verbs.join('|') || 'ANY'} ${path}`;
const namesOf = (guards: readonly Middleware[]): string =>
  listOf([...new Set(guards.map(({ name }) => name || 'anonymous'))], 'and');

/** Refuses a route that takes an adopted one's place and cannot keep its guards. Gives warnings for those beside them. */
export function checkAdopted(api: Api): string[] {
  if (!api.adopts) return [];
  return [undefined, ...api.versions.all].flatMap((version) => {
    const adopted = adoptedUpTo(api, version);
    const options = version ? api.optionsUpTo(version) : [];
    const middlewareOf = ({ around }: Route): readonly Middleware[] =>
      handlingOf(around, options, { formats: [], body: false }).middleware;
    const guardsOf = (route: Route): Middleware[] => [
      ...middlewareOf(route),
      ...(isAdopted(route) ? route.target.guards : []),
    ];

    return api.routesOf(version).flatMap((route) => {
      if (route.target.kind === 'removal' || startsAfresh(route)) return [];
      const has = [...guardsOf(route), ...(version ? api.skippedBy(route, version) : [])];
      // An inherited block makes its middleware anew, so there the same code counts as the same middleware.
      const isLost = (guard: Middleware): boolean =>
        !has.some((each) => each === guard || (route.group.depth > 0 && String(each) === String(guard)));

      const replaced = isAdopted(route) ? [] : replacedBy(route, adopted);
      if (replaced.length > 0) return checkSingle(route, replaced);
      const isOlder = (other: Route): boolean => other.group !== route.group && version !== undefined;
      const rivals = adopted.filter((other) => isOlder(other) && other.group.depth >= depthFor(other, route));
      const [older] = alikeAmong(rivals, route);
      const lost = older ? guardsOf(older).filter(isLost) : [];
      if (older && lost.length > 0) refuseLoss(route, older, lost);
      return isAdopted(route) ? [] : warnBeside(route, rivals, isLost);
    });
  });
}

/** Within one version, a route takes over only from those that are inherited more deeply. */
const depthFor = (other: Route, route: Route): number =>
  other.version === route.version ? route.group.depth + 1 : 0;

/** Of two handlers on one path, the first may be a guard, or may be what the route is meant to replace. */
function checkSingle(route: Route, replaced: readonly AdoptedRoute[]): never[] {
  const endsInSlash = ({ target }: AdoptedRoute): boolean => String(target.layer.path).endsWith('/');
  const areTwins = (a: AdoptedRoute, b: AdoptedRoute): boolean =>
    a.target.adoption === b.target.adoption &&
    a.verbs.join() === b.verbs.join() &&
    a.pattern.constraints.size === b.pattern.constraints.size &&
    !(a.target.adoption.router.opts.strict && endsInSlash(a) !== endsInSlash(b));
  const twice = replaced.find((a, i) => replaced.slice(0, i).some((b) => areTwins(a, b)));
  if (!twice) return [];
  return route.source.fail(
    `${lineOf(route)} replaces a route that the router adopted at ${twice.source.toString()} declares twice, so a guard cannot be told from the handler. ` +
      'Join the two into one route, or list the guards here and put this line in scope({ middleware: [] }, block).',
  );
}

function refuseLoss(route: Route, older: AdoptedRoute, lost: readonly Middleware[]): never {
  const fix = isAdopted(route)
    ? 'Add it to this router, or say that this is meant with skipMiddleware or middleware: [] on a scope around adopt().'
    : `Give it the same constraints as ${String(older.target.layer.path)}, or write middleware: [] if that is meant.`;
  return route.source.fail(
    `${lineOf(route)} would lose the middleware that it has from the router adopted at ${older.source.toString()}: ${namesOf(lost)}. ${fix}`,
  );
}

/** A new route is none of the router's, though its author may count on a `use` that covers its path. */
function warnBeside(
  route: Route,
  adopted: readonly AdoptedRoute[],
  isLost: (guard: Middleware) => boolean,
): string[] {
  const { around, pattern, verbs } = route;
  if (around.handling.slice(around.versionsAt).some(({ middleware }) => middleware != null)) return [];
  const routers = new Map(adopted.map(({ target, source }) => [target.adoption, source]));
  return [...routers].flatMap(([adoption, source]) => {
    const path = routerPathOf(adoption, sampleOf(pattern.path));
    const guardsIn = (layer: RouterLayer): readonly Middleware[] =>
      layer.methods.length === 0 || adoption.fronts.has(layer) ? layer.stack : layer.stack.slice(0, -1);
    const guards = [...adoption.layers.keys()]
      .filter((layer) => path !== undefined && verbsOverlap(layer.methods, verbs) && layer.match(path))
      .flatMap(guardsIn)
      .filter((guard) => labelled(guard) === guard && isLost(guard));
    if (guards.length === 0) return [];
    return (
      `${route.source.toString()}: ${lineOf(route)} replaces no route of the router adopted at ${source.toString()}, ` +
      `so it runs without that router's middleware for its path: ${namesOf(guards)}. List what it needs, or write middleware: [].`
    );
  });
}
