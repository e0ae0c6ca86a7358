// Picks the case of `variants` that presents a row.

import { show } from '../../errors/wording.js';
import { isThenable } from '../../json/values.js';
import { markHandled } from '../../json/promises.js';
import { listCases, type Declaration } from './declaration.js';
import { findVersionedRow } from './downgrades/versioned-row.js';
import { describeUnexpected } from './rows.js';

type OnUnknown<T> = (by: readonly string[], tag: unknown) => T;

/** The case of `variants` that presents a row. Any other presenter is its own only case. */
export function selectCase(
  declaration: Declaration,
  row: unknown,
  refuse: (what: string) => never,
): Declaration {
  return pickCase(declaration, row, (by, tag) => {
    if (isThenable(row) || typeof row !== 'object') return refuse(describeUnexpected(row, 'row'));
    return refuse(
      `a row whose "${by.join('/')}" is ${show(markHandled(tag))}. Add that to the cases of variants(), or filter such rows out.`,
    );
  });
}

/** The same, but returns undefined for a row of no case. */
export const findCase = (declaration: Declaration, row: unknown): Declaration | undefined =>
  pickCase(declaration, row, () => undefined);

function pickCase<T>(declaration: Declaration, row: unknown, onUnknown: OnUnknown<T>): Declaration | T {
  const { union } = declaration;
  if (!union) return declaration;
  const tag = readTag(declaration, union.by, row);
  const selected = union.cases.get(String(tag));
  return selected ? pickCase(selected, row, onUnknown) : onUnknown(union.by, tag);
}

/** Reads the discriminator as it was before the downgrades of the row's case, unless a copy of the row replaced it. */
function readTag(declaration: Declaration, by: readonly string[], row: unknown): unknown {
  const tag = readPath(row, by);
  const versioned = findVersionedRow(row);
  if (!versioned || tag !== readPath(versioned.proxy, by)) return tag;
  const isCase = listCases(declaration).some(({ fields }) => fields === versioned.plan.block);
  return isCase ? readTag(declaration, by, versioned.row) : tag;
}

const readPath = (row: unknown, path: readonly string[]): unknown =>
  path.reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], row);
