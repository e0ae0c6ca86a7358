import { types } from 'node:util';
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { isRecord, isThenable, toArray } from '../../json/values.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { defuse } from '../../json/promises.js';
import { ANY, defer, FILE, fromJsonSchema, type InputType } from '../input/input-type.js';
import type { SchemaAdapter } from '../schema-adapter.js';

/** A schema or an action. */
interface Part {
  [member: string]: unknown;
  readonly kind: string;
  readonly type: string;
  '~run': (this: Part, dataset: { value: unknown }, config: object) => unknown;
}

type Callback = (...args: unknown[]) => unknown;

const isPart = (value: unknown): value is Part => isRecord(value) && typeof value['~run'] === 'function';

export function adaptValibot(schema: StandardSchemaV1): SchemaAdapter {
  const described = 'jsonSchema' in schema['~standard'] ? describe(schema) : undefined;
  for (const part of [schema, ...(described?.parts ?? [])]) guard(part);
  return {
    validate: (value) => schema['~standard'].validate(value),
    buildInputType: () => described?.type ?? describeKeys(schema),
    hasBigintOrDate: () => described?.parts.some(getExactType) ?? false,
  };
}

function getExactType({ type, class: Class }: Part): 'bigint' | 'date' | undefined {
  if (type === 'bigint' || type === 'date') return type;
  return Class === Date ? 'date' : undefined;
}

/** `toStandardJsonSchema` keeps its schema in a closure, but shows each part to whoever converts it. */
function describe(schema: StandardSchemaV1): { type: InputType; parts: Part[] } {
  const parts: Part[] = [];
  function overrideSchema({
    valibotSchema: part,
    jsonSchema,
  }: {
    valibotSchema: Part;
    jsonSchema: JsonSchema;
  }): void {
    parts.push(part);
    const type = getExactType(part);
    if (type) Object.assign(jsonSchema, { type, hasMessage: part.message !== undefined });
    if ([part.class, part.type].some((kind) => FILES.has(kind))) Object.assign(jsonSchema, FILE);
    if ('fallback' in part) jsonSchema.hasFallback = true;
    defuse(jsonSchema.default);
    delete jsonSchema.default;
  }
  try {
    const { jsonSchema } = schema['~standard'] as unknown as StandardJSONSchemaV1.Props;
    const libraryOptions = { errorMode: 'ignore', overrideSchema };
    return { type: fromJsonSchema(jsonSchema.input({ target: 'draft-2020-12', libraryOptions })), parts };
  } catch {
    // A schema that cannot be described still validates. The document reports why.
    return { type: ANY, parts };
  }
}

const FILES = new Set<unknown>(['file', 'blob', File, Blob]);
const CALLBACKS = ['requirement', 'operation', 'check'];
const guarded = new WeakSet<Part>();

/**
 * Valibot drops the promises under way when a part beside them throws, as in an intersection or a record, and a part
 * that cannot wait drops the promise of an async function. So each part that may start one is wrapped where it stands.
 * It gives the same results as before.
 */
function guard(part: unknown): void {
  if (!isPart(part) || guarded.has(part)) return;
  guarded.add(part);
  const { entries, item, items, key, options, pipe, rest, value, wrapped } = part;
  const members = isRecord(entries) ? Object.values(entries) : [];
  [members, item, items, key, options, pipe, rest, value, wrapped].flat().forEach(guard);

  const callbacks = CALLBACKS.filter((name) => typeof part[name] === 'function');
  const mayStart =
    part.async || part.type === 'lazy' || callbacks.some((name) => types.isAsyncFunction(part[name]));
  if (!mayStart || Object.isFrozen(part)) return;
  const run = part['~run'];
  const guardedCallbacks = Object.fromEntries(
    callbacks.map((name) => [name, defuseResults(part[name] as Callback)]),
  );
  if (part.type === 'lazy') guardedCallbacks.getter = guardResults(part.getter as Callback);
  // A part reads its callbacks from `this`. Its own stay in place, since the rules of a release are read from them.
  part['~run'] = function (this: Part, dataset, config) {
    const self = callbacks.length > 0 || part.type === 'lazy' ? { ...this, ...guardedCallbacks } : this;
    return defuse(run.call(self, dataset, config));
  };
}

const defuseResults =
  (callback: Callback): Callback =>
  (...args) =>
    defuse(callback(...args));

function guardResults(getter: Callback): Callback {
  const pass = (schema: unknown): unknown => {
    guard(schema);
    return schema;
  };
  return (input) => {
    const schema = getter(input);
    return isThenable(schema) ? schema.then(pass) : pass(schema);
  };
}

/** A plain object is in neither case: it drops other keys. */
const TAKES_OTHER_KEYS: Readonly<Record<string, boolean>> = { loose_object: true, strict_object: false };

/** The keys and types that a schema with no JSON Schema takes. */
function describeKeys(part: unknown): InputType {
  if (!isPart(part)) return ANY;
  const describeInner = (inner: unknown): InputType => defer(() => describeKeys(inner));
  if (isRecord(part.entries)) {
    const properties = Object.fromEntries(
      Object.entries(part.entries).map(([key, entry]) => [key, describeInner(entry)]),
    );
    const others = part.rest ? describeInner(part.rest) : TAKES_OTHER_KEYS[part.type];
    return { type: 'object', properties, additionalProperties: others };
  }
  if (part.type === 'nullable' || part.type === 'nullish')
    return { anyOf: [describeInner(part.wrapped), { type: 'null' }] };
  if (part.wrapped) return describeInner(part.wrapped);
  switch (part.type) {
    case 'record':
      return {
        type: 'object',
        propertyNames: describeInner(part.key),
        additionalProperties: describeInner(part.value),
      };
    case 'union':
    case 'variant':
      return { anyOf: toArray(part.options).map(describeInner) };
    case 'intersect':
      return { allOf: toArray(part.options).map(describeInner) };
    case 'array':
      return { type: 'array', items: describeInner(part.item) };
    case 'literal':
      return { enum: [part.literal] };
    case 'enum':
    case 'picklist':
      return { enum: part.options };
    case 'string':
    case 'number':
    case 'boolean':
    case 'bigint':
    case 'date':
    case 'null':
      return { type: part.type };
    default:
      return ANY;
  }
}
