// Recognises the values that a recording must not store literally, which are times and secrets, and names
// their types.
import type { ValuePath } from '../json/value-path.js';
import type { TimeFormat, ValueType } from './recording-format.js';

export const DAY_MS = 86_400_000;
/** Wide enough for "today" in any time zone, and for "yesterday" and "tomorrow" in most. */
const NEAR_MS = 2 * DAY_MS;
/** The most that the clock is expected to advance between two runs of a scenario. */
export const MAX_RUN_GAP_MS = 600_000;

const DATE_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
/** Finds `2030-01-31`, `31 Jan 2030` and `January 31, 2030` inside a string. */
const DATES = /(?<!\d)\d{4}-\d\d-\d\d(?!\d)|\b\d\d [A-Z][a-z]{2} \d{4}\b|\b[A-Z][a-z]{2,8} \d\d?,? \d{4}\b/g;
const JWT = /\beyJ[\w-]{8,}\.[\w-]{2,}\.[\w-]*/;
const SECRET_NAME = /(?:token|secret|api[-_]?key)$/i;

export const containsJwt = (value: unknown): boolean => typeof value === 'string' && JWT.test(value);

/** Whether a value is too long to equal another value, or to appear inside one, by chance. */
export const isDistinctive = (value: unknown): boolean => String(value).length >= 8;

/**
 * The format of a value that looks like a time. A number looks like one if it falls in the years 2001 to
 * 2286.
 */
export function detectTimeFormat(value: unknown): TimeFormat | undefined {
  if (typeof value === 'string') {
    if (Number.isNaN(Date.parse(value))) return undefined;
    if (DATE_TIME.test(value)) return 'date-time';
    return DATE.test(value) ? 'date' : undefined;
  }
  if (typeof value !== 'number') return undefined;
  if (value >= 1e9 && value < 1e10) return 'unix-seconds';
  return value >= 1e12 && value < 1e13 ? 'unix-milliseconds' : undefined;
}

export function toMilliseconds(time: unknown): number {
  if (typeof time !== 'number') return Date.parse(String(time));
  return detectTimeFormat(time) === 'unix-seconds' ? time * 1000 : time;
}

export function fromMilliseconds(milliseconds: number, format: TimeFormat): string | number {
  if (format === 'unix-milliseconds') return milliseconds;
  if (format === 'unix-seconds') return Math.floor(milliseconds / 1000);
  return new Date(milliseconds).toISOString().slice(0, format === 'date' ? 10 : undefined);
}

export const isNear = (milliseconds: number, now: number): boolean => Math.abs(milliseconds - now) <= NEAR_MS;

/**
 * Whether a value is, or contains, a time near `now`. Two runs today may agree on such a value, but a replay
 * next year will not.
 */
export function containsCurrentTime(value: unknown, path: ValuePath, now: number): boolean {
  const bounds = [now - NEAR_MS, now + NEAR_MS].map((time) => new Date(time).toISOString());
  const isYear = /^(?:current_?)?year$/i.test(String(path.at(-1)));
  if (isYear) return bounds.some((time) => time.slice(0, 4) === String(value));

  const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof number === 'number')
    return detectTimeFormat(number) !== undefined && isNear(toMilliseconds(number), now);
  if (typeof value !== 'string') return false;

  const isCurrentMonth = bounds.some((time) => time.slice(0, 7) === value);
  return isCurrentMonth || (value.match(DATES) ?? []).some((date) => isNear(Date.parse(date), now));
}

/** A token that is signed, or made from fixed data, can be the same in two runs and still be a secret. */
export function looksSecret(value: unknown, path: ValuePath): boolean {
  if (typeof value !== 'string') return false;
  if (containsJwt(value)) return true;
  const isCookie = path[1] === 'set-cookie' && path.at(-1) === 'value';
  return (isCookie || SECRET_NAME.test(String(path.at(-1)))) && /^\S{16,}$/.test(value);
}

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
