// Converts the values of `date` and `date-time` fields, including those of date libraries.

import { formatDay } from '../../versions/lifecycle.js';
import { formatIsoTime } from './iso-time.js';

/** The properties that we read from values of Luxon, Day.js, Moment and Temporal. */
interface LibraryDate {
  readonly [Symbol.toStringTag]?: string;
  readonly epochMilliseconds?: unknown;
  readonly toJSDate?: unknown;
  readonly toDate?: unknown;
  readonly toISODate?: unknown;
  readonly year?: unknown;
  readonly month?: unknown;
  readonly date?: unknown;
}

const DAY = /^\d{4}-\d\d-\d\d/;
const WITHOUT_ZONE = /^\d{4}-\d\d-\d\d(?:[T ][\d:.]+)?$/;
const TEMPORAL_DAY = /^Temporal\.(?:PlainDate|PlainDateTime|ZonedDateTime)$/;

const callIfFunction = (value: object, method: unknown): unknown =>
  typeof method === 'function' ? method.call(value) : undefined;

/** The instant that a value represents. Returns undefined for a Temporal time that has no zone. */
function toDate(value: unknown): Date | undefined {
  const given =
    typeof value === 'object' && value !== null && !(value instanceof Date)
      ? unwrapLibraryDate(value)
      : value;
  const date = typeof given === 'string' || typeof given === 'number' ? new Date(given) : given;
  return date instanceof Date && !Number.isNaN(date.getTime()) ? date : undefined;
}

function unwrapLibraryDate(value: LibraryDate): unknown {
  if (value[Symbol.toStringTag] === 'Temporal.PlainDate') return getTemporalDay(value);
  return value.epochMilliseconds ?? callIfFunction(value, value.toJSDate ?? value.toDate);
}

/** Formats a value as `2027-01-01T00:00:00.000Z`. */
export function toDateTimeString(value: unknown): string | undefined {
  const date = toDate(value);
  return date && formatIsoTime(date);
}

/**
 * Formats a value as `2027-01-01`. A value that has its own calendar day keeps it, and any other uses its day in UTC.
 */
export function toDateString(value: unknown): string | undefined {
  const own = findOwnDay(value);
  const date = toDate(own ?? value);
  const day = date && formatDay(date);
  // `Date` would turn 30 February into a day in March.
  return own === undefined || own === day ? day : undefined;
}

function findOwnDay(value: unknown): unknown {
  if (typeof value === 'string')
    return WITHOUT_ZONE.test(value) && toDate(value) ? value.slice(0, 10) : undefined;
  if (typeof value !== 'object' || value === null || value instanceof Date) return undefined;
  const given: LibraryDate = value;
  if (TEMPORAL_DAY.test(given[Symbol.toStringTag] ?? '')) return getTemporalDay(value);
  if (given.toISODate) return callIfFunction(value, given.toISODate);
  // Day.js and Moment. Their `format` is no use here, because it writes a locale's digits.
  const [year, month, day] = [given.year, given.month, given.date].map((method) =>
    Number(callIfFunction(value, method)),
  );
  const parts = [year!, month! + 1, day!];
  if (!parts.every(Number.isInteger)) return undefined;
  return parts.map((part, i) => String(part).padStart(i ? 2 : 4, '0')).join('-');
}

/** A Temporal value's string is in the ISO calendar, whichever calendar the value uses. */
const getTemporalDay = (value: unknown): string | undefined => DAY.exec(String(value))?.[0];
