import type { JsonSchema } from '../definitions.js';
import { adds, breaks, changes, type SchemaDifference } from './schema-difference.js';
import { givenFor, json, matches, missingFrom } from './schema-keywords.js';

interface Limited {
  readonly type: string;
  readonly parts: readonly JsonSchema[];
}

/** One end of a range. `at` is negated for an upper end, so that more is tighter at both. */
interface Bound {
  readonly keyword?: string;
  readonly written?: number;
  readonly at: number;
  readonly isOpen: boolean;
}

type End = 'min' | 'max';

const MEASURES = new Map([
  ['string', 'Length'],
  ['array', 'Items'],
  ['object', 'Properties'],
]);
const isNumeric = (type: string): boolean => type === 'number' || type === 'integer';
const tightness = (a: Bound, b: Bound): number =>
  a.at === b.at ? Number(a.isOpen) - Number(b.isOpen) : a.at - b.at;

export const isWhole = (given: Limited): boolean =>
  given.type === 'integer' ||
  (given.type === 'number' && givenFor(given, 'multipleOf').some(Number.isInteger));

function isMultiple(value: number, step: number): boolean {
  if (Number.isInteger(value) && Number.isInteger(step)) return value % step === 0;
  // In floating point, 0.3 / 0.1 is not quite 3.
  const times = value / step;
  return Math.abs(times - Math.round(times)) <= Math.abs(times) * 4 * Number.EPSILON;
}

/** The tightest bound at one end. Among whole numbers, "above 0" is "at least 1". */
export function boundOf(given: Limited, end: End, amongWhole = isWhole(given)): Bound {
  const measure = MEASURES.get(given.type);
  const ofNumbers = end === 'min' ? ['minimum', 'exclusiveMinimum'] : ['maximum', 'exclusiveMaximum'];
  const keywords = measure ? [end + measure] : isNumeric(given.type) ? ofNumbers : [];
  const bounds = keywords.flatMap((keyword) =>
    givenFor<number>(given, keyword).map((written): Bound => {
      const [at, isOpen] = [end === 'min' ? written : -written, keyword.startsWith('exclusive')];
      if (!amongWhole || Math.abs(at) > Number.MAX_SAFE_INTEGER) return { keyword, written, at, isOpen };
      return { keyword, written, at: isOpen ? Math.floor(at) + 1 : Math.ceil(at), isOpen: false };
    }),
  );
  const none = { at: measure && end === 'min' ? 0 : -Infinity, isOpen: false };
  return bounds.reduce((a, b) => (tightness(b, a) > 0 ? b : a), none);
}

/** Whether no value is within the bounds of both. */
export function areApart(a: Limited, b: Limited): boolean {
  const isAbove = (min: Bound, max: Bound): boolean =>
    min.at > -max.at || (min.at === -max.at && (min.isOpen || max.isOpen));
  return isAbove(boundOf(a, 'min'), boundOf(b, 'max')) || isAbove(boundOf(b, 'min'), boundOf(a, 'max'));
}

/** Whether a string or a number keeps the limits. It is `undefined` when that depends on a format. */
export function keepsLimits(given: Limited, value: unknown): boolean | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return true;
  const size = typeof value === 'string' ? [...value].length : value;
  const isWithin = (end: End, at: number): boolean =>
    tightness({ at, isOpen: false }, boundOf(given, end)) >= 0;
  const results =
    typeof value === 'string'
      ? givenFor(given, 'pattern').map((pattern) => matches(pattern, value))
      : givenFor<number>(given, 'multipleOf').map((step) => isMultiple(value, step));
  if (!isWithin('min', size) || !isWithin('max', -size) || results.includes(false)) return false;
  const isUnsure =
    results.includes(undefined) || given.parts.some((part) => 'format' in part || 'x-pattern' in part);
  return isUnsure ? undefined : true;
}

/** Compares bounds, patterns and the like. With `onlyFormats`, the rest is known to hold. */
export function diffLimits(
  older: Limited,
  newer: Limited,
  isInput: boolean,
  onlyFormats: boolean,
): SchemaDifference[] {
  const [sent, taken] = isInput ? [older, newer] : [newer, older];
  const judge = (what: string, isSafe: boolean): SchemaDifference =>
    isSafe ? adds(what) : isInput ? breaks(what, 'Keep within it.') : changes(what);

  const bounds = (['min', 'max'] as const).flatMap((end) => {
    const [a, b] = [older, newer].map((each) => boundOf(each, end, isWhole(sent))) as [Bound, Bound];
    const order = isInput ? tightness(a, b) : tightness(b, a);
    if (order === 0) return [];
    // Zod gives every integer the bounds of a safe one, which no client means to pass.
    const isOnlySafeRange = [a, b].every(({ at }) => at <= -Number.MAX_SAFE_INTEGER);
    if (isOnlySafeRange) return order > 0 ? [] : [changes(wordBound(a, b))];
    return [judge(wordBound(a, b), order > 0)];
  });

  const ofType =
    { string: ['pattern'], array: ['uniqueItems'] }[sent.type] ??
    (isNumeric(sent.type) ? ['multipleOf'] : []);
  const formats = sent.type === 'string' ? ['format', 'x-pattern'] : isNumeric(sent.type) ? ['format'] : [];
  const rules = [...formats, ...(onlyFormats ? [] : ofType)].flatMap((keyword) => {
    const given = (side: Limited): unknown[] =>
      [...new Set(givenFor(side, keyword))].filter((each) => each !== false);
    const [a, b] = [given(older), given(newer)];
    if (missingFrom(a, b).length + missingFrom(b, a).length === 0) return [];
    if (keyword === 'format' && !isInput && missingFrom(a, b).length > 0)
      return [
        breaks(
          `changes its format from ${listed(a)} to ${b.length ? listed(b) : 'none'}`,
          'Parse the new format.',
        ),
      ];
    const steps = [...given(sent), ...(isWhole(sent) ? [1] : [])] as number[];
    const isImplied = (rule: unknown): boolean =>
      keyword === 'multipleOf' && steps.some((step) => isMultiple(step, rule as number));
    return [judge(wordRule(keyword, a, b), missingFrom(given(taken), given(sent)).every(isImplied))];
  });
  return [...(onlyFormats ? [] : bounds), ...rules];
}

const listed = (values: readonly unknown[]): string => json(values.length === 1 ? values[0] : values);

export const wordRule = (keyword: string, older: readonly unknown[], newer: readonly unknown[]): string =>
  newer.length === 0
    ? `has no ${keyword} any more`
    : `has ${keyword} ${listed(newer)}${older.length === 0 ? '' : ` instead of ${listed(older)}`}`;

function wordBound(older: Bound, newer: Bound): string {
  if (!newer.keyword) return `has no ${older.keyword} any more`;
  const was = older.keyword === newer.keyword ? older.written : `${older.keyword} ${older.written}`;
  return `has ${newer.keyword} ${newer.written}${older.keyword ? ` instead of ${was}` : ''}`;
}
