import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { InputType } from './input/input-type.js';

export type ValidationResult = StandardSchemaV1.Result<unknown>;

/** Everything that the package needs from one schema. Each supported library has an implementation. */
export interface SchemaAdapter {
  /** Runs each of the app's functions once. An error from one is thrown, and no rejection is left unhandled. */
  validate(value: unknown, validation: Validation): ValidationResult | Promise<ValidationResult>;
  /** Whether a value is valid, for a library that can tell synchronously where `validate` would return a promise. */
  accepts?(value: unknown, validation: Validation): boolean | Promise<boolean>;
  /** Whether `undefined` is valid, for a library that can tell more reliably than by validating it. */
  isOptional?(): boolean;
  /** What the schema accepts. If it has no JSON Schema, only its keys and where it accepts null need to be right. */
  buildInputType(): InputType;
  /** Whether there may be a bigint or a date anywhere in that type. */
  hasBigintOrDate(): boolean;
}

/** The `when` schemas of `variants()`. Adapters record their results in the `Validation`. */
export const caseSchemas = new WeakSet<object>();

/** The state that all the schemas of one payload share while it is validated. */
export class Validation {
  #results: Map<object, Map<unknown, boolean>> | undefined;

  /** `isText` means that every value arrived as a string, as in a query or a form. */
  constructor(readonly isText = false) {}

  /** A `when` schema is often also an option of the request's union, and must not run twice on the same value. */
  record(schema: object, value: unknown, isValid: boolean): void {
    this.#results ??= new Map();
    const results = this.#results.get(schema) ?? new Map<unknown, boolean>();
    this.#results.set(schema, results.set(value, isValid));
  }

  recall(schema: object, value: unknown): boolean | undefined {
    return this.#results?.get(schema)?.get(value);
  }
}
