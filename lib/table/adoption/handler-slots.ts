import type { Middleware } from 'koa';
import type { AdoptedTarget } from '../../dsl/declarations.js';
import type { HandlingOptions } from '../../dsl/options.js';
import type { PathPattern } from '../../paths/path-pattern.js';
import { remember, toArray } from '../../json/values.js';
import type { ParsedVersion } from '../../versions/version.js';
import type { Api } from '../api.js';
import { resolveHandling, type Handling } from '../handling.js';
import { verbsOverlap, type Route } from '../route.js';

export type AdoptedRoute = Route & { readonly target: AdoptedTarget };

export const isAdopted = (route: Route): route is AdoptedRoute => route.target.kind === 'adopted';

/** A handler's place in an adopted router, with all that stands before it. */
export interface HandlerSlot {
  readonly route: AdoptedRoute;
  /** The middleware of the scopes and versions around the `adopt`, which runs before the router's. */
  readonly outer: readonly Middleware[];
  /** The router's middleware that is not to run. */
  readonly skipped: readonly Middleware[];
}

/** How a route is served through an adopted router: it is one of the router's, or it replaces some. */
export interface AdoptedHandling {
  /** The first that takes a request is the one. */
  readonly slots: readonly HandlerSlot[];
  /** The route's middleware, apart from what it has from the seats. */
  readonly own: readonly Middleware[];
}

const lineages = new WeakMap<Api, Map<ParsedVersion | undefined, readonly AdoptedRoute[]>>();

/** The adopted routes that a version builds on, newest first. With no version, all of them. */
export function adoptedUpTo(api: Api, version: ParsedVersion | undefined): readonly AdoptedRoute[] {
  if (!api.adopts) return [];
  const known = remember(lineages, api, () => new Map<typeof version, readonly AdoptedRoute[]>());
  return remember(known, version, () => {
    const lineage = version ? api.versions.lineage(version) : api.versions.all.toReversed();
    return [...lineage, undefined].flatMap((each) => api.listRoutes(each).filter(isAdopted));
  });
}

/** The options of a route and of the scopes around it, inside its version. */
const innerOptionsOf = ({ around }: Route): HandlingOptions[] => around.handling.slice(around.versionsAt);

export const namesMiddleware = (route: Route): boolean =>
  innerOptionsOf(route).some(({ middleware }) => middleware != null);

/** Whether it says `middleware: []`. */
export const startsAfresh = (route: Route): boolean =>
  innerOptionsOf(route).some(({ middleware }) => Array.isArray(middleware) && middleware.length === 0);

/** The middleware that a route has from the routes file. */
export const resolveMiddleware = (
  { around }: Route,
  versions: readonly HandlingOptions[],
): readonly Middleware[] => resolveHandling(around, versions, { formats: [], body: false }).middleware;

const shapes = new WeakMap<PathPattern, readonly string[]>();
const MARKS = { param: ':', glob: '*', format: '.:' };

/** The shape of each form of a pattern. */
const shapesOf = (pattern: PathPattern): readonly string[] =>
  remember(shapes, pattern, ({ forms }) =>
    forms.map((form) => form.map((node) => (node.kind === 'text' ? node.text : MARKS[node.kind])).join('')),
  );

const stemOf = (shape: string): string => shape.replace(/(?:\.:)+$/, '');
const indexes = new WeakMap<readonly AdoptedRoute[], Map<string, AdoptedRoute[]>>();

function byStem(adopted: readonly AdoptedRoute[]): Map<string, AdoptedRoute[]> {
  const index = new Map<string, AdoptedRoute[]>();
  for (const route of adopted)
    for (const stem of new Set(shapesOf(route.pattern).map(stemOf)))
      remember(index, stem, () => []).push(route);
  return index;
}

/** The adopted routes that have the methods and the paths of a route, whatever their constraints. */
export function alikeAmong(adopted: readonly AdoptedRoute[], { verbs, pattern }: Route): AdoptedRoute[] {
  const mine = shapesOf(pattern);
  const near = remember(indexes, adopted, byStem).get(stemOf(mine[0]!)) ?? [];
  return near.filter((other) => {
    const theirs = shapesOf(other.pattern);
    const isTheirs = (shape: string): boolean =>
      theirs.includes(shape) || theirs.includes(shape.replace(/\.:$/, ''));
    return mine.every(isTheirs) && verbsOverlap(verbs, other.target.layer.methods);
  });
}

/** Whether a route has each of the constraints on an adopted route's parameters. */
const fitsIn = ({ restrictions }: Route, adopted: AdoptedRoute): boolean =>
  adopted.restrictions
    .slice(0, adopted.pattern.constraints.size)
    .every((each) => restrictions.includes(each));

/** The adopted routes in whose handlers' place a route stands. */
export function replacedBy(route: Route, adopted: readonly AdoptedRoute[]): AdoptedRoute[] {
  if (adopted.length === 0 || startsAfresh(route)) return [];
  const alike = alikeAmong(adopted, route).filter((other) => fitsIn(route, other));
  const adoptions = [...new Set(alike.map(({ target }) => target.adoption))];
  // The newest router comes first, and in each, a route for one method before an `all`.
  const rank = ({ target, verbs }: AdoptedRoute): number =>
    2 * adoptions.indexOf(target.adoption) + Number(verbs.length === 0);
  return alike.sort((a, b) => rank(a) - rank(b));
}

const skippedIn = (layers: readonly HandlingOptions[]): Middleware[] =>
  layers.flatMap(({ skipMiddleware }) => toArray(skipMiddleware));

/** A route's seating, if it has one, and its handling with the seats' middleware in the list. */
export function findHandlerSlots(
  route: Route,
  handling: Handling,
  adopted: readonly AdoptedRoute[],
  versions: readonly HandlingOptions[],
): { seating: AdoptedHandling; handling: Handling } | undefined {
  const places = isAdopted(route) ? [route] : replacedBy(route, adopted);
  if (places.length === 0) return undefined;
  const skipped = skippedIn([...versions, ...route.around.handling]);
  const isKept = (each: Middleware): boolean => !skipped.includes(each) || handling.middleware.includes(each);
  const seats = places.map((place) => ({
    route: place,
    outer: resolveMiddleware(place, versions).filter(isKept),
    skipped,
  }));
  const nearest = seats.filter(({ route }) => route.target.adoption === places[0]!.target.adoption);
  const kept = nearest.flatMap(({ route, outer }) => [...outer, ...route.target.guards.filter(isKept)]);
  const middleware = [...new Set([...kept, ...handling.middleware])];
  return {
    seating: { slots: seats, own: handling.middleware },
    handling: Object.freeze({ ...handling, middleware }),
  };
}
