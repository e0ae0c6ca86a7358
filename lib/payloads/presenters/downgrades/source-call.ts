// The `source` function of an `object` or `objects` field sees nested rows as the client's version has them. So a row
// that it builds may need its presenter's downgrades, or may have had them. What the function read tells which.

import { isRecord } from '../../../json/values.js';
import type { FieldDeclaration, FieldDeclarations } from '../declaration.js';
import { findVersionedRow, type RowPlan, type SourceObserver, type VersionedRow } from './versioned-row.js';

/** How far below a value that the function read its rows are looked for, as in `row.cart.lines[0]`. */
const APP_ROW_DEPTH = 2;

export class SourceCall implements SourceObserver {
  /** The blocks of the nested rows from which the function read a value that a downgrade had changed. */
  readonly #convertedBlocks = new Map<FieldDeclarations, RowPlan>();
  /** The objects that it read from keys that hold no nested rows. */
  readonly #appValues: object[] = [];
  #appRows: Set<unknown> | undefined;

  constructor(
    readonly field: FieldDeclaration,
    readonly argument: unknown,
  ) {}

  noteRead(row: VersionedRow, key: PropertyKey, value: unknown): void {
    if (row.plan.nestedKeys.has(key)) return;
    if (!this.isArgument(row) && row.hasChanged(key)) this.#convertedBlocks.set(row.plan.block, row.plan);
    else if (typeof value === 'object' && value !== null) this.#appValues.push(value);
  }

  isArgument(row: VersionedRow): boolean {
    // The argument lies over another row if an outer `source` was `(row) => row`.
    let layer = findVersionedRow(this.argument);
    while (layer && layer !== row) layer = findVersionedRow(layer.row);
    return layer === row;
  }

  isAppRow(row: object): boolean {
    if (this.#convertedBlocks.size === 0) return false;
    this.#appRows ??= collectObjects(this.#appValues);
    return row === this.argument || this.#appRows.has(row);
  }

  isConverted({ block, steps: [step] }: RowPlan): boolean {
    if (this.#convertedBlocks.size === 0 || !step) return false;
    return (
      this.#convertedBlocks.has(block) || this.#refuse(`downgrade(${step.version.label}) of ${step.owner}`)
    );
  }

  /** Refuses a list of nested rows and rows that the function built, such as a line for shipping. */
  checkList(rows: readonly unknown[]): void {
    if (this.#convertedBlocks.size === 0 || !rows.some(findVersionedRow)) return;
    if (rows.some((row) => isRecord(row) && !findVersionedRow(row) && !this.isAppRow(row)))
      this.#refuse('the downgrades that the rest of its list has had');
  }

  #refuse(downgrades: string): never {
    const { name, owner, location } = this.field;
    const [plan] = this.#convertedBlocks.values();
    return location.fail(
      `The "source" of "${name}" in ${owner} read a downgraded value of ${plan!.steps[0]?.owner ?? 'a nested row'} and built a new row, which may or may not need ${downgrades}. Build that row in the action or in a getter of the model.`,
    );
  }
}

/** Some objects and those in them. It calls no getter and reads no iterator. */
function collectObjects(roots: readonly object[]): Set<unknown> {
  const objects = new Set<object>(roots);
  for (let depth = 0; depth < APP_ROW_DEPTH; depth++)
    for (const child of [...objects].flatMap(listChildren))
      if (typeof child === 'object' && child !== null) objects.add(child);
  return objects;
}

function listChildren(value: object): unknown[] {
  if (ArrayBuffer.isView(value)) return [];
  if (value instanceof Set || value instanceof Map) return [...(value.values() as Iterable<unknown>)];
  return Object.values(Object.getOwnPropertyDescriptors(value)).map((each) => each.value as unknown);
}
