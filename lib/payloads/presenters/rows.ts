// Tells a single row from a collection of rows, and describes values that are neither.

import { isThenable } from '../../json/values.js';
import { markHandled } from '../../json/promises.js';
import type { FieldDeclaration } from './declaration.js';

export const AWAIT_ADVICE = 'Await it in the action.';

export const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' &&
  typeof (value as Partial<Iterable<unknown>> | null)?.[Symbol.iterator] === 'function';

export const isAsyncIterable = (value: unknown): boolean =>
  typeof (value as Partial<AsyncIterable<unknown>> | null | undefined)?.[Symbol.asyncIterator] === 'function';

/** A `Map` yields pairs and a buffer yields bytes, so neither is a collection of rows. */
export const isCollection = (value: unknown): value is Iterable<unknown> =>
  isIterable(value) && !isThenable(value) && !(value instanceof Map) && !ArrayBuffer.isView(value);

/** The keys that these fields read from a row. */
export const listSourceKeys = (fields: readonly FieldDeclaration[]): string[] =>
  fields.flatMap(({ name, source = name }) => (typeof source === 'string' ? source : []));

/** Counts how many of the keys a value has. */
export const countKeys = (value: unknown, keys: readonly string[]): number =>
  keys.filter((key) => {
    const object = Object(value) as object;
    // A method, such as an array's `values`, is not data.
    return key in object && (Object.hasOwn(object, key) || !isMethod(object, key));
  }).length;

function isMethod(object: object | null, key: string): boolean {
  if (object === null) return false;
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  return descriptor
    ? typeof descriptor.value === 'function'
    : isMethod(Object.getPrototypeOf(object) as object | null, key);
}

/**
 * Returns the rows of a collection, or undefined if the value is a single row. A model may be iterable too, as an order
 * is over its lines, so the keys that the presenter reads decide: the value is a row unless its first item has more of
 * them.
 */
export function findRows(
  value: unknown,
  fields: readonly FieldDeclaration[],
): readonly unknown[] | undefined {
  if (!isCollection(value)) return undefined;
  const isIterator = typeof (value as Partial<Iterator<unknown>>).next === 'function';
  if (isIterator || Object.getPrototypeOf(value) === Set.prototype) return [...value];

  const keys = listSourceKeys(fields);
  const ownCount = countKeys(value, keys);
  if (ownCount > 0 && ownCount === keys.length) return undefined;
  const items = [...value];
  const first = items.find((item) => item != null);
  if (first === undefined) return ownCount * 2 > keys.length ? undefined : items;
  if (ownCount > 0) return countKeys(first, keys) > ownCount ? items : undefined;
  // Every `source` is a function and the value yields pairs, so it is a keyed row such as a `URLSearchParams`.
  return keys.length === 0 && Array.isArray(first) ? undefined : items;
}

/** Describes a value that was passed where a row or an array belongs, and says how to fix it. */
export function describeUnexpected(value: unknown, wanted: 'row' | 'list'): string {
  if (isThenable(markHandled(value))) return `a promise. ${AWAIT_ADVICE}`;
  if (isAsyncIterable(value)) return 'an async iterable. Collect its rows in the action.';
  if (value instanceof Map) return 'a Map. Pass its values(), or a plain object.';
  if (wanted === 'list') return 'a value that is not a list. Use object() for one.';
  return isIterable(value)
    ? 'a list where one row belongs. Use objects() for a list.'
    : `a ${typeof value} where a row belongs. Pass the row itself, or use field() for a plain value.`;
}
