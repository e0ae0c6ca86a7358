import type { Middleware } from 'koa';
import type { Surroundings } from '../dsl/declarations.js';
import type { BodyOptions, HandlingOptions } from '../dsl/options.js';
import { toArray } from '../json/values.js';

/** What a route's scopes and versions add up to. */
export interface Handling {
  readonly middleware: readonly Middleware[];
  readonly defaults: Readonly<Record<string, unknown>> | undefined;
  readonly body: BodyOptions;
  /** The formats that may end its path. */
  readonly endings: readonly string[];
}

/** `versions` holds the options of the requested version and those that it builds on, oldest first. */
export function resolveHandling(
  { handling, versionsAt, format }: Surroundings,
  versions: readonly HandlingOptions[],
  outermost: { formats: readonly string[]; body: BodyOptions },
): Handling {
  const middleware = new Set<Middleware>();
  let defaults: Handling['defaults'] = typeof format === 'string' ? { format } : undefined;
  let { body } = outermost;
  for (const layer of handling.toSpliced(versionsAt, 0, ...versions)) {
    for (const skipped of toArray(layer.skipMiddleware)) middleware.delete(skipped);
    for (const added of toArray(layer.middleware)) middleware.add(added);
    if (layer.defaults) defaults = { ...defaults, ...layer.defaults };
    if (layer.body != null)
      body = layer.body && { ...settingsOf(body || outermost.body), ...settingsOf(layer.body) };
  }
  const { formats } = outermost;
  const preferred = defaults?.format;
  const endings =
    typeof preferred === 'string' && !formats.includes(preferred) ? [...formats, preferred] : formats;
  return Object.freeze({
    middleware: [...middleware],
    defaults: Object.freeze(defaults),
    body,
    endings,
  });
}

const settingsOf = (body: BodyOptions): Exclude<BodyOptions, boolean> =>
  typeof body === 'object' ? body : {};
