import type { Case, CaseReader, Schemas } from './schema-cases.js';
import type { SchemaDifference } from './schema-difference.js';
import type { Sameness } from './schema-sameness.js';

/** What the rules for each kind of keyword need of the comparison that they are part of. */
export interface Comparison {
  readonly isInput: boolean;
  /** Only which values pass counts: a default does not, and a new property is judged like any other limit. */
  readonly isExact: boolean;
  /** The older document is a snapshot of format 1. */
  readonly isFormat1: boolean;
  readonly older: CaseReader;
  readonly newer: CaseReader;
  compare(older: Schemas, newer: Schemas): SchemaDifference[];
  /** Whether all that passes `inner`, in the document of `from`, surely passes `outer` in the other one. */
  isWithin(from: Case, inner: Schemas, outer: Schemas): boolean;
  /** It takes a schema in the document of `from` first. */
  samenessFrom(from: Case): Sameness;
}
