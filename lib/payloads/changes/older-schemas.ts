import type { JsonSchema } from '../json-schema.js';
import type { Change } from './change.js';

/** A schema as the clients from before some changes know it. It is `schema` itself when none of them says otherwise. */
export function olderSchema(
  schema: JsonSchema,
  changes: readonly Change[],
  part: 'requestSchema' | 'responseSchema' | 'errorSchema',
): JsonSchema {
  return changes.reduceRight((newer, change) => {
    if (!change[part]) return newer;
    // The definitions are kept aside, so that a change can take any part of a schema, or wrap it.
    const { $defs, ...root } = structuredClone(newer);
    return { ...($defs !== undefined && { $defs }), ...(change[part](root) ?? root) };
  }, schema);
}

export const olderStatus = (status: number, changes: readonly Change[]): number =>
  changes.reduceRight((newer, change) => Number(change.status?.[newer] ?? newer), status);

/** Whether a change converts a payload without saying how its schema differs. */
export const isUndescribed = (change: Change): boolean =>
  'query' in change ||
  ('request' in change && !('requestSchema' in change)) ||
  ('response' in change && !('responseSchema' in change || 'errorSchema' in change));

export const converts = (change: Change): boolean =>
  ['request', 'query', 'response', 'status'].some((part) => part in change);
