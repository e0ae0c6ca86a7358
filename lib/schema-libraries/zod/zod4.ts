import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ValidationResult, SchemaAdapter, Validation } from '../schema-adapter.js';
import {
  listZodParts,
  mayBeAsync,
  withParseState,
  type ParseState,
  type ZodInternals,
  type ZodPayload,
} from './zod-parts.js';
import { buildZod4Type, isBigintOrDate } from './zod4-input-type.js';
import { getCoercedType, patchPart } from './zod4-patches.js';
import { isPreprocess } from './zod4-preprocess.js';

interface SafeParseResult {
  readonly data?: unknown;
  readonly error?: { issues: StandardSchemaV1.Issue[] };
}

interface Zod4Schema extends StandardSchemaV1 {
  readonly _zod: ZodInternals;
  safeParse(value: unknown, context: object): SafeParseResult;
  safeParseAsync(value: unknown, context: object): Promise<SafeParseResult>;
}

/**
 * Zod's `~standard.validate` first parses synchronously. If it meets a promise, it drops it and starts again. That is
 * fastest, but safe only for a schema with none of the app's functions, since any function may return a promise.
 */
export function adaptZod4(standard: StandardSchemaV1): SchemaAdapter {
  const schema = standard as Zod4Schema;
  const { parts, isComplete } = listZodParts(schema);
  const isAsync = !isComplete || parts.some(mayBeAsync);
  const needsPatches = isAsync || parts.some(({ _zod }) => _zod && getCoercedType(_zod));
  if (needsPatches) parts.forEach(patchPart);
  const readsPreprocessed = 'jsonSchema' in schema['~standard'] && parts.some(isPreprocess);

  function validate(value: unknown, validation: Validation): ValidationResult | Promise<ValidationResult> {
    if (!needsPatches) return schema['~standard'].validate(value);
    const state: ParseState = { validation, readsPreprocessed, thrown: [] };
    const toResult = ({ data, error }: SafeParseResult): ValidationResult => {
      if (state.thrown.length > 0) throw state.thrown[0];
      return error ? { issues: error.issues } : { value: data };
    };
    return isAsync
      ? schema.safeParseAsync(value, withParseState({}, state)).then(toResult)
      : toResult(schema.safeParse(value, withParseState({}, state)));
  }

  /** Unlike `safeParseAsync`, `run` returns a promise only if one of the app's functions does. */
  function accepts(value: unknown, validation: Validation): boolean | Promise<boolean> {
    const state: ParseState = { validation, readsPreprocessed, thrown: [] };
    const result = schema._zod.run!({ value, issues: [] }, withParseState({ async: true }, state));
    const isValid = ({ issues }: ZodPayload): boolean => {
      if (state.thrown.length > 0) throw state.thrown[0];
      return issues.length === 0;
    };
    const isSettled = !(result instanceof Promise) && state.thrown.length === 0;
    return isSettled ? isValid(result) : Promise.resolve(result).then(isValid);
  }

  return {
    validate,
    accepts: isAsync ? accepts : undefined,
    // Validating `undefined` would run the app's refinements on a default.
    isOptional: () => schema._zod.optin !== undefined,
    buildInputType: () => buildZod4Type(schema),
    hasBigintOrDate: () => !isComplete || parts.some(isBigintOrDate),
  };
}
