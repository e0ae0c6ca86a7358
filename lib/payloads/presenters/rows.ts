import { isThenable } from '../../json/values.js';
import { defuse } from '../../json/promises.js';
import type { FieldDeclaration } from './declaration.js';

export const WAIT = 'Await it in the action.';

export const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' &&
  typeof (value as Partial<Iterable<unknown>> | null)?.[Symbol.iterator] === 'function';

export const isAsyncIterable = (value: unknown): boolean =>
  typeof (value as Partial<AsyncIterable<unknown>> | null | undefined)?.[Symbol.asyncIterator] === 'function';

/** A `Map` gives pairs and a buffer bytes, so neither is a list of rows. */
export const isCollection = (value: unknown): value is Iterable<unknown> =>
  isIterable(value) && !isThenable(value) && !(value instanceof Map) && !ArrayBuffer.isView(value);

/** The keys that some members read from a row. */
export const keysOf = (members: readonly FieldDeclaration[]): string[] =>
  members.flatMap(({ name, source = name }) => (typeof source === 'string' ? source : []));

export const countKeys = (value: unknown, keys: readonly string[]): number =>
  keys.filter((key) => {
    const holder = Object(value) as object;
    // A method, such as the `values` of a list, is not data.
    return key in holder && (Object.hasOwn(holder, key) || !isMethod(holder, key));
  }).length;

function isMethod(holder: object | null, key: string): boolean {
  if (holder === null) return false;
  const found = Object.getOwnPropertyDescriptor(holder, key);
  return found
    ? typeof found.value === 'function'
    : isMethod(Object.getPrototypeOf(holder) as object | null, key);
}

/**
 * The rows of a collection, or nothing if the value is one row. A model may be iterable too, as an order is over its
 * lines, so the keys that the presenter reads decide: it is the row unless its first item has more of them.
 */
export function rowsOf(value: unknown, members: readonly FieldDeclaration[]): readonly unknown[] | undefined {
  if (!isCollection(value)) return undefined;
  const isIterator = typeof (value as Partial<Iterator<unknown>>).next === 'function';
  if (isIterator || Object.getPrototypeOf(value) === Set.prototype) return [...value];

  const keys = keysOf(members);
  const own = countKeys(value, keys);
  if (own > 0 && own === keys.length) return undefined;
  const items = [...value];
  const first = items.find((item) => item != null);
  if (first === undefined) return own * 2 > keys.length ? undefined : items;
  if (own > 0) return countKeys(first, keys) > own ? items : undefined;
  // Only functions read it, and it gives pairs, as `URLSearchParams` and other keyed rows do.
  return keys.length === 0 && Array.isArray(first) ? undefined : items;
}

/** What a value is and what to do, for one that stands where a row or a list belongs. */
export function misfit(value: unknown, wanted: 'row' | 'list'): string {
  if (isThenable(defuse(value))) return `a promise. ${WAIT}`;
  if (isAsyncIterable(value)) return 'an async iterable. Collect its rows in the action.';
  if (value instanceof Map) return 'a Map. Pass its values(), or a plain object.';
  if (wanted === 'list') return 'a value that is not a list. Use object() for one.';
  return isIterable(value)
    ? 'a list where one row belongs. Use objects() for a list.'
    : `a ${typeof value} where a row belongs. Pass the row itself, or use field() for a plain value.`;
}
