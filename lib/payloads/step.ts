import type { SourceLocation } from '../errors/source-location.js';
import { toVersion, type ParsedVersion, type VersionLike } from '../versions/version.js';

/**
 * One step in a payload's history: a presenter's `downgrade`, or a request's `renamed` and `upgrade`. It runs for every
 * client that is older than its version.
 */
export interface PayloadStep {
  readonly version: ParsedVersion;
  readonly description: string | undefined;
  /** The name of its request or presenter. */
  readonly owner: string;
  readonly location: SourceLocation;
}

/** Whether a step runs for a client of this version. */
export const runsFor = (
  client: { atLeast(other: VersionLike): boolean },
  { version }: PayloadStep,
): boolean => !client.atLeast(version);

/** Parses a step's version, which must be numbered or dated. */
export function parseStepVersion(like: VersionLike): ParsedVersion {
  const version = toVersion(like);
  if (version.plain) return version;
  throw new TypeError(
    `Nothing cascades out of ${version.label}, so it cannot have a step. Give the step a numbered or dated version.`,
  );
}

const ids = new WeakMap<object, number>();
let lastId = 0;

/** Returns a number that identifies an object, for use in a shape key. */
export function getObjectId(value: object): number {
  if (!ids.has(value)) ids.set(value, ++lastId);
  return ids.get(value)!;
}
