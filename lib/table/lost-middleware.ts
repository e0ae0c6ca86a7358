// The comparison behind the four checks that a route has not lost middleware, such as a login.
// The checks differ in what they accept, so each passes its own `Waiver` and `InheritedMatch`.
import type { Middleware } from 'koa';
import type { HandlingOptions } from '../dsl/options.js';
import { formatList } from '../errors/wording.js';
import type { ParsedVersion } from '../versions/version.js';
import type { Api } from './api.js';
import type { Route } from './route.js';

/**
 * How a route can say that it does not need an older route's middleware.
 * - `'any-middleware'`: any `middleware` option, on the route or on a scope inside its version.
 * - `'empty-array'`: `middleware: []`, on the route or on a scope inside its version.
 * - `'empty-array-in-any-scope'`: the same, but a scope around the version counts too.
 */
export type Waiver = 'any-middleware' | 'empty-array' | 'empty-array-in-any-scope';

/**
 * When a route in an inherited block counts as having a given middleware. Other routes always need the same function.
 * - `'same-function'`: only if it has that very function.
 * - `'same-source'`: also if it has one with the same source code. The block runs again for each version
 *   that inherits it, and so creates its middleware again.
 */
export type InheritedMatch = 'same-function' | 'same-source';

interface LossTestOptions {
  readonly api: Api;
  readonly version: ParsedVersion;
  /** The middleware that the route runs. */
  readonly middleware: readonly Middleware[];
  readonly inheritedMatch: InheritedMatch;
}

export type IsLost = (middleware: Middleware) => boolean;

export function hasWaiver({ scoped }: Route, waiver: Waiver): boolean {
  if (waiver === 'empty-array-in-any-scope') return scoped.handling.some(hasEmptyArray);
  const insideVersion = scoped.handling.slice(scoped.versionOptionsIndex);
  if (waiver === 'empty-array') return insideVersion.some(hasEmptyArray);
  return insideVersion.some(({ middleware }) => middleware != null);
}

const hasEmptyArray = ({ middleware }: HandlingOptions): boolean =>
  Array.isArray(middleware) && middleware.length === 0;

/** Builds a test for an older route's middleware. It is lost if `route` neither runs it nor names it in `skipMiddleware`. */
export function buildLossTest(
  route: Route,
  { api, version, middleware, inheritedMatch }: LossTestOptions,
): IsLost {
  const accountedFor = [...middleware, ...api.listSkippedMiddleware(route, version)];
  const comparesSource = inheritedMatch === 'same-source' && route.group.depth > 0;
  return (older) =>
    !accountedFor.some((each) => each === older || (comparesSource && String(each) === String(older)));
}

/** Lists the names of middleware for a message, each name once. */
export const formatUniqueNames = (middleware: readonly Middleware[]): string =>
  formatList([...new Set(middleware.map(({ name }) => name || 'anonymous'))], 'and');
