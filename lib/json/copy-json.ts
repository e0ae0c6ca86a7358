import { types } from 'node:util';
import { fitsDouble } from './values.js';
import { setOwn } from './value-path.js';

const CYCLE_CHECK_DEPTH = 200;

const { isRawJSON } = JSON as { isRawJSON?: (value: unknown) => value is { rawJSON: string } };

/**
 * Returns what `JSON.parse(JSON.stringify(value))` would, without building the string. The one exception is a
 * `JSON.rawJSON` number that parsing would round, which is kept as it is.
 */
export const copyJson = (value: unknown): unknown => copyValue(value, '', 0);

function copyValue(value: unknown, key: string | number, depth: number): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value == null) return value;
  // Adding 0 turns -0 into 0.
  if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : null;
  // A value this deep may be circular. If it is, `JSON.stringify` throws the usual error.
  if (depth === CYCLE_CHECK_DEPTH) JSON.stringify(value);

  const { toJSON } = value as { toJSON?: unknown };
  const data: unknown = typeof toJSON === 'function' ? toJSON.call(value, String(key)) : value;
  if (typeof data === 'function' || typeof data === 'symbol') return undefined;
  if (typeof data === 'bigint') return roundTrip(data);
  if (typeof data !== 'object' || data === null) return copyValue(data, key, depth);
  if (Array.isArray(data)) return copyArray(data, depth + 1);
  if (Object.getPrototypeOf(data) !== Object.prototype) {
    if (types.isBoxedPrimitive(data)) return roundTrip(data);
    if (isRawJSON?.(data)) return fitsDouble(data.rawJSON) ? roundTrip(data) : data;
  }
  return copyObject(data as Record<string, unknown>, depth + 1);
}

function copyArray(items: readonly unknown[], depth: number): unknown[] {
  const copy: unknown[] = [];
  for (let i = 0; i < items.length; i++) copy.push(copyValue(items[i], i, depth) ?? null);
  return copy;
}

function copyObject(object: Record<string, unknown>, depth: number): object {
  const copy = {};
  for (const key of Object.keys(object)) {
    const value = copyValue(object[key], key, depth);
    if (value !== undefined) setOwn(copy, key, value);
  }
  return copy;
}

const roundTrip = (value: unknown): unknown => JSON.parse(JSON.stringify(value));
