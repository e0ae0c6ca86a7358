import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isThenable, remember } from '../json/values.js';
import { defuse, defuseAll } from '../json/promises.js';
import { getInputJsonSchema } from './input-schema.js';
import { ANY, fromJsonSchema, type InputType } from './input/input-type.js';
import { Validation, type Result, type SchemaAdapter } from './schema-adapter.js';
import { adaptValibot } from './valibot/valibot.js';
import { adaptZod3 } from './zod/zod3.js';
import { adaptZod4 } from './zod/zod4.js';

const adapters = new WeakMap<StandardSchemaV1, SchemaAdapter>();
const inputTypes = new WeakMap<StandardSchemaV1, InputType>();

const getAdapter = (schema: StandardSchemaV1): SchemaAdapter => remember(adapters, schema, adapt);

function adapt(schema: StandardSchemaV1): SchemaAdapter {
  const { vendor } = schema['~standard'];
  if (vendor === 'valibot') return adaptValibot(schema);
  if (vendor === 'zod' && 'safeParseAsync' in schema)
    return '_zod' in schema ? adaptZod4(schema) : adaptZod3(schema);
  return {
    validate: (value) => defuseValue(schema['~standard'].validate(value)),
    buildInputType: () => fromJsonSchema(getInputJsonSchema(schema)),
    hasBigintOrDate: () => false,
  };
}

/** A library that cannot wait, such as ArkType, leaves the promise of an async function in its result. */
function defuseValue(result: Result | Promise<Result>): Result | Promise<Result> {
  if (!isThenable(result) && !result.issues) defuseAll(result.value);
  return result;
}

/** Validates, and runs each of the app's functions once. A failure of one is thrown, and none is left unhandled. */
export const validate = (
  schema: StandardSchemaV1,
  value: unknown,
  validation: Validation,
): Result | Promise<Result> => getAdapter(schema).validate(value, validation);

/** Whether a value is valid. It is a promise only if the schema waits or throws, and that promise may be dropped. */
export function accepts(
  schema: StandardSchemaV1,
  value: unknown,
  validation: Validation,
): boolean | Promise<boolean> {
  const adapter = getAdapter(schema);
  const verdict = validation.recall(schema, value) ?? adapter.accepts?.(value, validation);
  if (verdict !== undefined) return defuse(verdict);
  const result = adapter.validate(value, validation);
  const isValid = ({ issues }: Result): boolean => !issues?.length;
  return isThenable(result) ? defuse(Promise.resolve(result).then(isValid)) : isValid(result);
}

/** Whether a schema takes `undefined`. One that has to wait to say so does not. */
export const isOptional = (schema: StandardSchemaV1): boolean =>
  getAdapter(schema).isOptional?.() ?? accepts(schema, undefined, new Validation()) === true;

const hasJsonSchema = (schema: StandardSchemaV1): boolean => 'jsonSchema' in schema['~standard'];

/** The type that input is read by. A schema with no JSON Schema offers a client nothing, so it gets what was sent. */
export const getInputType = (schema: StandardSchemaV1): InputType =>
  hasJsonSchema(schema) ? getOwnType(schema) : ANY;

/** What a schema takes, as far as its library shows. */
export function getOwnType(schema: StandardSchemaV1): InputType {
  return remember(inputTypes, schema, () => {
    try {
      return getAdapter(schema).buildInputType();
    } catch {
      // A schema that cannot be described still validates. The document reports why.
      return ANY;
    }
  });
}

/** Whether even JSON has to be read for a schema. */
export const hasBigintOrDate = (schema: StandardSchemaV1): boolean =>
  hasJsonSchema(schema) && getAdapter(schema).hasBigintOrDate();
