import { isRecord, NUMBERED, parseJson, remember } from '../../values.js';
import type { JsonSchema } from '../json-schema.js';
import { memberOf, setMember } from '../map-path.js';
import { shapesOf, type Shape } from '../schema-shapes.js';

const MAX_DEPTH = 32;

/** Reads queries and forms, in which all is text and one item looks like no list, as a request's JSON Schema describes them. */
export class TextInput {
  readonly #shapes = new Map<unknown, Shape[]>();

  constructor(readonly schema: JsonSchema) {}

  /** Whether the schema names a key. It gives nothing when the schema does not say what it takes. */
  declares(key: string): boolean | undefined {
    const shapes = this.#shapesOf(this.schema);
    if (shapes.every(({ type }) => type === undefined)) return undefined;
    return shapes.some(({ properties }) => memberOf(properties, key) !== undefined);
  }

  get isStrict(): boolean {
    return this.#shapesOf(this.schema).every(({ additionalProperties }) => additionalProperties === false);
  }

  /** Gathers `filter[state]` and `tag[]` under `filter` and `tag`, where the schema names those instead. */
  nest(flat: Record<string, unknown>): Record<string, unknown> {
    if (!Object.keys(flat).some((key) => key.endsWith(']'))) return flat;
    const nested: Record<string, unknown> = {};
    for (const [key, value] of Object.entries(flat)) {
      const [, name = '', brackets = ''] = /^([^[\]]+)((?:\[[^[\]]+\])*(?:\[\])?)$/.exec(key) ?? [];
      const inner = brackets.match(/[^[\]]+/g) ?? [];
      const gathers = brackets && inner.length < MAX_DEPTH && this.declares(name) && !this.declares(key);
      if (gathers) put(nested, [name, ...inner], brackets.endsWith('[]') ? [value].flat() : value);
      else put(nested, [key], value);
    }
    return nested;
  }

  /** Makes lists, numbers and booleans of the values that the schema takes only as those. It gives `value` itself if there are none. */
  fit(value: unknown, schemas: readonly unknown[] = [this.schema]): unknown {
    const shapes = schemas.flatMap((each) => this.#shapesOf(each));
    const ofType = (wanted: string | undefined): Shape[] => shapes.filter(({ type }) => type === wanted);
    const [lists, objects] = [ofType('array'), ofType('object')];
    if (shapes.length === 0 || ofType(undefined).length > 0) return value;

    if (Array.isArray(value)) {
      if (lists.length > 0) return this.#items(value, lists);
      const hashes = objects.filter(({ properties }) => !properties);
      return hashes.length > 0
        ? this.#members((value as { [NUMBERED]?: Record<string, unknown> })[NUMBERED] ?? { ...value }, hashes)
        : value;
    }
    if (isRecord(value)) {
      if (objects.length > 0) return this.#members(value, objects);
      const isNumbered = Object.keys(value).every((key) => /^\d+$/.test(key));
      return isNumbered && lists.length > 0 ? this.#items(Object.values(value), lists) : value;
    }
    if (value === undefined || ofType('string').length > 0) return value;
    const parsed = typeof value === 'string' ? parseJson(value) : undefined;
    if (shapes.some((shape) => this.#takes(shape, parsed))) return parsed;
    return lists.length > 0 ? this.#items([value], lists) : value;
  }

  /** A list of plain values is sent by repeating its name, so only a list of objects comes as JSON. */
  #takes({ type, items }: Shape, parsed: unknown): boolean {
    if (type === 'array')
      return Array.isArray(parsed) && this.#shapesOf(items).some((each) => each.type === 'object');
    if (type === 'object') return isRecord(parsed);
    if (typeof parsed === 'number')
      return Math.abs(parsed) <= Number.MAX_SAFE_INTEGER && /number|integer/.test(type!);
    return type === 'boolean' && typeof parsed === 'boolean';
  }

  #items(items: unknown[], lists: readonly Shape[]): unknown[] {
    const at = (i: number): unknown[] => lists.map((list) => memberOf(list.prefixItems, i) ?? list.items);
    const fitted = items.map((item, i) => this.fit(item, at(i)));
    return fitted.every((item, i) => item === items[i]) ? items : fitted;
  }

  #members(members: Record<string, unknown>, objects: readonly Shape[]): Record<string, unknown> {
    const at = (key: string): unknown[] =>
      objects.flatMap((object) => memberOf(object.properties, key) ?? object.additionalProperties ?? []);
    const fitted = Object.entries(members).map(([key, value]) => [key, this.fit(value, at(key))] as const);
    return fitted.every(([key, value]) => value === members[key]) ? members : Object.fromEntries(fitted);
  }

  #shapesOf(schema: unknown): Shape[] {
    return remember(this.#shapes, schema, () => shapesOf(schema, this.schema));
  }
}

/** Values that meet in one place become a list, so that the schema refuses them and none is dropped. */
function put(holder: Record<string, unknown>, [key, ...rest]: readonly string[], value: unknown): void {
  const there = memberOf(holder, key!);
  if (rest.length > 0 && isRecord(there)) return put(there, rest, value);
  const added = rest.reduceRight((inner, name) => ({ [name]: inner }), value);
  setMember(holder, key!, there === undefined ? added : [there, added].flat());
}
