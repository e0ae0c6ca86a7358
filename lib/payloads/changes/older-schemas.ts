import { withNamedRoot, withUsedDefinitions, type JsonSchema } from '../../json-schema/definitions.js';
import type { Change } from './change.js';

/** A schema as the clients from before some changes know it. It is `schema` itself when none of them says otherwise. */
export function olderSchema(
  name: string,
  schema: JsonSchema,
  changes: readonly Change[],
  part: 'requestSchema' | 'querySchema' | 'responseSchema' | 'errorSchema',
): JsonSchema {
  return changes.reduceRight((newer, change) => {
    if (!change[part]) return newer;
    const copy = structuredClone(withNamedRoot(name, newer));
    const { $defs } = copy;
    // A change may take any part of a schema, or wrap it, and its references must still hold.
    return withUsedDefinitions(change[part](copy) ?? copy, $defs);
  }, schema);
}

export const olderStatus = (status: number, changes: readonly Change[]): number =>
  changes.reduceRight((newer, change) => Number(change.status?.[newer] ?? newer), status);

/** Whether a change converts a payload without saying how its schema differs. */
export const isUndescribed = (change: Change): boolean =>
  ('query' in change && !('querySchema' in change)) ||
  ('request' in change && !('requestSchema' in change)) ||
  ('response' in change && !('responseSchema' in change || 'errorSchema' in change));

export const isBreaking = (change: Change): boolean =>
  change.breaking === true ||
  (['request', 'query', 'response', 'status', 'after'] as const).some((part) => change[part] != null);
