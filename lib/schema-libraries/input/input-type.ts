import { isRecord, remember } from '../../json/values.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { ITEM, getOwn, unescapeKey, type MapPath } from '../../json/value-path.js';
import { listAlternatives, getJsonType, type SchemaAlternative } from '../../json-schema/alternatives.js';

/**
 * What a schema takes, for reading input by. It is a JSON Schema that is never published: it has the types `bigint` and
 * `date`, the keywords of `InputShape`, and cycles in place of references.
 */
export type InputType = JsonSchema;

/** One alternative of an input type. */
export interface InputShape extends SchemaAlternative {
  /** Whether the schema takes a scalar as it is. It calls none of the app's functions. */
  readonly takes?: (value: unknown) => boolean;
  /** The schema converts its input itself. */
  readonly coerces?: boolean;
  /** The schema gives a fallback for input that it does not take. */
  readonly hasFallback?: boolean;
  /** The app wrote the message for a value of the wrong type. */
  readonly hasMessage?: boolean;
  /** A record leaves a property alone if its key is not one of `propertyNames`. */
  readonly passesOtherKeys?: boolean;
  /** What the schema takes after the app's function has preprocessed its input. */
  readonly preprocessed?: InputType;
}

export const ANY: InputType = {};
export const FILE: InputType = { type: 'string', format: 'binary' };

/** A type that is built when it is first read, since a recursive schema may have no end. */
export function defer(build: () => unknown): InputType {
  let built: unknown[] | undefined;
  return {
    get allOf() {
      return (built ??= [build()]);
    },
  };
}

const knownShapes = new WeakMap<object, InputShape[]>();

export const listShapes = (type: unknown = ANY): readonly InputShape[] =>
  isRecord(type)
    ? remember(knownShapes, type, () => listAlternatives(type, undefined))
    : listAlternatives(type, undefined);

/** The alternatives, as they are after any preprocessing. */
export const listFinalShapes = (type: unknown): readonly InputShape[] =>
  listShapes(type).flatMap((shape) => (shape.preprocessed ? listFinalShapes(shape.preprocessed) : shape));

const withoutBigints = (_key: string, value: unknown): unknown =>
  typeof value === 'bigint' ? Number(value) : value;

export function fromJsonSchema(schema: Readonly<JsonSchema>): InputType {
  const resolve = (ref: string): unknown => ref.split('/').slice(1).map(unescapeKey).reduce(getOwn, root);
  const link = (_key: string, value: unknown): unknown => {
    if (!isRecord(value) || typeof value.$ref !== 'string') return value;
    const { $ref, ...own } = value;
    return { ...own, allOf: [defer(() => resolve($ref)), own.allOf ?? []].flat() };
  };
  const root: InputType = JSON.parse(JSON.stringify(schema, withoutBigints), link) as InputType;
  return root;
}

/** The same type, with another at a path. */
export function withTypeAt(outer: unknown, [step, ...rest]: MapPath, inner: InputType): InputType {
  if (step === undefined) return inner;
  const type = step === ITEM ? 'array' : 'object';
  const extend = (shape: InputShape): InputType => {
    if (shape.type !== type && shape.type !== undefined) return shape;
    const { preprocessed } = shape;
    const kept = {
      ...shape,
      type,
      preprocessed: preprocessed && withTypeAt(preprocessed, [step, ...rest], inner),
    };
    if (step === ITEM) return { ...kept, items: withTypeAt(shape.items, rest, inner) };
    const member = withTypeAt(getOwn(shape.properties, step), rest, inner);
    return { ...kept, properties: { ...shape.properties, [step]: member } };
  };
  return { anyOf: listShapes(outer).map(extend) };
}

/** It gives nothing for a key that the schema does not look at. */
export function getMemberType(shape: InputShape, key: string): unknown {
  if (shape.passesOtherKeys && !takesKey(shape, key)) return ANY;
  return getOwn(shape.properties, key) ?? shape.additionalProperties;
}

export const takesKey = ({ propertyNames }: InputShape, key: string): boolean =>
  listShapes(propertyNames).some((shape) => takesAsIs(shape, key));

/** Whether a shape may take a scalar as it is. It is false only where the schema surely refuses it. */
export function takesAsIs(shape: InputShape, value: unknown): boolean {
  if (shape.takes) return shape.takes(value);
  if (shape.type === undefined) return true;
  if (shape.enum) return shape.enum.includes(value);
  const type = value instanceof Date ? 'date' : value instanceof Blob ? 'string' : getJsonType(value);
  return shape.type === type || (shape.type === 'number' && type === 'integer');
}

export const getItemType = ({ prefixItems, items }: InputShape, index: number): unknown =>
  getOwn(prefixItems, index) ?? items ?? ANY;
