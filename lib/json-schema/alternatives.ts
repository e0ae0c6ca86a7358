import { isRecord, toArray } from '../json/values.js';
import type { JsonSchema } from './definitions.js';
import { getOwn, unescapeKey } from '../json/value-path.js';

/** One alternative of a schema: a single type, with no reference or union left at its top. */
export interface SchemaAlternative extends JsonSchema {
  /** Absent when it may be anything. */
  readonly type?: string;
  readonly enum?: readonly unknown[];
  readonly properties?: Readonly<Record<string, unknown>>;
  readonly required?: readonly string[];
}

/** The JSON Schema type of a value. */
export function getJsonType(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  return Number.isInteger(value) ? 'integer' : typeof value;
}

/** The alternatives that a schema allows. `root` is the document that its references point into. */
export function listAlternatives(
  schema: unknown,
  root: unknown,
  seen: readonly unknown[] = [],
): SchemaAlternative[] {
  if (!isRecord(schema)) return schema === false ? [] : [{}];
  if (seen.includes(schema)) return [{}];
  const { $ref, allOf, anyOf, oneOf, ...own } = schema;
  const parts = toArray(allOf).map((part) => listAlternatives(part, root, [...seen, schema]));
  for (const options of [anyOf, oneOf])
    if (Array.isArray(options)) parts.push(options.flatMap((option) => listAlternatives(option, root, seen)));
  if (typeof $ref === 'string' && !seen.includes($ref)) {
    const target = $ref
      .split('/')
      .slice(1)
      .reduce((value, step) => getOwn(value, unescapeKey(step)), root);
    parts.push(listAlternatives(target, root, [...seen, $ref]));
  }
  const combined = parts.reduce(
    (shapes, part) => shapes.flatMap((a) => part.map((b) => both(a, b))),
    [own as SchemaAlternative],
  );
  return joinEnums(combined.flatMap(byType));
}

function both(a: SchemaAlternative, b: SchemaAlternative): SchemaAlternative {
  if (!a.properties || !b.properties) return { ...b, ...a, ...tightest(a, b) };
  const shared = Object.keys(a.properties).filter((name) => Object.hasOwn(b.properties!, name));
  const merged = shared.map((name) => [name, { allOf: [a.properties![name], b.properties![name]] }] as const);
  return {
    ...b,
    ...a,
    properties: { ...a.properties, ...b.properties, ...Object.fromEntries(merged) },
    required: [...toArray(a.required), ...toArray(b.required)],
  };
}

/** For each limit that both set, what satisfies the two. */
function tightest(a: SchemaAlternative, b: SchemaAlternative): JsonSchema {
  const limits = Object.keys(a)
    .filter((keyword) => keyword in b)
    .flatMap((keyword): [string, unknown][] => {
      if (keyword === 'pattern') return [[keyword, [a.pattern, b.pattern].flat()]];
      const bound = /^(?:min|exclusiveMin)/.test(keyword)
        ? Math.max
        : /^(?:max|exclusiveMax)/.test(keyword)
          ? Math.min
          : undefined;
      return bound ? [[keyword, bound(Number(a[keyword]), Number(b[keyword]))]] : [];
    });
  return Object.fromEntries(limits);
}

function byType({ const: only, ...shape }: SchemaAlternative): SchemaAlternative[] {
  const values = only === undefined ? shape.enum : [only];
  if (values) {
    const types = [...new Set(values.map(getJsonType))];
    return types.map((type) =>
      type === 'null'
        ? { type }
        : { ...shape, type, enum: values.filter((value) => getJsonType(value) === type) },
    );
  }
  const types = toArray<string>(shape.type ?? (shape.properties ? 'object' : undefined));
  return types.length ? types.map((type) => ({ ...shape, type })) : [shape];
}

/** A union of literals is the same as an enum. */
function joinEnums(shapes: readonly SchemaAlternative[]): SchemaAlternative[] {
  const joined: SchemaAlternative[] = [];
  for (const shape of shapes) {
    const at = shape.enum ? joined.findIndex((other) => other.enum && other.type === shape.type) : -1;
    if (at < 0) joined.push(shape);
    else joined[at] = { ...joined[at], enum: [...joined[at]!.enum!, ...shape.enum!] };
  }
  return joined;
}
