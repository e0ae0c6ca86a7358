// Says which values of a response are recorded by type alone, even if two runs agree on them.
import type { ValuePath } from '../../json/value-path.js';
import type { ObservedResponse } from '../recording-format.js';

const PROSE_KEYS = new Set(['title', 'detail', 'message']);

/** Whether a path holds an error's wording, a redirect's text, or a rate limit's countdown. */
export function isProseOrCountdown({ status }: ObservedResponse, path: ValuePath): boolean {
  if (path[0] === 'text') return status >= 300;
  if (path[0] === 'body') return status >= 400 && PROSE_KEYS.has(String(path.at(-1)));
  const header = String(path[1]);
  return /^(?:x-)?rate-?limit(?:-reset)?$/.test(header) || (header === 'retry-after' && status === 429);
}

/**
 * Compiles the `ignore` option. A name such as `meta.host` matches each path that ends with it, array indices
 * aside.
 */
export function createIgnoreMatcher(names: readonly string[]): (path: ValuePath) => boolean {
  const suffixes = names
    .map((name) => name.split(/[.[\]]/).filter((key) => !/^(?:\*|\d*)$/.test(key)))
    .filter((suffix) => suffix.length > 0);
  return (path) => {
    const keys = path.filter((key) => typeof key === 'string');
    // A bare `body`, `text` or `status` means the app's property of that name, and not that whole part of the
    // response.
    if (keys.length <= 1) return false;
    const isSameKey = (key: string, other: string | undefined): boolean =>
      path[0] === 'headers' ? key.toLowerCase() === other?.toLowerCase() : key === other;
    return suffixes.some(
      (suffix) =>
        suffix.length <= keys.length && suffix.every((key, i) => isSameKey(key, keys.at(i - suffix.length))),
    );
  };
}
