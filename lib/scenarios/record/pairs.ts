// Walks the values of a scenario's two runs side by side.
import { isDeepStrictEqual } from 'node:util';
import type { ValuePath } from '../../json/value-path.js';
import { isRecord } from '../../json/values.js';
import { toStoredKey } from '../recording-format.js';

/** The same thing in the first run and in the second. */
export type Pair<Value = unknown> = readonly [first: Value, second: Value];

export const haveSameKeys = (first: object, second: object): boolean =>
  isDeepStrictEqual(Object.keys(first).sort(), Object.keys(second).sort());

/**
 * Copies the structure that two values share, with its keys in their stored form. `mergeLeaf` supplies the
 * rest: it is called for each primitive, wherever the two shapes differ, and at each path for which `stopsAt`
 * is true.
 */
export function mergePair(
  [first, second]: Pair,
  path: ValuePath,
  mergeLeaf: (values: Pair, path: ValuePath) => unknown,
  stopsAt: (path: ValuePath) => boolean = () => false,
): unknown {
  const mergeChild = (values: Pair, key: string | number): unknown =>
    mergePair(values, [...path, key], mergeLeaf, stopsAt);
  if (stopsAt(path)) return mergeLeaf([first, second], path);
  if (Array.isArray(first) && Array.isArray(second) && first.length === second.length)
    return first.map((item, i) => mergeChild([item, second[i]], i));
  if (!isRecord(first) || !isRecord(second) || !haveSameKeys(first, second))
    return mergeLeaf([first, second], path);
  return Object.fromEntries(
    Object.entries(first).map(([key, value]) => [toStoredKey(key), mergeChild([value, second[key]], key)]),
  );
}

/** Each primitive inside a value, with its path. */
export function listLeaves(value: unknown, path: ValuePath = []): { value: unknown; path: ValuePath }[] {
  if (Array.isArray(value)) return value.flatMap((item, i) => listLeaves(item, [...path, i]));
  if (!isRecord(value)) return [{ value, path }];
  return Object.entries(value).flatMap(([key, property]) => listLeaves(property, [...path, key]));
}
