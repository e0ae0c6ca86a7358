import { formatDay } from '../../versions/lifecycle.js';
import { isoTime } from './iso-time.js';

/** What the values of Luxon, Day.js, Moment and Temporal offer, between them. */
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

const ask = (value: object, method: unknown): unknown =>
  typeof method === 'function' ? method.call(value) : undefined;

/** The moment that a value stands for. A time with no zone, as Temporal has, stands for none. */
function toDate(value: unknown): Date | undefined {
  const given =
    typeof value === 'object' && value !== null && !(value instanceof Date) ? unwrap(value) : value;
  const date = typeof given === 'string' || typeof given === 'number' ? new Date(given) : given;
  return date instanceof Date && !Number.isNaN(date.getTime()) ? date : undefined;
}

function unwrap(value: LibraryDate): unknown {
  if (value[Symbol.toStringTag] === 'Temporal.PlainDate') return temporalDay(value);
  return value.epochMilliseconds ?? ask(value, value.toJSDate ?? value.toDate);
}

/** `2027-01-01T00:00:00.000Z`. */
export function toTime(value: unknown): string | undefined {
  const date = toDate(value);
  return date && isoTime(date);
}

/** `2027-01-01`. A value that knows its own day keeps it, and any other has its day in UTC. */
export function toDay(value: unknown): string | undefined {
  const own = ownDay(value);
  const date = toDate(own ?? value);
  const day = date && formatDay(date);
  // `Date` would turn 30 February into a day in March.
  return own === undefined || own === day ? day : undefined;
}

function ownDay(value: unknown): unknown {
  if (typeof value === 'string')
    return WITHOUT_ZONE.test(value) && toDate(value) ? value.slice(0, 10) : undefined;
  if (typeof value !== 'object' || value === null || value instanceof Date) return undefined;
  const given: LibraryDate = value;
  if (TEMPORAL_DAY.test(given[Symbol.toStringTag] ?? '')) return temporalDay(value);
  if (given.toISODate) return ask(value, given.toISODate);
  // Not `format`, which writes the digits of a locale.
  const [year, month, day] = [given.year, given.month, given.date].map((method) =>
    Number(ask(value, method)),
  );
  const parts = [year!, month! + 1, day!];
  if (!parts.every(Number.isInteger)) return undefined;
  return parts.map((part, i) => String(part).padStart(i ? 2 : 4, '0')).join('-');
}

/** Its text is in the ISO calendar, whichever it counts in. */
const temporalDay = (value: unknown): string | undefined => DAY.exec(String(value))?.[0];
