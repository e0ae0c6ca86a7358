// Runs downgrades in 'version' order. A row runs its own downgrades newest first, and its nested rows catch up with it
// whenever they are read. So at one version a parent's downgrade runs before those of its nested rows.

import { isThenable, remember } from '../../../json/values.js';
import { NEWEST, type Version } from '../../../versions/version.js';
import { runsFor } from '../../step.js';
import { getAssociatedDeclaration, type FieldDeclaration, type FieldDeclarations } from '../declaration.js';
import type { PresentNested } from '../generate-code.js';
import type { PresentOptions } from '../presenter-types.js';
import { countKeys, isCollection, isIterable, listSourceKeys } from '../rows.js';
import { findCase } from '../select-case.js';
import {
  findNestedKeys,
  getInnerView,
  getNestedKey,
  listNestedSteps,
  listOwnSteps,
  listStepsFrom,
} from './nested-keys.js';
import type { RunDowngrades } from './run-downgrades.js';
import { SourceCall } from './source-call.js';
import {
  findVersionedRow,
  isOlder,
  observe,
  VersionedRow,
  type Conversion,
  type RowPlan,
} from './versioned-row.js';

type Convert = (value: unknown, conversion: Conversion) => unknown;
type Source = (row: Record<string, unknown>, options: PresentOptions, version: Version) => unknown;

/** The rows of each iterator that has been read, since it yields them only once. */
const iteratorRows = new WeakMap<object, readonly unknown[]>();

/** Converts rows for one client. */
export class VersionOrder {
  readonly #plans = new Map<FieldDeclarations, Map<string | undefined, RowPlan>>();

  constructor(readonly version: Version) {}

  /** Returns a function that converts a block's row to the client's version, or undefined if no downgrade applies. */
  compileDowngrades(block: FieldDeclarations, view: string | undefined): RunDowngrades | undefined {
    const { version } = this;
    if (!listStepsFrom(block).some((step) => runsFor(version, step))) return undefined;
    const plan = this.#getPlan(block, view);
    return (row, options) => {
      const { proxy } = convertRow(Object(row) as object, plan, { from: NEWEST, to: version, options });
      return { patch: proxy, proxy };
    };
  }

  /** Wraps the `source` function of an `object` or `objects` field, so that the rows it returns are converted once. */
  compileSource(field: FieldDeclaration, view: string | undefined): Source | undefined {
    const { source } = field;
    if (typeof source !== 'function' || listNestedSteps(field, this.version).length === 0) return undefined;
    const convert = this.#compileConversion(field, view);
    return (row, options, version) => {
      const call = new SourceCall(field, row);
      // A generator runs only when its rows are listed.
      const value = observe(call, () => {
        const result = source(row, options, version);
        return field.kind === 'objects' && isCollection(result) ? listRows(result) : result;
      });
      if (Array.isArray(value)) call.checkList(value);
      return convert(value, { from: NEWEST, to: version, options, call });
    };
  }

  /**
   * For a field that shows a key which another field's downgrades convert: returns a function that converts the key's
   * rows with this field's downgrades instead.
   */
  compileRepeatedKey(
    field: FieldDeclaration,
    block: FieldDeclarations,
    view: string | undefined,
  ): PresentNested | undefined {
    const { version } = this;
    const key = getNestedKey(field);
    const other = key === undefined ? field : findNestedKeys(block, version, view).get(key)!;
    if (other === field || listNestedSteps(other, version).length === 0) return undefined;
    const convert = this.#compileConversion(field, view);
    return (value, options) => convert(value, { from: NEWEST, to: version, options });
  }

  #getPlan(block: FieldDeclarations, view: string | undefined): RowPlan {
    const plans = remember(this.#plans, block, () => new Map<string | undefined, RowPlan>());
    return remember(plans, view, () => {
      const fields = [...findNestedKeys(block, this.version, view)];
      const compile = (field: FieldDeclaration): Convert =>
        listNestedSteps(field, this.version).length > 0
          ? this.#compileConversion(field, view)
          : keepRows(field);
      return {
        block,
        steps: listOwnSteps(block, this.version),
        nestedKeys: new Map(fields.map(([key, field]) => [key, compile(field)])),
      };
    });
  }

  /** Converts a field's value. Anything that is not a row is left as it is, for the presenter to refuse. */
  #compileConversion(field: FieldDeclaration, view: string | undefined): Convert {
    const declaration = field.fields ? undefined : getAssociatedDeclaration(field);
    const innerView = getInnerView(field, view);
    const convertOne: Convert = (row, conversion) => {
      if (typeof row !== 'object' || row === null || isThenable(row)) return row;
      const block = declaration ? findCase(declaration, row)?.fields : field.fields;
      if (!block || (isIterable(row) && !isReadBy(block, row))) return row;
      return convertRow(row, this.#getPlan(block, innerView), conversion).proxy;
    };
    if (field.kind === 'object') return convertOne;
    return (value, conversion) => {
      if (!isCollection(value)) return value;
      const rows = listRows(value).map((row) => convertOne(row, conversion));
      return value instanceof Set ? new Set(rows) : rows;
    };
  }
}

/** Runs those of a plan's downgrades that a row has not had. */
function convertRow(row: object, plan: RowPlan, conversion: Conversion): VersionedRow {
  const { from, to, options, call } = conversion;
  const earlier = findVersionedRow(row);
  if (!earlier || call?.isArgument(earlier)) return convertNewRow(row, plan, conversion);

  const isSameBlock = earlier.plan.block === plan.block;
  const isCopy = row !== earlier.proxy;
  if (isCopy && !isSameBlock) return convertNewRow(row, plan, conversion);
  if (isCopy) return new VersionedRow(row, plan, { ...conversion, from: earlier.version }).downgradeTo(to);
  if (isSameBlock && earlier.version === to) return earlier;
  if (isSameBlock && !isOlder(earlier.version, to)) return earlier.clone(plan).downgradeTo(to);
  // A downgrade moved it here from another key.
  if (!isSameBlock && !isOlder(earlier.version, from))
    return new VersionedRow(row, plan, { from, options }).downgradeTo(to);

  // It was converted for another field, so this one starts from the row that that one started from.
  const restarted = convertRow(earlier.row, plan, { from: earlier.origin.from, to, options });
  if (!call || earlier.version !== to) return restarted;
  // Where these downgrades change nothing, the field shows what its `source` function saw.
  const merged = restarted.clone(plan);
  merged.row = row;
  return merged;
}

function convertNewRow(row: object, plan: RowPlan, conversion: Conversion): VersionedRow {
  const { to, options, call } = conversion;
  if (call?.isAppRow(row)) return new VersionedRow(row, plan, { from: NEWEST, options }).downgradeTo(to);
  const origin = call?.isConverted(plan) ? { ...conversion, from: to } : conversion;
  return new VersionedRow(row, plan, origin).downgradeTo(to);
}

/** For a field with no downgrades. A function may read its rows before the field does. */
function keepRows({ kind }: FieldDeclaration): Convert {
  return (value) =>
    kind === 'objects' && isCollection(value) && isIterator(value) ? listRows(value) : value;
}

const isIterator = (value: object): boolean =>
  typeof (value as Partial<Iterator<unknown>>).next === 'function';

function listRows(rows: Iterable<unknown>): readonly unknown[] {
  return isIterator(rows) ? remember(iteratorRows, rows, () => [...rows]) : [...rows];
}

/** An iterable, such as a tuple, is a row only if it has a key that the block reads. */
function isReadBy(block: FieldDeclarations, row: object): boolean {
  const keys = listSourceKeys(block);
  return keys.length === 0 || countKeys(row, keys) > 0;
}
