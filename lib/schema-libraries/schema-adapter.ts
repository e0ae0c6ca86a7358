import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { InputType } from './input/input-type.js';

export type Result = StandardSchemaV1.Result<unknown>;

/** What we do with one schema. Each library has its own way. */
export interface SchemaAdapter {
  /** Runs each of the app's functions once. A failure of one is thrown, and none is left unhandled. */
  validate(value: unknown, validation: Validation): Result | Promise<Result>;
  /** Whether a value is valid, where that can be known sooner than by `validate`. */
  accepts?(value: unknown, validation: Validation): boolean | Promise<boolean>;
  /** Whether `undefined` is valid, where that can be known better than by `validate`. */
  isOptional?(): boolean;
  /** What the schema takes. For one with no JSON Schema, only its keys and where it takes null need be right. */
  buildInputType(): InputType;
  /** Whether there may be a bigint or a date anywhere in that type. */
  hasBigintOrDate(): boolean;
}

/** The `when` schemas of variants. */
export const caseSchemas = new WeakSet<object>();

/** The validation of one payload, by all of its schemas. */
export class Validation {
  #verdicts: Map<object, Map<unknown, boolean>> | undefined;

  /** `isText` is for a query or a form. */
  constructor(readonly isText = false) {}

  /** A `when` is often an option of the request's own union, and must not run again on the same value. */
  record(schema: object, value: unknown, isValid: boolean): void {
    this.#verdicts ??= new Map();
    const verdicts = this.#verdicts.get(schema) ?? new Map<unknown, boolean>();
    this.#verdicts.set(schema, verdicts.set(value, isValid));
  }

  recall(schema: object, value: unknown): boolean | undefined {
    return this.#verdicts?.get(schema)?.get(value);
  }
}
