import { isRecord } from '../errors/check-options.js';
import { dayOf } from '../versions/lifecycle.js';
import type { JsonSchema } from './json-schema.js';
import type { FieldType } from './presenter-types.js';

interface Conversion {
  readonly schema: JsonSchema;
  /** Code that tests whether `$` needs no converting. */
  readonly ready: string;
  /** Gives nothing when the value cannot be converted. */
  readonly convert: (value: unknown) => unknown;
}

function toNumber(value: unknown): number | undefined {
  const text = toText(value);
  const number = text?.trim() ? Number(text) : NaN;
  return Number.isFinite(number) ? number : undefined;
}

function toText(value: unknown): string | undefined {
  if (value instanceof Date) return toDate(value)?.toISOString();
  // A Decimal or a URL has a text of its own, and a plain object has none.
  return isRecord(value) || Array.isArray(value) || typeof value === 'function' ? undefined : String(value);
}

function toDate(value: unknown): Date | undefined {
  const date =
    value instanceof Date
      ? value
      : typeof value === 'string' || typeof value === 'number'
        ? new Date(value)
        : undefined;
  return date && !Number.isNaN(date.getTime()) ? date : undefined;
}

const BOOLEANS = new Map<unknown, boolean>([
  [0, false],
  [1, true],
  ['false', false],
  ['true', true],
]);

export const FIELD_TYPES: Readonly<Record<FieldType, Conversion>> = {
  string: { schema: { type: 'string' }, ready: 'typeof $ === "string"', convert: toText },
  number: { schema: { type: 'number' }, ready: 'Number.isFinite($)', convert: toNumber },
  integer: {
    schema: { type: 'integer' },
    ready: 'Number.isSafeInteger($)',
    convert: (value) => [toNumber(value)].find(Number.isSafeInteger),
  },
  boolean: {
    schema: { type: 'boolean' },
    ready: 'typeof $ === "boolean"',
    convert: (value) => BOOLEANS.get(value),
  },
  date: {
    schema: { type: 'string', format: 'date' },
    ready: 'false',
    convert: (value) => [toDate(value)].map((date) => date && dayOf(date))[0],
  },
  'date-time': {
    schema: { type: 'string', format: 'date-time' },
    ready: 'false',
    convert: (value) => toDate(value)?.toISOString(),
  },
};
