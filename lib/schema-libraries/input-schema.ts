import { isDeepStrictEqual } from 'node:util';
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { JsonSchema } from '../json-schema/definitions.js';
import { defuse } from '../json/promises.js';
import type { ZodInternals } from './zod/zod-parts.js';

const DATE: JsonSchema = { type: 'string', format: 'date-time' };
const DIGITS = '^-?[0-9]+$';
const FILE: JsonSchema = { type: 'string', format: 'binary' };

/** How a client sends what JSON has no type for, by the library's name for it or by its class. */
const SENT_AS = new Map<unknown, JsonSchema>([
  ['date', DATE],
  [Date, DATE],
  ['bigint', { type: ['integer', 'string'], pattern: DIGITS }],
  ['file', FILE],
  [File, FILE],
  ['blob', FILE],
  [Blob, FILE],
]);

/** Whether this is how we describe such a value. A snapshot of format 1 may hold `{}` for the very same schema. */
export const isStandIn = ({ type, format, pattern, contentEncoding }: JsonSchema): boolean =>
  type === 'string' &&
  contentEncoding === undefined &&
  (pattern === undefined ? format === DATE.format || format === FILE.format : pattern === DIGITS);

function describeAs(kind: unknown, described: JsonSchema): void {
  const isDescribed = ['type', '$ref', 'anyOf', 'oneOf'].some((keyword) => keyword in described);
  if (!isDescribed) Object.assign(described, { ...SENT_AS.get(kind), ...described });
}

const ZOD = {
  unrepresentable: 'any',
  override({ zodSchema, jsonSchema }: { zodSchema: { _zod: ZodInternals }; jsonSchema: JsonSchema }): void {
    const { def, bag } = zodSchema._zod;
    describeAs(bag?.Class ?? def.type, jsonSchema);
    const isComputed =
      def.type === 'catch'
        ? !isConstantCatch(def.catchValue as object)
        : (def.type === 'default' || def.type === 'prefault') && !isConstantDefault(def);
    if (isComputed) delete jsonSchema.default;
    else if (jsonSchema.default !== undefined) jsonSchema.default = asJson(jsonSchema.default);
  },
};

/** Zod wraps a constant in a function, which it marks, or in earlier releases always writes in the same way. */
export const isConstantCatch = (give: object): boolean =>
  Reflect.ownKeys(give).some((key) => /constant_?catch/i.test(String(key))) ||
  Function.prototype.toString.call(give) === '() => catchValue';

/**
 * Zod hides a default behind a getter, and two equal readings prove nothing of a function that reads the clock or the
 * machine. The one sign of a constant is that the getter copies it, and so begins by asking whether it is a list.
 */
export function isConstantDefault(def: ZodInternals['def']): boolean {
  const { isArray } = Array;
  const asked: unknown[] = [];
  let value: unknown;
  const watched = Reflect.set(Array, 'isArray', (each: unknown) => (asked.push(each), isArray(each)));
  try {
    value = defuse(def.defaultValue);
  } finally {
    Reflect.set(Array, 'isArray', isArray);
  }
  const wasCopied = !watched || (asked.length > 0 && isDeepStrictEqual(asked[0], value));
  return wasCopied && isDeepStrictEqual(value, defuse(def.defaultValue));
}

interface ValibotPart {
  valibotSchema: { type: string; class?: unknown; default?: unknown };
  jsonSchema: JsonSchema;
}

const VALIBOT = {
  errorMode: 'ignore',
  overrideSchema({ valibotSchema, jsonSchema }: ValibotPart): void {
    describeAs(valibotSchema.class ?? valibotSchema.type, jsonSchema);
    if (typeof valibotSchema.default !== 'function') return;
    defuse(jsonSchema.default);
    delete jsonSchema.default;
  },
  /** Valibot bounds dates and text too, and JSON Schema only numbers. */
  overrideAction({ jsonSchema }: Pick<ValibotPart, 'jsonSchema'>): void {
    for (const bound of ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'])
      if (!Number.isFinite(jsonSchema[bound])) delete jsonSchema[bound];
  },
};

const OPTIONS = new Map<string, Record<string, unknown>>([
  ['zod', ZOD],
  ['valibot', VALIBOT],
]);
const known = new WeakMap<StandardSchemaV1, JsonSchema>();

/**
 * What a schema's library says of its input. A library that cannot say describes anything.
 * The result is shared, so copy it before changing it.
 */
export function getInputJsonSchema(schema: StandardSchemaV1): Readonly<JsonSchema> {
  let described = known.get(schema);
  if (!described) known.set(schema, (described = describe(schema)));
  return described;
}

function describe(schema: StandardSchemaV1): JsonSchema {
  const { jsonSchema, vendor } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  const libraryOptions = OPTIONS.get(vendor ?? '') ?? { unrepresentable: 'any' };
  const { $schema, ...described } = jsonSchema?.input({ target: 'draft-2020-12', libraryOptions }) ?? {};
  return asJson(described) as JsonSchema;
}

/** A default may be a date or a bigint. */
const asJson = (data: unknown): unknown =>
  JSON.parse(
    JSON.stringify(data, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value)),
  );
