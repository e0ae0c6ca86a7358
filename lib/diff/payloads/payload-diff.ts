import { SchemaDiff } from '../../json-schema/compare/schema-diff.js';
import { respellZod4 } from '../../schema-libraries/rules/zod4-spellings.js';
import type { Snapshot } from '../../snapshots/snapshot-format.js';
import { hasOlderRules } from '../older-formats.js';
import { FieldPairs, type TracedFields } from './field-pairs.js';

/**
 * What is compared:
 * - `live`: two versions of the running code.
 * - `stored`: two versions, of which at least one comes from a file.
 * - `release`: a version and its own snapshot.
 */
export type DiffMode = 'live' | 'stored' | 'release';

/** What the comparisons of two snapshots' payloads share. */
export class PayloadDiff {
  readonly input: SchemaDiff;
  /** For a request that two releases of Zod 4 may have described. */
  readonly zod4Input: SchemaDiff;
  readonly output: SchemaDiff;

  constructor(
    readonly older: Snapshot,
    readonly newer: Snapshot,
    readonly mode: DiffMode,
  ) {
    this.input = new SchemaDiff('input', older, newer);
    this.zod4Input = new SchemaDiff('input', older, newer, respellZod4);
    this.output = new SchemaDiff('output', older, newer);
  }

  /** Whether this is a check against a file from before format 3. */
  get hasOlderRules(): boolean {
    return this.mode === 'release' && hasOlderRules(this);
  }

  /**
   * Since a release, the app may have renamed its own values, which no client sees. So there a field that keeps its
   * path counts as moved only if it has swapped places with others.
   */
  pairFields(older: TracedFields, newer: TracedFields, { areOriginsComparable = true } = {}): FieldPairs {
    if (areOriginsComparable && !this.hasOlderRules) {
      const pairs = new FieldPairs(older, newer, { keepsPaths: false });
      if (this.mode !== 'release' || isSwap(pairs)) return pairs;
    }
    return new FieldPairs(older, newer, { keepsPaths: true });
  }
}

function isSwap(pairs: FieldPairs): boolean {
  const moved = pairs.listMoved();
  const targets = new Set(moved.map(([, is]) => is.path));
  return moved.every(([was]) => targets.has(was.path));
}
