import { unescape } from 'node:querystring';
import type { JsonSchema } from './definitions.js';
import { getOwn, unescapeKey } from '../json/value-path.js';
import { isRecord, remember, toArray } from '../json/values.js';

/** A document that references point into. */
export class SchemaDocument {
  readonly #ids = new Map<unknown, string>();
  #named: JsonSchema[] | undefined;

  constructor(
    readonly name: string,
    readonly root: unknown,
  ) {}

  /** Only a JSON pointer is followed. */
  resolve(ref: unknown): unknown {
    if (typeof ref !== 'string' || !/^#(?:\/|$)/.test(ref)) return undefined;
    const member = (value: unknown, step: string): unknown =>
      getOwn(value, unescapeKey(step)) ?? getOwn(value, unescapeKey(unescape(step)));
    return ref.split('/').slice(1).reduce(member, this.root);
  }

  /** What a schema stands for, if it is nothing but a reference. */
  follow(schema: unknown): unknown {
    const seen = new Set<unknown>();
    while (isRecord(schema) && !seen.has(schema) && Object.keys(schema).join() === '$ref') {
      seen.add(schema);
      schema = this.resolve(schema.$ref) ?? schema;
    }
    return schema ?? true;
  }

  /** It is equal for the same schemas, in any order. */
  keyOf(schemas: readonly unknown[]): string {
    const ids = schemas.map((each) => remember(this.#ids, this.follow(each), () => String(this.#ids.size)));
    return this.name + [...new Set(ids)].sort().join();
  }

  /** Each schema that a reference which we do not follow may mean. */
  get named(): readonly JsonSchema[] {
    const within = (value: unknown): JsonSchema[] => {
      if (typeof value !== 'object' || value === null) return [];
      const isNamed = ['$id', '$anchor', '$dynamicAnchor'].some(
        (key) => typeof getOwn(value, key) === 'string',
      );
      return [...(isNamed ? [value as JsonSchema] : []), ...Object.values(value).flatMap(within)];
    };
    return (this.#named ??= within(this.root));
  }

  /** What stands in for a missing value. The outermost default hides those inside it. */
  defaultsOf(schema: unknown, seen = new Set<unknown>()): unknown[] {
    if (!isRecord(schema) || seen.has(schema)) return [];
    if (schema.default !== undefined) return [schema.default];
    seen.add(schema);
    const inner = [this.resolve(schema.$ref), schema.allOf, schema.anyOf, schema.oneOf];
    return inner.flatMap((each) => toArray(each)).flatMap((each) => this.defaultsOf(each, seen));
  }
}
