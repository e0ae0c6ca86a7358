import type { JsonSchema } from '../definitions.js';
import { isRecord } from '../../json/values.js';

/** These say nothing about which values pass. */
export const ANNOTATIONS = new Set([
  ...['title', 'description', 'examples', 'example', 'deprecated', 'readOnly', 'writeOnly', 'externalDocs'],
  ...['$comment', '$schema', '$id', 'id', '$anchor', '$dynamicAnchor', '$defs', 'definitions'],
]);

export const HOLDS_SCHEMA = new Set([
  ...['items', 'contains', 'unevaluatedItems', 'additionalProperties', 'unevaluatedProperties'],
  ...['propertyNames', 'not', 'if', 'then', 'else'],
]);
export const HOLDS_NAMED_SCHEMAS = new Set(['properties', 'patternProperties', 'dependentSchemas']);
export const HOLDS_BRANCHES = new Set(['allOf', 'anyOf', 'oneOf']);

const NUMERIC = new Set([
  ...['minimum', 'exclusiveMinimum', 'maximum', 'exclusiveMaximum', 'multipleOf', 'minLength', 'maxLength'],
  ...['minItems', 'maxItems', 'minContains', 'maxContains', 'minProperties', 'maxProperties'],
]);
const LISTS = new Set([...HOLDS_BRANCHES, 'prefixItems', 'enum', 'required']);
const OTHERS = new Set(['type', 'const', 'default', 'format', 'pattern', 'x-pattern', 'uniqueItems']);

/** Whether we know what a keyword means. One in the form of another draft, such as a list for `items`, is unknown. */
export function isUnderstood(keyword: string, value: unknown): boolean {
  if (HOLDS_SCHEMA.has(keyword)) return isRecord(value) || typeof value === 'boolean';
  if (HOLDS_NAMED_SCHEMAS.has(keyword) || keyword === 'dependentRequired') return isRecord(value);
  if (NUMERIC.has(keyword)) return typeof value === 'number';
  return LISTS.has(keyword) ? Array.isArray(value) : OTHERS.has(keyword);
}

/** JSON in which the order of keys does not count. */
export const canonical = (data: unknown): string =>
  JSON.stringify(data, (_, value: unknown) =>
    isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  );

export const missingFrom = (values: readonly unknown[], others: readonly unknown[]): unknown[] => {
  const known = new Set(others.map(canonical));
  return values.filter((value) => !known.has(canonical(value)));
};

export const json = (value: unknown): string => JSON.stringify(value);

/** It is `undefined` for a pattern that does not compile. */
export function matches(pattern: unknown, text: string): boolean | undefined {
  for (const flags of ['u', '']) {
    try {
      return new RegExp(String(pattern), flags).test(text);
    } catch {
      continue;
    }
  }
  return undefined;
}

/** Each value that the parts of a case give a keyword. */
export const givenFor = <T>({ parts }: { parts: readonly JsonSchema[] }, keyword: string): T[] =>
  parts.flatMap((part) => (part[keyword] === undefined ? [] : [part[keyword] as T]));
