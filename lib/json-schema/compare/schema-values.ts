import { formatList } from '../../errors/wording.js';
import type { Case } from './schema-cases.js';
import { adds, breaks, changes, type SchemaDifference } from './schema-difference.js';
import { json, missingFrom } from './schema-keywords.js';
import { boundOf, keepsLimits } from './schema-limits.js';

const MAX_LISTED = 64;

/** Every value that a case may have, if they are few. */
export function valuesOf(given: Case): readonly unknown[] | undefined {
  if (given.values) return given.values;
  const possible = (values: unknown[]): unknown[] =>
    values.filter((value) => given.reader.fits(given, value) !== false);
  if (given.type === 'boolean') return possible([true, false]);
  if (given.type === 'null') return possible([null]);
  if (given.type !== 'integer') return undefined;
  const first = boundOf(given, 'min').at;
  const length = -boundOf(given, 'max').at - first + 1;
  return length <= MAX_LISTED ? possible(Array.from({ length }, (_, i) => first + i)) : undefined;
}

/** Whether a case lists its values, and the bounds and patterns of another let each of them by. */
export function keepsLimitsOf(sent: Case, taken: Case): boolean {
  const parts = taken.parts.map(({ format: _, 'x-pattern': __, ...rest }) => rest);
  const keeps = (value: unknown): boolean =>
    typeof value !== 'object' && keepsLimits({ ...taken, parts }, value) === true;
  return sent.values?.every(keeps) ?? false;
}

/** Compares `enum` and `const`. */
export function diffValues(older: Case, newer: Case, isInput: boolean): SchemaDifference[] {
  if (!older.values && !newer.values) return [];
  const [was, is] = [valuesOf(older), valuesOf(newer)];
  const named = (values: readonly unknown[], last?: 'and'): string => formatList(values.map(json), last);
  if (!is) return [isInput ? adds('now takes any value') : changes('may now be any value')];
  if (!was)
    return [
      isInput
        ? breaks(`now takes only ${named(is)}`, 'Send one of those.')
        : adds(`is now always ${named(is)}`),
    ];

  const [lost, gained] = [missingFrom(was, is), missingFrom(is, was)];
  if (isInput)
    return [
      ...(lost.length ? [breaks(`no longer takes ${named(lost)}`, 'Send another value.')] : []),
      ...(gained.length ? [adds(`also takes ${named(gained, 'and')}`)] : []),
    ];
  if (lost.length && gained.length)
    return [breaks(`is ${named(gained)} instead of ${named(lost)}`, 'Expect the new value.')];
  if (gained.length) return [changes(`may also be ${named(gained)}`)];
  return lost.length ? [adds(`is no longer ever ${named(lost)}`)] : [];
}
