// Paths into a JSON value, such as `phones[0]/number`, and access to a value's own properties.

import { isRecord } from './values.js';

// The symbols are registered, because the command may be another copy of the package than the app's.

/** The path segment `[]`, which stands for each item of an array. */
export const ITEM = Symbol.for('koa-versioned-routes.item');

/** The path segment `*`, which stands for each value of a record. */
export const VALUE = Symbol.for('koa-versioned-routes.value');

export type Wildcard = typeof ITEM | typeof VALUE;

export const isWildcard = (segment: unknown): segment is Wildcard => segment === ITEM || segment === VALUE;

/** A path pattern, as written in a request's `map`: keys, `ITEM` for `[]` and `VALUE` for `*`. */
export type MapPath = readonly (string | Wildcard)[];

/** A path into a value: keys and array indices. `ITEM` is an unknown index, and `VALUE` an unknown key. */
export type ValuePath = readonly (string | number | Wildcard)[];

/**
 * Parses `phones[0]/number` or `phones[]/number`. As in a JSON Pointer, `~1` is a slash in a key and `~0` is a tilde.
 */
export function parseValuePath(text: string): ValuePath {
  if (text === '') return [];
  return text.split('/').flatMap((segment, i): ValuePath => {
    const indices: (number | typeof ITEM)[] = [];
    let end = segment.length;
    while (segment[end - 1] === ']') {
      const open = segment.lastIndexOf('[', end - 1);
      const index = segment.slice(open + 1, end - 1);
      if (open < 0 || !/^\d*$/.test(index)) break;
      indices.push(index ? Number(index) : ITEM);
      end = open;
    }
    const key = unescapeKey(segment.slice(0, end));
    return i === 0 && key === '' && indices.length > 0 ? indices.reverse() : [key, ...indices.reverse()];
  });
}

/** The reverse of `parseValuePath`, which reads `*` as a plain key. */
export function formatValuePath(path: ValuePath): string {
  return path.map(formatSegment).join('');
}

function formatSegment(segment: ValuePath[number], position: number): string {
  if (segment === ITEM) return '[]';
  if (typeof segment === 'number') return `[${segment}]`;
  const key = segment === VALUE ? '*' : escapeKey(segment);
  return position === 0 ? key : `/${key}`;
}

/** Joins two formatted paths. */
export const joinValuePaths = (outer: string, inner: string): string =>
  !outer || !inner || inner.startsWith('[') ? outer + inner : `${outer}/${inner}`;

/** Escapes a key as a JSON Pointer does. */
export const escapeKey = (key: string): string => key.replaceAll('~', '~0').replaceAll('/', '~1');

export const unescapeKey = (text: string): string => text.replaceAll('~1', '/').replaceAll('~0', '~');

export const isSamePath = (a: ValuePath, b: ValuePath): boolean =>
  a.length === b.length && a.every((segment, i) => segment === b[i]);

/** Reads an own property, so that a key such as `constructor` finds only what the client sent. */
export function getOwn(value: unknown, segment: ValuePath[number]): unknown {
  const hasProperty =
    (isRecord(value) || Array.isArray(value)) && !isWildcard(segment) && Object.hasOwn(value, segment);
  return hasProperty ? (value as Record<string, unknown>)[segment] : undefined;
}

export const getValueAt = (value: unknown, path: ValuePath): unknown => path.reduce(getOwn, value);

/** Sets an own property, even one called `__proto__`. */
export function setOwn(object: object, key: string | number, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  else (object as Record<string, unknown>)[key] = value;
}
