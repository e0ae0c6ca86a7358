import type { Middleware } from 'koa';
import type { ScopedOptions } from '../dsl/declarations.js';
import type { BodyOptions, HandlingOptions } from '../dsl/options.js';
import { toArray } from '../json/values.js';

/** The middleware, defaults and body options of a route, merged from its scopes and versions. */
export interface Handling {
  readonly middleware: readonly Middleware[];
  readonly defaults: Readonly<Record<string, unknown>> | undefined;
  readonly body: BodyOptions;
  /** The format extensions that its path may end in. */
  readonly endings: readonly string[];
}

/** `versions` holds the options of the requested version and those that it builds on, oldest first. */
export function resolveHandling(
  { handling, versionOptionsIndex, format }: ScopedOptions,
  versions: readonly HandlingOptions[],
  outermost: { formats: readonly string[]; body: BodyOptions },
): Handling {
  const middleware = new Set<Middleware>();
  let defaults: Handling['defaults'] = typeof format === 'string' ? { format } : undefined;
  let { body } = outermost;
  for (const options of handling.toSpliced(versionOptionsIndex, 0, ...versions)) {
    for (const skipped of toArray(options.skipMiddleware)) middleware.delete(skipped);
    for (const added of toArray(options.middleware)) middleware.add(added);
    if (options.defaults) defaults = { ...defaults, ...options.defaults };
    if (options.body != null) body = options.body && mergeBodyOptions(body || outermost.body, options.body);
  }
  const { formats } = outermost;
  const defaultFormat = defaults?.format;
  const endings =
    typeof defaultFormat === 'string' && !formats.includes(defaultFormat)
      ? [...formats, defaultFormat]
      : formats;
  return Object.freeze({
    middleware: [...middleware],
    defaults: Object.freeze(defaults),
    body,
    endings,
  });
}

/** The middleware that a route has from the routes file. */
export const resolveMiddleware = (
  scoped: ScopedOptions,
  versions: readonly HandlingOptions[],
): readonly Middleware[] => resolveHandling(scoped, versions, { formats: [], body: false }).middleware;

const mergeBodyOptions = (outer: BodyOptions, inner: BodyOptions): BodyOptions => ({
  ...(typeof outer === 'object' ? outer : undefined),
  ...(typeof inner === 'object' ? inner : undefined),
});
