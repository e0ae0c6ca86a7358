// Turns a presenter's declaration into a function for one version and view.

import { show } from '../../errors/wording.js';
import { isThenable, remember } from '../../json/values.js';
import type { Version } from '../../versions/version.js';
import { setOwn } from '../../json/value-path.js';
import { markHandled, markAllHandled } from '../../json/promises.js';
import {
  getAssociatedDeclaration,
  listCases,
  listVisibleFields,
  type Declaration,
  type FieldDeclaration,
  type FieldDeclarations,
} from './declaration.js';
import { RowFunctionGenerator, type PresentNested, type PresentRow, type Refuse } from './generate-code.js';
import type { PresentOptions } from './presenter-types.js';
import { AWAIT_ADVICE, describeUnexpected, isCollection } from './rows.js';
import { compileDowngrades, type RunDowngrades } from './run-downgrades.js';

/** Compiles a whole presenter. For `variants`, the function picks each row's case. */
export function compilePresenter(
  declaration: Declaration,
  version: Version,
  view: string | undefined,
  refuse: Refuse,
): PresentRow {
  if (!declaration.union) return compileBlock(declaration.fields, version, view, refuse);
  const byCase = new Map(
    listCases(declaration).map((each) => [each, compileBlock(each.fields, version, view, refuse)]),
  );
  return (row, options) => byCase.get(selectCase(declaration, row, refuse))!(row, options);
}

/** Compiles the fields of one block. The function runs the block's downgrades before it reads any field. */
export function compileBlock(
  block: FieldDeclarations,
  version: Version,
  view: string | undefined,
  refuse: Refuse,
): PresentRow {
  const generator = new RowFunctionGenerator(version, compileDowngrades(block, version), (field) =>
    compileNested(field, version, view),
  );
  return generator.generate(listVisibleFields(block, version, view), refuse);
}

/** The case of `variants` that presents a row. Any other presenter is its own only case. */
export function selectCase(declaration: Declaration, row: unknown, refuse: Refuse): Declaration {
  const { union } = declaration;
  if (!union) return declaration;
  const tag = union.by.reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], row);
  const selected = union.cases.get(String(tag));
  if (selected) return selectCase(selected, row, refuse);
  if (isThenable(row) || typeof row !== 'object') return refuse(describeUnexpected(row, 'row'));
  return refuse(
    `a row whose "${union.by.join('/')}" is ${show(markHandled(tag))}. Add that to the cases of variants(), or filter such rows out.`,
  );
}

export function presentEach(
  rows: readonly unknown[],
  presentRow: PresentRow,
  options: PresentOptions,
): unknown[] {
  try {
    return rows.map((row) => (row == null ? null : presentRow(row, options)));
  } catch (error) {
    markAllHandled(rows);
    throw error;
  }
}

function compileNested(field: FieldDeclaration, version: Version, view: string | undefined): PresentNested {
  const { kind, name, location, owner } = field;
  const refuse: Refuse = (what) => location.fail(`${kind}("${name}") of ${owner} got ${what}`);
  let compiled = field.fields && compileBlock(field.fields, version, view, refuse);
  // An association is compiled on first use, because it may lead back to this presenter.
  function getCompiled(): PresentRow {
    compiled ??= compilePresenter(getAssociatedDeclaration(field), version, field.view, refuse);
    return compiled;
  }

  if (kind === 'objects') {
    if (field.hashKey !== undefined) return compileHash(field, version, getCompiled, refuse);
    return (rows, options) => presentEach(toRows(rows, refuse), getCompiled(), options);
  }
  if (!field.inline) return compiled ?? ((row, options) => getCompiled()(row, options));
  const nullKeys = field.nullable ? listInlinedKeys(field, version, view) : [];
  const nulls = Object.fromEntries(nullKeys.map((key) => [key, null]));
  return (row, options) => (row == null ? nulls : getCompiled()(row, options));
}

/** Compiles `objects` with a `hashKey`, which presents its rows as the values of an object. */
function compileHash(
  field: FieldDeclaration,
  version: Version,
  getCompiled: () => PresentRow,
  refuse: Refuse,
): PresentNested {
  const { hashKey, name, location } = field;
  const downgradesByBlock = new Map<FieldDeclarations, RunDowngrades | null>();

  /** The key is read from the downgraded row, as the fields are. */
  function downgradeRow(row: unknown, options: PresentOptions): unknown {
    const block = field.fields ?? selectCase(getAssociatedDeclaration(field), row, refuse).fields;
    const runDowngrades = remember(downgradesByBlock, block, () => compileDowngrades(block, version) ?? null);
    return runDowngrades ? runDowngrades(row, options).proxy : row;
  }

  function readKey(row: Record<string, unknown>, options: PresentOptions): string {
    const key = typeof hashKey === 'function' ? hashKey(row, options, version) : row[hashKey!];
    if (typeof key === 'string') return key;
    if (isThenable(row)) refuse(describeUnexpected(row, 'row'));
    if (key == null) location.fail(`An item of "${name}" has no hashKey. Filter it out in "source".`);
    if (isThenable(markHandled(key))) refuse(`a promise for a hashKey. ${AWAIT_ADVICE}`);
    const text = String(key);
    return text.startsWith('[object ') ? refuse('an object for a hashKey. Give a string or a number.') : text;
  }

  return (rows, options) => {
    const hash = {};
    const addRow: PresentRow = (row) => {
      const key = readKey(downgradeRow(row, options) as Record<string, unknown>, options);
      setOwn(hash, key, getCompiled()(row, options));
      return hash;
    };
    presentEach(toRows(rows, refuse), addRow, options);
    return hash;
  };
}

function toRows(value: unknown, refuse: Refuse): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return isCollection(value) ? [...value] : refuse(describeUnexpected(value, 'list'));
}

/** The keys that an inline object adds to its parent, apart from those that depend on an `if`. */
function listInlinedKeys(field: FieldDeclaration, version: Version, view: string | undefined): string[] {
  const innerView = field.fields ? view : field.view;
  const blocks = field.fields
    ? [field.fields]
    : listCases(getAssociatedDeclaration(field)).map((each) => each.fields);
  return blocks
    .flatMap((block) => listVisibleFields(block, version, innerView))
    .filter((inner) => !inner.if)
    .flatMap((inner) => (inner.inline ? listInlinedKeys(inner, version, innerView) : inner.name));
}
