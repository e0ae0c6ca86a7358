import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { PartReader } from './rule-items.js';
import { readValibot } from './valibot-rules.js';
import { readZod3 } from './zod3-rules.js';
import { readZod4 } from './zod4-rules.js';

// A lazy schema may create new schemas without end, so each walk over the parts stops at these limits.
export const MAX_PARTS = 20_000;
export const MAX_DEPTH = 64;

/** Returns undefined for a library whose internals we do not know. */
export function findReader(schema: StandardSchemaV1): PartReader | undefined {
  const { vendor } = schema['~standard'];
  if (vendor === 'valibot') return readValibot;
  if (vendor !== 'zod') return undefined;
  if ('_zod' in schema) return readZod4;
  return '_def' in schema ? readZod3 : undefined;
}
