import type { JsonSchema } from '../definitions.js';
import { getOwn } from '../../json/value-path.js';
import { getJsonType } from '../alternatives.js';
import { isRecord, remember, toArray } from '../../json/values.js';
import { SchemaDocument } from '../schema-document.js';
import { ANNOTATIONS, isUnderstood, matches, missingFrom } from './schema-keywords.js';
import { keepsLimits } from './schema-limits.js';

/** Schemas that all apply to one value. */
export type Schemas = readonly unknown[];

/** One alternative of a schema, of one type. Unlike a `Shape`, it loses nothing that the schema demands. */
export interface Case extends Demands {
  readonly reader: CaseReader;
  readonly type: string;
  /** The schema names no type, and so has a case for each. */
  readonly isImplied: boolean;
}

interface Demands {
  readonly type?: string;
  readonly values?: readonly unknown[];
  /** The keywords of each schema that applies, but for references, unions and those below. */
  readonly parts: readonly JsonSchema[];
  /** What the value must not pass: each `not`, and the other branches of a `oneOf`. */
  readonly nots: Schemas;
  readonly rivals: Schemas;
  /** Schemas with an `unevaluated…` keyword that depends on their subschemas. */
  readonly sealed: Schemas;
  readonly unknown: readonly (readonly [keyword: string, value: unknown])[];
}

/** A schema has too many alternatives, or refers to itself with nothing between. */
export class TooIntricate extends Error {}

const MAX_CASES = 5000;
const MAX_DEPTH = 100;
const TYPES = ['string', 'number', 'boolean', 'array', 'object', 'null'];
const IN_PLACE = ['$ref', '$dynamicRef', 'allOf', 'anyOf', 'oneOf', 'if', 'dependentSchemas', 'dependencies'];
const UNEVALUATED = [
  ['unevaluatedProperties', 'additionalProperties', IN_PLACE],
  ['unevaluatedItems', 'items', [...IN_PLACE, 'contains']],
] as const;
const NONE: Demands = { parts: [], nots: [], rivals: [], sealed: [], unknown: [] };

/** The type of what has both types, if anything does. */
export const commonType = (a: string, b: string): string | undefined =>
  a === b ? a : [a, b].sort().join() === 'integer,number' ? 'integer' : undefined;

const isBare = ({ parts, nots, rivals, sealed, unknown }: Demands): boolean =>
  [parts, nots, rivals, sealed, unknown].every((list) => list.length === 0);

export const isAnything = (cases: readonly Case[]): boolean =>
  cases.some((each) => each.isImplied && isBare(each));

/** The schemas that apply to a member of an object. */
export const memberSchemas = ({ parts }: Case, name: string): Schemas =>
  parts.flatMap((part) =>
    schemasIn(part, getOwn(part.properties, name), (pattern) => matches(pattern, name) === true),
  );

export function schemasIn(
  part: JsonSchema,
  declared: unknown,
  isMatch: (pattern: string) => boolean,
): Schemas {
  const patterned = Object.entries(part.patternProperties ?? {}).filter(([pattern]) => isMatch(pattern));
  const own = [...toArray(declared), ...patterned.map(([, schema]) => schema as unknown)];
  return own.length > 0 ? own : toArray(part.additionalProperties);
}

/** Reads the schemas of one document as cases. */
export class CaseReader extends SchemaDocument {
  readonly #cases = new Map<string, Case[]>();
  #depth = 0;

  casesOf(schemas: Schemas): readonly Case[] {
    return remember(this.#cases, this.keyOf(schemas), () => {
      const all = schemas.map((schema) => this.#alternatives(schema)).reduce(product, [NONE]);
      const cases = all.flatMap((each) =>
        toArray(each.type ?? TYPES).map((type): Case => ({
          ...each,
          type,
          reader: this,
          isImplied: !each.type,
        })),
      );
      return joinValues(cases.flatMap((each) => this.#settle(each)));
    });
  }

  /** Whether a value passes. It is `undefined` when we cannot tell. */
  passes(schemas: Schemas, value: unknown): boolean | undefined {
    const results = this.casesOf(schemas).map((each) => this.fits(each, value));
    return results.includes(true) || (results.includes(undefined) ? undefined : false);
  }

  fits(given: Case, value: unknown): boolean | undefined {
    const { type, values, parts, nots, rivals, unknown } = given;
    if (commonType(type, getJsonType(value)) !== getJsonType(value)) return false;
    if (values && missingFrom([value], values).length > 0) return false;
    if (isBare(given)) return true;
    if (typeof value === 'object' && value !== null) return undefined;
    const excluded = [...nots, ...rivals].map((schema) => this.#deeper(() => this.passes([schema], value)));
    const kept = keepsLimits(given, value);
    if (kept === false || excluded.includes(true)) return false;
    const isUnsure = excluded.includes(undefined) || unknown.length > 0 || parts.some((part) => 'if' in part);
    return isUnsure ? undefined : kept;
  }

  #deeper<T>(read: () => T): T {
    if (this.#depth > MAX_DEPTH) throw new TooIntricate();
    this.#depth++;
    try {
      return read();
    } finally {
      this.#depth--;
    }
  }

  #alternatives(schema: unknown): Demands[] {
    if (!isRecord(schema)) return schema === false ? [] : [NONE];
    return this.#deeper(() => this.#read(schema));
  }

  #read(schema: JsonSchema): Demands[] {
    const target = this.resolve(schema.$ref);
    const entries = Object.entries(schema).filter(
      ([keyword, value]) =>
        value !== undefined && !ANNOTATIONS.has(keyword) && !(keyword === '$ref' && target !== undefined),
    );
    const known: JsonSchema = Object.fromEntries(entries.filter((entry) => isUnderstood(...entry)));
    const { type, const: only, enum: listed, not, allOf: all, anyOf, oneOf, default: _, ...part } = known;
    if (not !== undefined && isAnything(this.casesOf([not]))) return [];

    const sealed: unknown[] = [];
    for (const [keyword, plain, evaluators] of UNEVALUATED) {
      const rest = part[keyword];
      delete part[keyword];
      if (rest === undefined || rest === true || plain in schema) continue;
      if (evaluators.some((each) => each in schema)) sealed.push(schema);
      else part[plain] = rest;
    }
    const own: Demands = {
      ...NONE,
      parts: Object.keys(part).length > 0 ? [part] : [],
      nots: toArray(not),
      sealed,
      unknown: entries.filter((entry) => !isUnderstood(...entry)),
    };
    const branches = (schemas: unknown): Demands[][] =>
      toArray(schemas).map((each) => this.#alternatives(each));
    const exclusive = (options: Demands[], i: number): Demands[] =>
      options.map((each) => ({
        ...each,
        rivals: [...each.rivals, ...toArray(oneOf).filter((_, j) => j !== i)],
      }));
    const factors = [
      type === undefined ? undefined : toArray(type as string).map((name) => ({ ...NONE, type: name })),
      only === undefined ? undefined : byType([only]),
      listed === undefined ? undefined : byType(toArray(listed)),
      ...branches(all),
      ...branches(target),
      anyOf === undefined ? undefined : branches(anyOf).flat(),
      oneOf === undefined ? undefined : branches(oneOf).flatMap(exclusive),
    ];
    return factors.filter((factor) => factor !== undefined).reduce(product, [own]);
  }

  /** A list of values says all, once those that fail the rest are out of it. */
  #settle(given: Case): Case[] {
    if (!given.values) return [given];
    const results = given.values.map((value) => this.fits({ ...given, values: undefined }, value));
    const values = given.values.filter((_, i) => results[i] !== false);
    if (values.length === 0) return [];
    const settled = { ...given, ...(results.includes(undefined) ? {} : NONE) };
    return [{ ...settled, values: given.type === 'null' ? undefined : values }];
  }
}

function byType(values: readonly unknown[]): Demands[] {
  const types = [...new Set(values.map(getJsonType))];
  return types.map((type) => ({
    ...NONE,
    type,
    values: values.filter((value) => getJsonType(value) === type),
  }));
}

function product(left: readonly Demands[], right: readonly Demands[]): Demands[] {
  if (left.length * right.length > MAX_CASES) throw new TooIntricate();
  return left.flatMap((a) => right.flatMap((b) => both(a, b)));
}

function both(a: Demands, b: Demands): Demands[] {
  const type = a.type && b.type ? commonType(a.type, b.type) : (a.type ?? b.type);
  if (a.type && !type) return [];
  const values =
    a.values && b.values ? missingFrom(a.values, missingFrom(a.values, b.values)) : (a.values ?? b.values);
  const joined = <T>(x: readonly T[], y: readonly T[]): T[] => [...x, ...y];
  return [
    {
      type,
      values,
      parts: joined(a.parts, b.parts),
      nots: joined(a.nots, b.nots),
      rivals: joined(a.rivals, b.rivals),
      sealed: joined(a.sealed, b.sealed),
      unknown: joined(a.unknown, b.unknown),
    },
  ];
}

/** A union of literals is the same as an enum. */
function joinValues(cases: readonly Case[]): Case[] {
  const joined: Case[] = [];
  const isList = (each: Case): boolean => each.values !== undefined && isBare(each);
  for (const each of cases) {
    const at = isList(each) ? joined.findIndex((other) => isList(other) && other.type === each.type) : -1;
    const known = joined[at]?.values;
    if (known) joined[at] = { ...each, values: [...known, ...missingFrom(each.values!, known)] };
    else joined.push(each);
  }
  return joined;
}
