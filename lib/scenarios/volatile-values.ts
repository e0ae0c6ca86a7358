// Names the type of a value that a recording cannot store literally.
import type { ValueType } from './recording-format.js';
import { detectTimeFormat, MAX_RUN_GAP_MS, toMilliseconds } from './values/times.js';

/** Whether a value is too long to equal another value, or to appear inside one, by chance. */
export const isDistinctive = (value: unknown): boolean => String(value).length >= 8;

export function getJsonType(value: unknown): ValueType {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : (typeof value as ValueType);
}

/** The narrowest type that the values of two runs share. */
export function findCommonType(first: unknown, second: unknown): ValueType {
  if (getJsonType(first) !== getJsonType(second) || first === null) return 'anything';
  const format = detectTimeFormat(first);
  if (!format || format !== detectTimeFormat(second)) return getJsonType(first);
  // A random number can be as large as a timestamp, but two random numbers are not within minutes of each
  // other.
  const gap = Math.abs(toMilliseconds(first) - toMilliseconds(second));
  return typeof first === 'string' || gap < MAX_RUN_GAP_MS ? format : 'number';
}

export const hasType = (value: unknown, type: ValueType): boolean =>
  type === 'anything' || type === getJsonType(value) || type === detectTimeFormat(value);
