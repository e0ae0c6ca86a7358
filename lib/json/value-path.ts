import { show } from '../errors/wording.js';
import { isRecord } from './values.js';

/** Stands for each item of a list. */
export const ITEM = Symbol('[]');

/** A path in a map: keys, and `ITEM` for `[]`. */
export type MapPath = readonly (string | typeof ITEM)[];

/** A place in a payload: keys and indices. `ITEM` is an index that is not known. */
export type ValuePath = readonly (string | number | typeof ITEM)[];

/** Reads `phones[]/number`. As in a JSON pointer, `~1` is a slash in a key and `~0` a tilde. */
export function parseMapPath(text: unknown): MapPath {
  const path = typeof text === 'string' ? parseValuePath(text) : [''];
  if (
    path.some(
      (step) => typeof step === 'number' || step === '' || (typeof step === 'string' && /[[\]]/.test(step)),
    )
  ) {
    throw new TypeError(
      `${show(text)} is not a path. Write keys between slashes, and [] for each item of a list, as in 'phones[]/number'.`,
    );
  }
  return path as MapPath;
}

/** The same, but `phones[0]` is an index. */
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

/** The reverse of `parsePlace`. */
export function formatValuePath(place: ValuePath): string {
  return place
    .map((step, i) =>
      typeof step === 'string' ? (i ? '/' : '') + escapeKey(step) : step === ITEM ? '[]' : `[${step}]`,
    )
    .join('');
}

/** One formatted place inside another. */
export const joinValuePaths = (outer: string, inner: string): string =>
  !outer || !inner || inner.startsWith('[') ? outer + inner : `${outer}/${inner}`;

export const escapeKey = (key: string): string => key.replaceAll('~', '~0').replaceAll('/', '~1');

export const unescapeKey = (text: string): string => text.replaceAll('~1', '/').replaceAll('~0', '~');

/** Whether a step of a place can be a step of a map's path. An index may have been written as a key. */
export const fits = (step: ValuePath[number] | undefined, pattern: MapPath[number]): boolean =>
  pattern === ITEM
    ? step === ITEM || typeof step === 'number' || /^\d+$/.test(step ?? '')
    : step !== ITEM && String(step) === pattern && step !== undefined;

export const startsWith = (place: ValuePath, prefix: MapPath): boolean =>
  prefix.every((pattern, i) => fits(place[i], pattern));

export const isBelow = (place: ValuePath, parent: MapPath): boolean =>
  place.length > parent.length && startsWith(place, parent);

export const isSamePath = (a: ValuePath, b: ValuePath): boolean =>
  a.length === b.length && a.every((step, i) => step === b[i]);

/** A place with `ITEM` for each index. */
export const toMapPath = (place: ValuePath): MapPath =>
  place.map((step) => (typeof step === 'number' ? ITEM : step));

/** A value's own member, so that `constructor` finds nothing that was not sent. */
export function getOwn(value: unknown, step: ValuePath[number]): unknown {
  const holds = (isRecord(value) || Array.isArray(value)) && step !== ITEM && Object.hasOwn(value, step);
  return holds ? (value as Record<string, unknown>)[step] : undefined;
}

export const valueAt = (value: unknown, place: ValuePath): unknown => place.reduce(getOwn, value);

/** Sets an own member, even one called `__proto__`. */
export function setOwn(holder: object, key: string | number, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true });
  else (holder as Record<string, unknown>)[key] = value;
}

/** A copy of `value` in which whatever stands at `path` is replaced. It does not go through absent or null parents. */
export async function replaceAt(
  value: unknown,
  path: MapPath,
  replace: (found: unknown, place: ValuePath) => unknown,
  place: ValuePath = [],
): Promise<unknown> {
  const [step, ...rest] = path;
  if (step === undefined) return replace(value, place);
  if (step === ITEM) {
    if (!Array.isArray(value)) return value;
    const items: unknown[] = [];
    for (const [i, item] of value.entries()) items.push(await replaceAt(item, rest, replace, [...place, i]));
    return items;
  }
  if (!isRecord(value)) return value;
  const member = await replaceAt(getOwn(value, step), rest, replace, [...place, step]);
  const copy = { ...value };
  if (member === undefined) delete copy[step];
  else setOwn(copy, step, member);
  return copy;
}
