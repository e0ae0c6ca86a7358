import { getOwn, ITEM, type MapPath } from '../json/value-path.js';
import { isRecord } from '../json/values.js';
import type { JsonSchema } from './definitions.js';
import { DEFS_PREFIX, resolveReference } from './references.js';

/**
 * The schemas that describe the value at a path. They are the objects in `schema` and `$defs`, and not copies.
 * It looks into each option of a union, and follows at most one reference, which must point into `$defs`.
 */
export function findSchemasAt(schema: unknown, path: MapPath, $defs: Record<string, unknown>): JsonSchema[] {
  if (!isRecord(schema) || schema.type === 'null') return [];
  const { $ref } = schema;
  if (typeof $ref === 'string')
    return $ref.startsWith(DEFS_PREFIX) ? findSchemasAt(resolveReference({ $defs }, $ref), path, {}) : [];
  const options = schema.anyOf ?? schema.oneOf;
  if (Array.isArray(options)) return options.flatMap((option) => findSchemasAt(option, path, $defs));
  const [step, ...rest] = path;
  if (step === undefined) return [schema];
  const inner = step === ITEM ? schema.items : getOwn(schema.properties, step);
  return findSchemasAt(inner, rest, $defs);
}
