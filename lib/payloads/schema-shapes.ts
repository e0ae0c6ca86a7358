import { isRecord, toList } from '../values.js';
import type { JsonSchema } from './json-schema.js';
import { memberOf, unescapeKey } from './map-path.js';

/** One alternative of a schema: a single type, with no reference or union left at its top. */
export interface Shape extends JsonSchema {
  /** Absent when it may be anything. */
  readonly type?: string;
  readonly enum?: readonly unknown[];
  readonly properties?: Readonly<Record<string, unknown>>;
  readonly required?: readonly string[];
}

/** The JSON Schema type of a value. */
export function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  return Number.isInteger(value) ? 'integer' : typeof value;
}

/** The alternatives that a schema allows. `root` is the document that its references point into. */
export function shapesOf(schema: unknown, root: unknown, seen: readonly unknown[] = []): Shape[] {
  if (!isRecord(schema)) return schema === false ? [] : [{}];
  if (seen.includes(schema)) return [{}];
  const { $ref, allOf, anyOf, oneOf, ...own } = schema;
  const parts = toList(allOf).map((part) => shapesOf(part, root, [...seen, schema]));
  for (const options of [anyOf, oneOf])
    if (Array.isArray(options)) parts.push(options.flatMap((option) => shapesOf(option, root, seen)));
  if (typeof $ref === 'string' && !seen.includes($ref)) {
    const target = $ref
      .split('/')
      .slice(1)
      .reduce((value, step) => memberOf(value, unescapeKey(step)), root);
    parts.push(shapesOf(target, root, [...seen, $ref]));
  }
  const combined = parts.reduce(
    (shapes, part) => shapes.flatMap((a) => part.map((b) => both(a, b))),
    [own as Shape],
  );
  return joinEnums(combined.flatMap(byType));
}

function both(a: Shape, b: Shape): Shape {
  if (!a.properties || !b.properties) return { ...b, ...a, ...tightest(a, b) };
  const shared = Object.keys(a.properties).filter((name) => Object.hasOwn(b.properties!, name));
  const merged = shared.map((name) => [name, { allOf: [a.properties![name], b.properties![name]] }] as const);
  return {
    ...b,
    ...a,
    properties: { ...a.properties, ...b.properties, ...Object.fromEntries(merged) },
    required: [...toList(a.required), ...toList(b.required)],
  };
}

/** For each limit that both set, what satisfies the two. */
function tightest(a: Shape, b: Shape): JsonSchema {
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

function byType({ const: only, ...shape }: Shape): Shape[] {
  const values = only === undefined ? shape.enum : [only];
  if (values) {
    const types = [...new Set(values.map(typeOf))];
    return types.map((type) =>
      type === 'null' ? { type } : { ...shape, type, enum: values.filter((value) => typeOf(value) === type) },
    );
  }
  const types = toList<string>(shape.type ?? (shape.properties ? 'object' : undefined));
  return types.length ? types.map((type) => ({ ...shape, type })) : [shape];
}

/** A union of literals is the same as an enum. */
function joinEnums(shapes: readonly Shape[]): Shape[] {
  const joined: Shape[] = [];
  for (const shape of shapes) {
    const at = shape.enum ? joined.findIndex((other) => other.enum && other.type === shape.type) : -1;
    if (at < 0) joined.push(shape);
    else joined[at] = { ...joined[at], enum: [...joined[at]!.enum!, ...shape.enum!] };
  }
  return joined;
}
