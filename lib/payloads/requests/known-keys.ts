import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isRecord, remember, toList } from '../../values.js';
import { formatPlace, ITEM, memberOf, type MapPath } from '../map-path.js';
import { shapesOf } from '../schema-shapes.js';
import { inputSchemaOf } from './input-schema.js';

/** What the schemas say of the value at one path. A scalar has no keys, and nor has a path that does not exist. */
export interface KnownKeys {
  /** A list has `ITEM`. */
  readonly keys: readonly MapPath[number][];
  /** It takes other keys too, as a record does. */
  readonly isOpen: boolean;
  /** Nothing says what it takes. */
  readonly isUnknown: boolean;
  readonly isNullable: boolean;
}

/** It works out one path at a time, since a recursive schema has no end of them. */
export type KeysAt = (path: MapPath) => KnownKeys;

export const NO_KEYS: KnownKeys = { keys: [], isOpen: false, isUnknown: false, isNullable: false };
export const UNKNOWN_KEYS: KnownKeys = { ...NO_KEYS, isUnknown: true };

export const mergeKeys = (all: readonly KnownKeys[]): KnownKeys => ({
  keys: [...new Set(all.flatMap(({ keys }) => keys))],
  isOpen: all.some(({ isOpen }) => isOpen),
  isUnknown: all.some(({ isUnknown }) => isUnknown),
  isNullable: all.some(({ isNullable }) => isNullable),
});

/** The keys of the value at `outer`, by paths that start there. */
export const narrowKeys =
  (keysAt: KeysAt, outer: MapPath): KeysAt =>
  (path) =>
    keysAt([...outer, ...path]);

/** Whether there is a value at a path. It gives nothing when that is not known. */
export function hasKeys(keysAt: KeysAt, path: MapPath): boolean | undefined {
  for (const [depth, step] of path.entries()) {
    const { keys, isOpen, isUnknown } = keysAt(path.slice(0, depth));
    if (!keys.includes(step)) return isOpen || isUnknown ? undefined : false;
  }
  return true;
}

const MAX_CACHED = 1000;

/** The cache is bounded because a link's keys may come from a client. */
export function cacheKeys(keysAt: KeysAt): KeysAt {
  const cache = new Map<string, KnownKeys>();
  return (path) => {
    if (cache.size > MAX_CACHED) cache.clear();
    return remember(cache, `${path.length} ${formatPlace(path)}`, () => keysAt(path));
  };
}

/** The keys that a schema takes, from its JSON Schema, or else from its own members. */
export function readSchemaKeys(schema: StandardSchemaV1, path: MapPath): KnownKeys {
  let root: object = {};
  try {
    root = inputSchemaOf(schema);
  } catch {
    // A schema that cannot be described still validates.
  }
  return Object.keys(root).length > 0 ? readJsonSchema(root, path, root) : readMembers(schema, path);
}

function readJsonSchema(schema: unknown, path: MapPath, root: unknown): KnownKeys {
  const [step, ...rest] = path;
  const found = shapesOf(schema, root).flatMap((shape): KnownKeys | KnownKeys[] => {
    const { type, properties, additionalProperties: others, items, prefixItems } = shape;
    if (type === undefined) return UNKNOWN_KEYS;
    if (type === 'array') {
      if (step === undefined) return { ...NO_KEYS, keys: [ITEM] };
      const schemas = step === ITEM ? [...toList(prefixItems), items ?? !prefixItems] : [];
      return schemas.map((item) => readJsonSchema(item, rest, root));
    }
    if (type !== 'object') return { ...NO_KEYS, isNullable: type === 'null' && step === undefined };
    const isOpen = others === undefined ? !properties : others !== false;
    if (step === undefined) return { ...NO_KEYS, keys: Object.keys(properties ?? {}), isOpen };
    return step === ITEM ? [] : readJsonSchema(memberOf(properties, step) ?? others ?? isOpen, rest, root);
  });
  return mergeKeys(found);
}

/** The parts of a Zod, Valibot or Yup schema that say what it holds. */
interface LibrarySchema {
  readonly _zod?: { readonly def: LibrarySchema };
  readonly _def?: LibrarySchema;
  readonly [member: string]: unknown;
}

const SCALAR = /string|number|bigint|boolean|date|enum|literal|picklist|null|undefined|never/i;
const OPEN_OBJECT = /record|loose_object|object_with_rest/i;

/** Zod before 4.2 and plain Valibot have no JSON Schema. */
function readMembers(given: unknown, path: MapPath): KnownKeys {
  if (typeof given !== 'object' || given === null) return UNKNOWN_KEYS;
  const schema = given as LibrarySchema;
  const def = schema._zod?.def ?? schema._def ?? schema;
  const kind = [def.typeName, def.type].find((name) => typeof name === 'string') ?? '';
  const [step, ...rest] = path;
  const own = { ...NO_KEYS, isNullable: step === undefined && /null/i.test(kind) };

  const members = [schema.shape, def.shape, schema.entries, schema.fields].find(isRecord);
  if (members || OPEN_OBJECT.test(kind)) {
    const catchall = (def.catchall as LibrarySchema | undefined)?._zod?.def.type ?? 'never';
    const isOpen = OPEN_OBJECT.test(kind) || def.unknownKeys === 'passthrough' || catchall !== 'never';
    if (step === undefined) return { ...own, keys: Object.keys(members ?? {}), isOpen };
    const member = memberOf(members, step);
    return member || isOpen ? readMembers(member, rest) : own;
  }
  if (/array/i.test(kind)) {
    if (step === undefined) return { ...own, keys: [ITEM] };
    return step === ITEM
      ? readMembers(schema.element ?? def.element ?? def.item ?? def.innerType, rest)
      : own;
  }
  const inner = /union|variant/i.test(kind)
    ? def.options
    : (def.innerType ?? def.wrapped ?? def.schema ?? def.in);
  if (inner) return mergeKeys([own, ...toList(inner).map((each) => readMembers(each, path))]);
  return SCALAR.test(kind) ? own : UNKNOWN_KEYS;
}
