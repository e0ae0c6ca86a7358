import { isThenable } from '../../json/values.js';
import { setOwn } from '../../json/value-path.js';
import { markAllHandled } from '../../json/promises.js';
import { toPlainRow } from './downgrades/versioned-row.js';
import { isAsyncIterable, isIterable, AWAIT_ADVICE } from './rows.js';

const MAX_DEPTH = 1000;

/**
 * Returns a function that prepares a value with no declared fields or type for JSON. The function returns the value
 * itself, or a copy if JSON would lose part of it: a bigint becomes a string, a `Map` an object, and another iterable
 * an array.
 */
export function createJsonConverter(fail: (problem: string) => never): (value: unknown) => unknown {
  function convert(value: unknown, depth: number): unknown {
    if (typeof value === 'bigint') return 'toJSON' in BigInt.prototype ? value : String(value);
    if (typeof value !== 'object' || value === null) return value;
    if (isThenable(value)) return fail(`holds a promise. ${AWAIT_ADVICE}`);
    const plain = toPlainRow(value);
    if (plain !== value) return convert(plain, depth);
    if (typeof (value as { toJSON?: unknown }).toJSON === 'function' || ArrayBuffer.isView(value))
      return value;
    if (depth > MAX_DEPTH) return fail('holds itself. Use object() to pick its fields.');
    if (Array.isArray(value)) return convertArray(value, depth + 1);
    if (value instanceof Map) return convertObject(Object.fromEntries(value) as object, depth + 1);
    if (isIterable(value) && Object.keys(value).length === 0) return convertArray([...value], depth + 1);
    if (isAsyncIterable(value)) return fail(`holds an async iterable. ${AWAIT_ADVICE}`);
    return convertObject(value, depth + 1);
  }

  function convertArray(array: readonly unknown[], depth: number): unknown {
    let copy: unknown[] | undefined;
    for (let i = 0; i < array.length; i++) {
      const item = convert(array[i], depth);
      if (Object.is(item, array[i])) continue;
      copy ??= [...array];
      copy[i] = item;
    }
    return copy ?? array;
  }

  function convertObject(object: object, depth: number): unknown {
    let copy: object | undefined;
    for (const key of Object.keys(object)) {
      const original = (object as Record<string, unknown>)[key];
      const converted = convert(original, depth);
      if (Object.is(converted, original)) continue;
      copy ??= { ...object };
      setOwn(copy, key, converted);
    }
    return copy ?? object;
  }

  return (value) => {
    try {
      return convert(value, 0);
    } catch (error) {
      markAllHandled(value);
      throw error;
    }
  };
}
