import { formatList } from '../../errors/wording.js';
import { getOwn } from '../../json/value-path.js';
import { isStandIn } from '../stand-ins.js';
import {
  CaseReader,
  isAnything,
  memberSchemas,
  TooIntricate,
  type Case,
  type Schemas,
} from './schema-cases.js';
import type { Comparison } from './schema-comparison.js';
import { diffConditions } from './schema-conditions.js';
import { adds, breaks, changes, doubted, isSafe, type SchemaDifference } from './schema-difference.js';
import { canonical, givenFor, json } from './schema-keywords.js';
import { diffLimits, isWhole } from './schema-limits.js';
import { diffDefaults, diffItems, diffProperties, keysOf } from './schema-properties.js';
import { Sameness } from './schema-sameness.js';
import { diffValues, keepsLimitsOf, valuesOf } from './schema-values.js';

export type { SchemaDifference };

const MAX_DIFFERENCES = 500;

type Known = Map<string, SchemaDifference[]>;

/**
 * Compares schemas from two documents. Whatever one side may send, the other must take: for input an old client
 * sends to the new server, and for output the new server sends to an old client. What cannot be proved safe is
 * `changed` at least. The one exception is a new optional request property.
 */
export class SchemaDiff {
  readonly #known: Known = new Map();
  readonly #comparison: Comparison;

  constructor(direction: 'input' | 'output', olderRoot: unknown, newerRoot: unknown) {
    const [older, newer] = [new CaseReader('a', olderRoot), new CaseReader('b', newerRoot)];
    const sides = new Map<CaseReader, CaseComparison>();
    const shared = { known: this.#known, sides };
    sides.set(older, new CaseComparison('exact', older, newer, shared));
    sides.set(newer, new CaseComparison('exact', newer, older, shared));
    this.#comparison = new CaseComparison(direction, older, newer, shared);
  }

  compare(older: unknown, newer: unknown): SchemaDifference[] {
    // What was found inside a recursive schema leaves out what was reported further up, so it holds for one call only.
    this.#known.clear();
    const defaults = diffDefaults(this.#comparison, [[older], [newer]], changes);
    return [...this.#comparison.compare([older], [newer]), ...defaults];
  }
}

class CaseComparison implements Comparison {
  readonly isInput: boolean;
  readonly isExact: boolean;
  readonly isFormat1: boolean;
  readonly sameness: Sameness;

  constructor(
    readonly mode: 'input' | 'output' | 'exact',
    readonly older: CaseReader,
    readonly newer: CaseReader,
    /** `sides` has the exact comparison that starts from each document. */
    readonly shared: { readonly known: Known; readonly sides: ReadonlyMap<CaseReader, CaseComparison> },
  ) {
    this.isInput = mode !== 'output';
    this.isExact = mode === 'exact';
    this.isFormat1 = !this.isExact && getOwn(older.root, 'format') === 1;
    this.sameness = new Sameness(older, newer);
  }

  samenessFrom({ reader }: Case): Sameness {
    return this.shared.sides.get(reader)!.sameness;
  }

  isWithin({ reader }: Case, inner: Schemas, outer: Schemas): boolean {
    return isSafe(this.#attempt(() => this.shared.sides.get(reader)!.compare(inner, outer)));
  }

  compare(older: Schemas, newer: Schemas): SchemaDifference[] {
    if (older.length === newer.length && older.every((each, i) => this.sameness.schemas(each, newer[i])))
      return [];
    const { known } = this.shared;
    const key = this.mode + this.older.keyOf(older) + this.newer.keyOf(newer);
    if (known.has(key)) return known.get(key)!;
    // A recursive schema meets itself here, and its differences are reported where it was first met.
    known.set(key, []);
    try {
      const found = this.#alternatives(this.older.casesOf(older), this.newer.casesOf(newer));
      known.set(key, condensed(found));
    } catch (error) {
      if (!(error instanceof TooIntricate)) throw error;
      known.set(key, [changes('differs, and is too intricate to compare')]);
    }
    return known.get(key)!;
  }

  /** If findings may go unreported, nothing may stay known as safe because it was assumed on the way to them. */
  #attempt(find: () => SchemaDifference[]): SchemaDifference[] {
    const { known } = this.shared;
    const start = known.size;
    const found = find();
    if (!isSafe(found))
      for (const [key, each] of [...known].slice(start)) if (isSafe(each)) known.delete(key);
    return found;
  }

  #alternatives(older: readonly Case[], newer: readonly Case[]): SchemaDifference[] {
    const { isInput } = this;
    const [sent, taken] = isInput ? [older, newer] : [newer, older];
    const [before, after] = [typesIn(older), typesIn(newer)];
    const retyped = `changes from ${before} to ${after}`;
    if (isAnything(taken)) {
      if (isAnything(sent) || this.isExact) return [];
      const becameOpaque = isInput && older.length > 0 && !older.some(({ isImplied }) => isImplied);
      if (becameOpaque) return [changes(retyped)];
      if (before !== after) return [adds(retyped)];
    }

    const differences: SchemaDifference[] = [];
    const [refused, used] = [[] as Case[], new Set<Case>()];
    for (const each of sent) {
      if (this.#isOnlyDescribed(each, taken)) continue;
      const fitting = taken.filter(
        (other) => takesType(other, each) && (sent.length + taken.length <= 2 || sameCase(each, other)),
      );
      const best = this.#best(each, fitting);
      if (best) used.add(best.other);
      if (best) differences.push(...best.found);
      else if (valuesOf(each)?.length !== 0) refused.push(each);
    }

    if (refused.length > 0) {
      // Whoever lists properties and no type means an object.
      const meantObject = refused.every((each) => each.isImplied && givenFor(each, 'properties').length > 0);
      const refusal = wordRefusal(refused, before, after, isInput);
      return [...differences, ...(meantObject ? doubted([refusal]) : [refusal])];
    }
    if (
      before
        .split(/, | or /)
        .sort()
        .join() !==
      after
        .split(/, | or /)
        .sort()
        .join()
    )
      return [...differences, adds(retyped)];
    const hasSpareCase = taken.some((each) => !used.has(each) && !each.isImplied);
    return hasSpareCase
      ? [...differences, adds(isInput ? 'takes a new case' : 'no longer has one of its cases')]
      : differences;
  }

  /** The case that takes another with the least harm. */
  #best(sent: Case, fitting: readonly Case[]): { other: Case; found: SchemaDifference[] } | undefined {
    if (fitting.length === 1) return { other: fitting[0]!, found: this.#cases(sent, fitting[0]!) };
    const attempt = (each: Case, other: Case): SchemaDifference[] =>
      this.#attempt(() => this.#cases(each, other));
    const tries = fitting.map((other) => ({ other, found: attempt(sent, other) }));
    const [best] = tries.sort((x, y) => weight(x.found) - weight(y.found));
    if (!best || isSafe(best.found)) return best;
    const isTaken = (value: unknown): boolean =>
      fitting.some((other) => isSafe(attempt({ ...sent, values: [value] }, other)));
    return valuesOf(sent)?.every(isTaken) ? { ...best, found: [] } : best;
  }

  /** Format 1 recorded a coerced date and the like as anything, so to describe one now takes nothing from a client. */
  #isOnlyDescribed(older: Case, newer: readonly Case[]): boolean {
    const standsIn = ({ type, parts }: Case): boolean =>
      isStandIn(Object.assign({ type }, ...parts) as Record<string, unknown>);
    return this.isInput && this.isFormat1 && older.isImplied && newer.some(standsIn);
  }

  #cases(sent: Case, taken: Case): SchemaDifference[] {
    const [older, newer] = this.isInput ? [sent, taken] : [taken, sent];
    const members = sent.type === 'object' ? diffProperties : sent.type === 'array' ? diffItems : () => [];
    const onlyFormats = keepsLimitsOf(sent, taken);
    const limits = diffLimits(older, newer, this.isInput, onlyFormats);
    return [
      ...diffValues(older, newer, this.isInput),
      // We do not test values against a format, so those of a list may well have it.
      ...(onlyFormats && this.isInput ? doubted(limits) : limits),
      ...diffConditions(this, older, newer),
      ...members(this, older, newer),
    ];
  }
}

const typesIn = (cases: readonly Case[]): string =>
  formatList([...new Set(cases.map(({ type, isImplied }) => (isImplied ? 'anything' : type)))]) || 'nothing';

const takesType = (taker: Case, sent: Case): boolean =>
  taker.type === sent.type || (isWhole(sent) && (taker.type === 'number' || taker.type === 'integer'));

/** In a union, objects with different constants in one key are different cases. */
function sameCase(a: Case, b: Case): boolean {
  const constantOf = (given: Case, name: string): string | undefined => {
    const [only, another] = given.reader.casesOf(memberSchemas(given, name));
    return !another && only?.values?.length === 1 ? canonical(only.values) : undefined;
  };
  return (
    a.type !== 'object' ||
    keysOf(a, 'properties').every((name) => {
      const [x, y] = [constantOf(a, name), constantOf(b, name)];
      return x === undefined || y === undefined || x === y;
    })
  );
}

const WEIGHTS = { breaking: 1e8, changed: 1e4, additive: 1 };
const weight = (found: readonly SchemaDifference[]): number =>
  found.reduce((sum, { verdict }) => sum + WEIGHTS[verdict], 0);

/** The paths to one schema can double with each level, so only the gravest and nearest of very many are kept. */
function condensed(found: readonly SchemaDifference[]): SchemaDifference[] {
  const distinct = [...new Map(found.map((each) => [json(each), each])).values()];
  if (distinct.length <= MAX_DIFFERENCES) return distinct;
  return distinct
    .sort((a, b) => weight([b]) - weight([a]) || a.path.length - b.path.length)
    .slice(0, MAX_DIFFERENCES);
}

function wordRefusal(
  refused: readonly Case[],
  before: string,
  after: string,
  isInput: boolean,
): SchemaDifference {
  if (refused.every(({ type }) => type === 'null'))
    return isInput
      ? breaks('may no longer be null', 'Stop sending null.')
      : breaks('may now be null', 'Handle null.');
  if (before === after)
    return isInput
      ? breaks('no longer takes one of its cases', 'Send another case.')
      : breaks('has a new case', 'Handle it.');
  return breaks(`changes from ${before} to ${after}`, isInput ? `Send ${after}.` : `Read it as ${after}.`);
}
