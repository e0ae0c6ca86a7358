import { getOwn } from '../json/value-path.js';
import { isRecord, remember, toArray } from '../json/values.js';
import type { JsonSchema } from './definitions.js';
import { resolveReference } from './references.js';

/** A document that references point into. */
export class SchemaDocument {
  readonly #ids = new Map<unknown, string>();
  #named: JsonSchema[] | undefined;

  constructor(
    readonly name: string,
    readonly root: unknown,
  ) {}

  /** The target of a `$ref`. It returns undefined for anything but a JSON pointer into this document. */
  resolve(ref: unknown): unknown {
    return typeof ref === 'string' ? resolveReference(this.root, ref) : undefined;
  }

  /** The target of a schema that is nothing but a reference. Any other schema is returned as it is. */
  follow(schema: unknown): unknown {
    const seen = new Set<unknown>();
    while (isRecord(schema) && !seen.has(schema) && Object.keys(schema).join() === '$ref') {
      seen.add(schema);
      schema = this.resolve(schema.$ref) ?? schema;
    }
    return schema ?? true;
  }

  /** A cache key that is equal for the same schemas, in any order. */
  getCacheKey(schemas: readonly unknown[]): string {
    const ids = schemas.map((each) => remember(this.#ids, this.follow(each), () => String(this.#ids.size)));
    return this.name + [...new Set(ids)].sort().join();
  }

  /** The schemas with an id or an anchor. A reference that `resolve` does not follow may point to any of them. */
  get named(): readonly JsonSchema[] {
    this.#named ??= listNamedSchemas(this.root);
    return this.#named;
  }

  /** The defaults that may replace a missing value. An outer default hides those inside it. */
  listDefaults(schema: unknown, seen = new Set<unknown>()): unknown[] {
    if (!isRecord(schema) || seen.has(schema)) return [];
    if (schema.default !== undefined) return [schema.default];
    seen.add(schema);
    const inner = [this.resolve(schema.$ref), schema.allOf, schema.anyOf, schema.oneOf];
    return inner.flatMap((each) => toArray(each)).flatMap((each) => this.listDefaults(each, seen));
  }
}

function listNamedSchemas(value: unknown): JsonSchema[] {
  if (typeof value !== 'object' || value === null) return [];
  const isNamed = ['$id', '$anchor', '$dynamicAnchor'].some((key) => typeof getOwn(value, key) === 'string');
  const inner = Object.values(value).flatMap(listNamedSchemas);
  return isNamed ? [value as JsonSchema, ...inner] : inner;
}
