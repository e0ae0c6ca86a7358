import { isThenable } from '../../json/values.js';
import { setOwn } from '../../json/value-path.js';
import { defuseAll } from '../../json/promises.js';
import { isAsyncIterable, isIterable, WAIT } from './rows.js';

const MAX_DEPTH = 1000;

/**
 * Makes the check of a value that is shown whole. It gives the value itself, or a copy where JSON would lose a part:
 * a bigint becomes its digits, a `Map` an object and another iterable a list.
 */
export function wholeValue(fail: (problem: string) => never): (value: unknown) => unknown {
  function shown(value: unknown, depth: number): unknown {
    if (typeof value === 'bigint') return 'toJSON' in BigInt.prototype ? value : String(value);
    if (typeof value !== 'object' || value === null) return value;
    if (isThenable(value)) return fail(`holds a promise. ${WAIT}`);
    if (typeof (value as { toJSON?: unknown }).toJSON === 'function' || ArrayBuffer.isView(value))
      return value;
    if (depth > MAX_DEPTH) return fail('holds itself. Use object() to pick its fields.');
    if (Array.isArray(value)) return items(value, depth + 1);
    if (value instanceof Map) return members(Object.fromEntries(value) as object, depth + 1);
    if (isIterable(value) && Object.keys(value).length === 0) return items([...value], depth + 1);
    if (isAsyncIterable(value)) return fail(`holds an async iterable. ${WAIT}`);
    return members(value, depth + 1);
  }

  function items(list: readonly unknown[], depth: number): unknown {
    let copy: unknown[] | undefined;
    for (let i = 0; i < list.length; i++) {
      const item = shown(list[i], depth);
      if (!Object.is(item, list[i])) (copy ??= [...list])[i] = item;
    }
    return copy ?? list;
  }

  function members(holder: object, depth: number): unknown {
    let copy: object | undefined;
    for (const key of Object.keys(holder)) {
      const given = (holder as Record<string, unknown>)[key];
      const member = shown(given, depth);
      if (!Object.is(member, given)) setOwn((copy ??= { ...holder }), key, member);
    }
    return copy ?? holder;
  }

  return (value) => {
    try {
      return shown(value, 0);
    } catch (error) {
      defuseAll(value);
      throw error;
    }
  };
}
