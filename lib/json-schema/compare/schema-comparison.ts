import type { JsonSchema } from '../definitions.js';
import type { Difference } from './difference.js';
import type { Case, CaseReader, Schemas } from './schema-cases.js';
import type { SchemaEquality } from './schema-equality.js';

/** A case's keywords, as another release of the library that wrote them would have. */
export interface Respelling {
  readonly parts: readonly JsonSchema[];
  /** Whether they accept the same values as before. */
  readonly isEqual: boolean;
}

export type Respell = (parts: readonly JsonSchema[], others: readonly JsonSchema[]) => Respelling;

/** What the rules in verdicts/ can ask of the comparison that calls them. */
export interface Comparison {
  /** Whether the older schema sends values and the newer must accept them. For output it is the other way round. */
  readonly isInput: boolean;
  /** Whether this is a pure subset test, in which defaults do not count and a new property is a limit like any other. */
  readonly isExact: boolean;
  /** Whether the older document is a snapshot in format 1. */
  readonly isFormat1: boolean;
  readonly older: CaseReader;
  readonly newer: CaseReader;
  compare(older: Schemas, newer: Schemas): Difference[];
  /**
   * Whether every value that passes `inner`, in the document of `from`, provably passes `outer` in the other
   * document.
   */
  isSubset(from: Case, inner: Schemas, outer: Schemas): boolean;
  /** The equality test whose first argument is a schema in the document of `from`. */
  getEquality(from: Case): SchemaEquality;
}
