// The path patterns of `map`, `renamed` and `embed`, such as `phones[]/number`.

import { show } from '../errors/wording.js';
import { getOwn, ITEM, parseValuePath, setOwn, type MapPath, type ValuePath } from '../json/value-path.js';
import { isRecord } from '../json/values.js';

/** Parses a path that the app wrote. Unlike `parseValuePath`, it throws on an index, an empty key or a stray bracket. */
export function parseMapPath(text: unknown): MapPath {
  const path = typeof text === 'string' ? parseValuePath(text) : undefined;
  if (path?.every(isMapSegment)) return path;
  throw new TypeError(
    `${show(text)} is not a path. Write keys between slashes, and [] for each item of a list, as in 'phones[]/number'.`,
  );
}

const isMapSegment = (segment: ValuePath[number]): segment is MapPath[number] =>
  segment === ITEM || (typeof segment === 'string' && segment !== '' && !/[[\]]/.test(segment));

/** Whether a segment of a path matches one of a pattern. An index may be written as a key, as in `phones/0`. */
export function matchesSegment(segment: ValuePath[number] | undefined, pattern: MapPath[number]): boolean {
  if (segment === undefined) return false;
  if (pattern === ITEM) return segment === ITEM || typeof segment === 'number' || /^\d+$/.test(segment);
  return segment !== ITEM && String(segment) === pattern;
}

export const startsWith = (path: ValuePath, prefix: MapPath): boolean =>
  prefix.every((pattern, i) => matchesSegment(path[i], pattern));

export const isBelow = (path: ValuePath, parent: MapPath): boolean =>
  path.length > parent.length && startsWith(path, parent);

/** Replaces each index with `ITEM`. */
export const toMapPath = (path: ValuePath): MapPath =>
  path.map((segment) => (typeof segment === 'number' ? ITEM : segment));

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
  const replacement = await replaceAt(getOwn(value, segment), rest, replace, [...path, segment]);
  const copy = { ...value };
  if (replacement === undefined) delete copy[segment];
  else setOwn(copy, segment, replacement);
  return copy;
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
