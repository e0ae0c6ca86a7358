import { isRecord } from '../../json/values.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { toDay, toTime } from './date-values.js';
import type { FieldType } from './presenter-types.js';

interface Conversion {
  readonly schema: JsonSchema;
  /** Code that tests whether `$` needs no converting. */
  readonly ready: string;
  /** Gives nothing when the value cannot be converted. */
  readonly convert: (value: unknown) => unknown;
}

const DECIMAL = /^[+-]?(\d*)(?:\.(\d*))?(?:e[+-]?\d+)?$/i;

/** The digits of a number's text, without the zeros at either end. */
function digitsOf(text: string): string | undefined {
  const [matched, whole = '', fraction = ''] = DECIMAL.exec(text) ?? [];
  return matched && (/[1-9](?:\d*[1-9])?/.exec(whole + fraction)?.[0] ?? '');
}

/** Gives nothing if JSON would show other digits than the value has. A long fraction, such as an average, may be allowed. */
function toNumber(value: unknown, roundsFractions = false): number | undefined {
  const text = toText(value)?.trim();
  const number = text ? Number(text) : NaN;
  if (!text || !Number.isFinite(number)) return undefined;
  if (String(number) === text || (roundsFractions && Math.abs(number) <= Number.MAX_SAFE_INTEGER))
    return number;
  const digits = digitsOf(text);
  const isExact = digits === undefined ? Number.isSafeInteger(number) : digits === digitsOf(String(number));
  return isExact ? number : undefined;
}

function toText(value: unknown): string | undefined {
  if (value instanceof Date) return toTime(value);
  // A Decimal or a URL has a text of its own, and a plain object has none.
  if (isRecord(value) || Array.isArray(value) || typeof value === 'function') return undefined;
  const text = String(value);
  return typeof value === 'object' && text.startsWith('[object ') ? undefined : text;
}

const BOOLEANS = new Map<unknown, boolean>([
  [0, false],
  [1, true],
  ['false', false],
  ['true', true],
]);

export const FIELD_TYPES: Readonly<Record<FieldType, Conversion>> = {
  string: { schema: { type: 'string' }, ready: 'typeof $ === "string"', convert: toText },
  number: {
    schema: { type: 'number' },
    ready: 'Number.isFinite($)',
    convert: (value) => toNumber(value, true),
  },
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
    convert: toDay,
  },
  'date-time': {
    schema: { type: 'string', format: 'date-time' },
    ready: 'false',
    convert: toTime,
  },
};
