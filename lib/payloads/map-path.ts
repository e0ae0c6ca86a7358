// The path patterns of `map`, `renamed` and `embed`, such as `phones[]/number`.

import { show } from '../errors/wording.js';
import {
  getOwn,
  isWildcard,
  ITEM,
  parseValuePath,
  setOwn,
  VALUE,
  type MapPath,
  type ValuePath,
} from '../json/value-path.js';
import { isRecord } from '../json/values.js';

/**
 * Parses a path that the app wrote. Unlike `parseValuePath`, it throws on an index, an empty key or a stray bracket. A `*`
 * stays a plain key until `withRecordWildcards` is called.
 */
export function parseMapPath(text: unknown): MapPath {
  const path = typeof text === 'string' ? parseValuePath(text) : undefined;
  if (path?.every(isMapSegment)) return path;
  throw new TypeError(
    `${show(text)} is not a path. Write keys between slashes, and [] for each item of a list, as in 'phones[]/number'.`,
  );
}

const isMapSegment = (segment: ValuePath[number]): segment is MapPath[number] =>
  segment === ITEM || (typeof segment === 'string' && segment !== '' && !/[[\]]/.test(segment));

/** Reads each `*` as the values of a record. */
export const withRecordWildcards = (path: MapPath): MapPath =>
  path.map((segment) => (segment === '*' ? VALUE : segment));

/** Whether a segment of a path matches one of a pattern. An index may be written as a key, as in `phones/0`. */
export function matchesSegment(segment: ValuePath[number] | undefined, pattern: MapPath[number]): boolean {
  if (segment === undefined) return false;
  if (isWildcard(segment)) return segment === pattern;
  if (pattern === ITEM) return typeof segment === 'number' || /^\d+$/.test(segment);
  return pattern === VALUE || String(segment) === pattern;
}

export const startsWith = (path: ValuePath, prefix: MapPath): boolean =>
  prefix.every((pattern, i) => matchesSegment(path[i], pattern));

/** Whether a pattern matches the value at `path`, or something inside it. */
export const isAtOrBelow = (pattern: MapPath, path: ValuePath): boolean =>
  pattern.length >= path.length && startsWith(path, pattern.slice(0, path.length));

export const isBelow = (pattern: MapPath, path: ValuePath): boolean =>
  pattern.length > path.length && isAtOrBelow(pattern, path);

/** Fills the wildcards of `path`, in order, with the indices and keys that `match` has for those of `pattern`. */
export function fillWildcards(path: MapPath, match: ValuePath, pattern: MapPath): ValuePath {
  const matched = match.filter((_, i) => isWildcard(pattern[i]));
  return path.map((segment) => (isWildcard(segment) ? (matched.shift() ?? segment) : segment));
}

/** Replaces the start of a path, which matches `from`, with `to`. */
export const replacePrefix = <Path extends ValuePath>(path: Path, from: MapPath, to: MapPath): Path =>
  [...fillWildcards(to, path, from), ...path.slice(from.length)] as ValuePath as Path;

/** Replaces each index with `ITEM`. */
export const toMapPath = (path: ValuePath): MapPath =>
  path.map((segment) => (typeof segment === 'number' ? ITEM : segment));

/** Unlike a formatted path, it tells `VALUE` from a key that is called `*`. */
export const toCacheKey = (path: MapPath): string =>
  JSON.stringify(path.map((segment) => (isWildcard(segment) ? [segment.description] : segment)));

/** Returns a copy of `value` with every match of `pattern` replaced. It does not descend into absent or null parents. */
export async function replaceAt(
  value: unknown,
  pattern: MapPath,
  replace: (match: unknown, path: ValuePath) => unknown,
  path: ValuePath = [],
): Promise<unknown> {
  const [segment, ...rest] = pattern;
  if (segment === undefined) return replace(value, path);
  if (segment === ITEM) {
    if (!Array.isArray(value)) return value;
    const items: unknown[] = [];
    for (const [i, item] of value.entries()) items.push(await replaceAt(item, rest, replace, [...path, i]));
    return items;
  }
  if (!isRecord(value)) return value;
  const copy = { ...value };
  for (const key of segment === VALUE ? Object.keys(value) : [segment]) {
    const replacement = await replaceAt(getOwn(value, key), rest, replace, [...path, key]);
    if (replacement === undefined) delete copy[key];
    else setOwn(copy, key, replacement);
  }
  return copy;
}

/** Finds an instance of a class that holds a match of `pattern`. `replaceAt` cannot copy one, and so does not enter it. */
export function findInstanceOnPath(value: unknown, [segment, ...rest]: MapPath): object | undefined {
  if (segment === undefined || typeof value !== 'object' || value === null) return undefined;
  if (!isRecord(value) && !Array.isArray(value))
    return isWildcard(segment) || segment in value ? value : undefined;
  if (rest.length === 0) return undefined;
  for (const child of isWildcard(segment) ? Object.values(value) : [getOwn(value, segment)]) {
    const instance = findInstanceOnPath(child, rest);
    if (instance) return instance;
  }
  return undefined;
}

/** Sets the value at a path below `wrapper.root`. It creates the arrays and objects in between, replacing anything else. */
export function writeAt(
  wrapper: { root?: unknown },
  path: readonly (string | number)[],
  value: unknown,
): void {
  let parent: object = wrapper;
  let key: string | number = 'root';
  for (const segment of path) {
    const needsArray = typeof segment === 'number';
    let child = getOwn(parent, key);
    const isRightType = needsArray ? Array.isArray(child) : isRecord(child);
    if (!isRightType) {
      child = needsArray ? [] : {};
      setOwn(parent, key, child);
    }
    parent = child as object;
    key = segment;
  }
  setOwn(parent, key, value);
}
