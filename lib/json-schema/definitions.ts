import { isRecord } from '../json/values.js';
import { escapeKey, ITEM, getOwn, setOwn, unescapeKey, type MapPath } from '../json/value-path.js';

/** A JSON Schema, draft 2020-12. */
export type JsonSchema = { [keyword: string]: unknown };

/** The schemas that describe a path, through unions and definitions. */
export function schemasAt(schema: unknown, path: MapPath, $defs: Record<string, unknown>): JsonSchema[] {
  if (!isRecord(schema) || schema.type === 'null') return [];
  if (typeof schema.$ref === 'string')
    return schemasAt(getOwn($defs, schema.$ref.replace('#/$defs/', '')), path, {});
  const options = schema.anyOf ?? schema.oneOf;
  if (Array.isArray(options)) return options.flatMap((option) => schemasAt(option, path, $defs));
  const [step, ...rest] = path;
  return step === undefined
    ? [schema]
    : schemasAt(step === ITEM ? schema.items : getOwn(schema.properties, step), rest, $defs);
}

export function orNull(schema: JsonSchema): JsonSchema {
  if (typeof schema.type === 'string' && !('enum' in schema || 'const' in schema))
    return { ...schema, type: [schema.type, 'null'] };
  return Object.keys(schema).length ? { anyOf: [schema, { type: 'null' }] } : schema;
}

const DATA = new Set(['const', 'enum', 'default', 'examples']);
const NAMED = new Set(['properties', 'patternProperties', '$defs']);

/** A copy of a schema with each reference rewritten. */
function mapRefs(
  schema: unknown,
  rewrite: (ref: string) => string,
  lift?: ($defs: unknown) => void,
): unknown {
  if (Array.isArray(schema)) return schema.map((each) => mapRefs(each, rewrite, lift));
  if (!isRecord(schema)) return schema;
  const inside = (keyword: string, value: unknown): unknown => {
    if (keyword === '$ref' && typeof value === 'string') return rewrite(value);
    if (!NAMED.has(keyword) || !isRecord(value))
      return DATA.has(keyword) ? value : mapRefs(value, rewrite, lift);
    return Object.fromEntries(
      Object.entries(value).map(([name, each]) => [name, mapRefs(each, rewrite, lift)]),
    );
  };
  if (lift && schema.$defs !== undefined) lift(schema.$defs);
  const keywords = Object.entries(schema).filter(([keyword]) => !lift || keyword !== '$defs');
  return Object.fromEntries(keywords.map(([keyword, value]) => [keyword, inside(keyword, value)]));
}

/** Named schemas under one prefix, such as `#/$defs/`. */
export class Definitions {
  readonly schemas: Record<string, JsonSchema> = {};
  readonly #fingerprints = new Map<string, string>();

  constructor(readonly prefix: string) {}

  /** Adds a self-contained schema, lifts its own definitions up beside it, and gives a reference to it. */
  add(name: string, { $defs, ...root }: JsonSchema): JsonSchema {
    const parts = new Map<string, [name: string, schema: unknown]>([['#', [name, root]]]);
    for (const [key, schema] of Object.entries(isRecord($defs) ? $defs : {}))
      parts.set(`#/$defs/${escapeKey(key)}`, [key, schema]);
    const partOf = (ref: string): string => /^#\/\$defs\/[^/]+/.exec(ref)?.[0] ?? '#';

    // Two schemas may share a name only if they, and all that they refer to, are the same.
    const fingerprint = (start: string): string => {
      const reached = [start];
      const number = (ref: string): string => (
        reached.includes(partOf(ref)) || reached.push(partOf(ref)),
        `${reached.indexOf(partOf(ref))}${ref.slice(partOf(ref).length)}`
      );
      const texts: string[] = [];
      for (const ref of reached) texts.push(JSON.stringify(mapRefs(parts.get(ref)?.[1], number)));
      return texts.join();
    };
    const names = new Map([...parts].map(([ref, [wanted]]) => [ref, this.#claim(wanted, fingerprint(ref))]));
    const relocate = (ref: string): string =>
      ref.startsWith('#') ? `${this.prefix}${names.get(partOf(ref))}${ref.slice(partOf(ref).length)}` : ref;
    for (const [ref, [, schema]] of parts) setOwn(this.schemas, names.get(ref)!, mapRefs(schema, relocate));
    return { $ref: relocate('#') };
  }

  /** The same, but it gives the schema itself, unless that refers to itself and so needs its name. */
  inline(name: string, schema: JsonSchema): JsonSchema {
    let recursive = false;
    mapRefs(schema, (ref) => ((recursive ||= !ref.startsWith('#/$defs/')), ref));
    if (recursive) return this.add(name, schema);
    const key = (this.add('.', schema).$ref as string).slice(this.prefix.length);
    const root = this.schemas[key]!;
    delete this.schemas[key];
    this.#fingerprints.delete(key);
    return root;
  }

  /** Keeps a name for a schema that is added some other way. */
  reserve(name: string): void {
    this.#fingerprints.set(name, '');
  }

  #claim(wanted: string, fingerprint: string): string {
    const base = wanted.replace(/[^\w.-]/g, '_');
    for (let i = 1; ; i++) {
      const name = i === 1 ? base : `${base}_${i}`;
      if ((this.#fingerprints.get(name) ?? fingerprint) !== fingerprint) continue;
      this.#fingerprints.set(name, fingerprint);
      return name;
    }
  }
}

export const withDefinitions = (schema: JsonSchema, $defs: object): JsonSchema =>
  Object.keys($defs).length ? { ...schema, $defs } : schema;

/** A schema in which nothing refers to the root, so that the root can be changed or wrapped alone. */
export function withNamedRoot(name: string, schema: JsonSchema): JsonSchema {
  const definitions = new Definitions('#/$defs/');
  const inlined = definitions.inline(name, schema);
  const named = typeof inlined.$ref === 'string' && !('$ref' in schema);
  const root = named
    ? structuredClone(definitions.schemas[(inlined.$ref as string).slice('#/$defs/'.length)]!)
    : inlined;
  return withDefinitions(root, definitions.schemas);
}

/** A schema with just the definitions that it refers to, at its root. They are taken from inside it, or else from `$defs`. */
export function withUsedDefinitions(schema: JsonSchema, $defs: unknown): JsonSchema {
  const known: Record<string, unknown> = { ...($defs as object | undefined) };
  const names = new Set<string>();
  const note = (ref: string): string => (
    names.add(unescapeKey(/^#\/\$defs\/([^/]+)/.exec(ref)?.[1] ?? '')),
    ref
  );
  const lift = (inner: unknown): void => void Object.assign(known, inner);
  const root = mapRefs(schema, note, lift) as JsonSchema;
  const used = {};
  for (const name of names)
    if (Object.hasOwn(known, name)) setOwn(used, name, mapRefs(known[name], note, lift));
  return withDefinitions(root, used);
}
