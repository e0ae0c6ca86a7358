// What the schemas say about the keys at each path of a payload. Maps use it to place nulls, and links to name
// parameters.

import type { StandardSchemaV1 } from '@standard-schema/spec';
import { remember, toArray } from '../../../json/values.js';
import { ITEM, getOwn, VALUE, type MapPath } from '../../../json/value-path.js';
import { toCacheKey } from '../../map-path.js';
import { listFinalShapes } from '../../../schema-libraries/input/input-type.js';
import { getOwnType } from '../../../schema-libraries/validate.js';

/** The keys of the value at one path. A scalar has none, and neither does a path that does not exist. */
export interface KnownKeys {
  /** An array has the one key `ITEM`. */
  readonly keys: readonly MapPath[number][];
  /** The value accepts other keys too, as a record does. */
  readonly isOpen: boolean;
  /** No schema says what the value accepts. */
  readonly isUnknown: boolean;
  readonly isNullable: boolean;
}

/** Looks up one path at a time, because a recursive schema has infinitely many. */
export type KeysAt = (path: MapPath) => KnownKeys;

/** The keys before and after a map. */
export interface MapKeys {
  readonly before: KeysAt;
  /** It includes those that only other versions send. */
  readonly after: KeysAt;
  /** For a `renamed`: the keys of its own entry alone. */
  readonly declared?: KeysAt | undefined;
}

export const NO_KEYS: KnownKeys = { keys: [], isOpen: false, isUnknown: false, isNullable: false };
export const UNKNOWN_KEYS: KnownKeys = { ...NO_KEYS, isUnknown: true };

export const mergeKeys = (all: readonly KnownKeys[]): KnownKeys => ({
  keys: [...new Set(all.flatMap(({ keys }) => keys))],
  isOpen: all.some(({ isOpen }) => isOpen),
  isUnknown: all.some(({ isUnknown }) => isUnknown),
  isNullable: all.some(({ isNullable }) => isNullable),
});

/** The keys of the value at `outer`, by paths that start there. */
export const narrowKeys =
  (keysAt: KeysAt, outer: MapPath): KeysAt =>
  (path) =>
    keysAt([...outer, ...path]);

/** Whether there is a value at a path. Returns undefined if that is not known. */
export function hasKeys(keysAt: KeysAt, path: MapPath): boolean | undefined {
  for (const [depth, segment] of path.entries()) {
    const { keys, isOpen, isUnknown } = keysAt(path.slice(0, depth));
    if (!keys.includes(segment)) return isOpen || isUnknown ? undefined : false;
  }
  return true;
}

const MAX_CACHED = 1000;

/** The cache is bounded because a link's keys may come from a client. */
export function cacheKeys(keysAt: KeysAt): KeysAt {
  const cache = new Map<string, KnownKeys>();
  return (path) => {
    if (cache.size > MAX_CACHED) cache.clear();
    return remember(cache, toCacheKey(path), () => keysAt(path));
  };
}

export const readSchemaKeys = (schema: StandardSchemaV1, path: MapPath): KnownKeys =>
  readTypeKeys(getOwnType(schema), path);

function readTypeKeys(inputType: unknown, path: MapPath): KnownKeys {
  const [segment, ...rest] = path;
  const keysByShape = listFinalShapes(inputType).flatMap((shape): KnownKeys | KnownKeys[] => {
    const { type, properties, additionalProperties: others, items, prefixItems } = shape;
    if (type === undefined) return UNKNOWN_KEYS;
    if (type === 'array') {
      if (segment === undefined) return { ...NO_KEYS, keys: [ITEM] };
      const schemas = segment === ITEM ? [...toArray(prefixItems), items ?? !prefixItems] : [];
      return schemas.map((item) => readTypeKeys(item, rest));
    }
    if (type !== 'object') return { ...NO_KEYS, isNullable: type === 'null' && segment === undefined };
    const isOpen = others === undefined ? !properties : others !== false;
    if (segment === undefined) return { ...NO_KEYS, keys: Object.keys(properties ?? {}), isOpen };
    if (segment === VALUE)
      return [...Object.values(properties ?? {}), others ?? isOpen].map((each) => readTypeKeys(each, rest));
    return segment === ITEM ? [] : readTypeKeys(getOwn(properties, segment) ?? others ?? isOpen, rest);
  });
  return mergeKeys(keysByShape);
}
