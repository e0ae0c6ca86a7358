import type { JsonSchema } from '../definitions.js';
import { sortEntries } from '../../json/ordering.js';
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
const HOLDS_ARRAY = new Set([...HOLDS_BRANCHES, 'prefixItems', 'enum', 'required']);
const OTHERS = new Set(['type', 'const', 'default', 'format', 'pattern', 'x-pattern', 'uniqueItems']);

/** Whether a keyword can be compared. One in another draft's form, such as an array for `items`, cannot. */
export function isUnderstood(keyword: string, value: unknown): boolean {
  if (HOLDS_SCHEMA.has(keyword)) return isRecord(value) || typeof value === 'boolean';
  if (HOLDS_NAMED_SCHEMAS.has(keyword) || keyword === 'dependentRequired') return isRecord(value);
  if (NUMERIC.has(keyword)) return typeof value === 'number';
  return HOLDS_ARRAY.has(keyword) ? Array.isArray(value) : OTHERS.has(keyword);
}

/** JSON with sorted keys, so that equal values have equal text. */
export const toCanonicalJson = (data: unknown): string =>
  JSON.stringify(data, (_, value: unknown) =>
    isRecord(value) ? Object.fromEntries(sortEntries(Object.entries(value))) : value,
  );

export const missingFrom = (values: readonly unknown[], others: readonly unknown[]): unknown[] => {
  const known = new Set(others.map(toCanonicalJson));
  return values.filter((value) => !known.has(toCanonicalJson(value)));
};

export const toJson = (value: unknown): string => JSON.stringify(value);

/** It returns undefined for a pattern that does not compile. */
export function testPattern(pattern: unknown, text: string): boolean | undefined {
  for (const flags of ['u', '']) {
    try {
      return new RegExp(String(pattern), flags).test(text);
    } catch {
      continue;
    }
  }
  return undefined;
}

/** A keyword's values in a case. There can be several, as `allOf` may repeat a keyword. */
export const getKeywordValues = <T>({ parts }: { parts: readonly JsonSchema[] }, keyword: string): T[] =>
  parts.flatMap((part) => (part[keyword] === undefined ? [] : [part[keyword] as T]));
