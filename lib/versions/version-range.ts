import { ANYTHING, type Rules } from '../errors/check-options.js';
import { toVersion, type Version, type VersionLike } from './version.js';

/** Limits something to some versions. */
export interface VersionRange {
  /** The first version that has it. */
  since?: VersionLike;
  /** The last version that has it. */
  until?: VersionLike;
  /** The first version that no longer has it. */
  before?: VersionLike;
}

export const RANGE_RULES: Rules<VersionRange> = { since: ANYTHING, until: ANYTHING, before: ANYTHING };

/** Parses and checks `since`, `until` and `before`. Returns undefined if none is set. */
export function parseRange({ since, until, before }: VersionRange): VersionRange | undefined {
  if (since == null && until == null && before == null) return undefined;
  const [first, last, end] = [since, until, before].map((bound) =>
    bound == null ? undefined : toVersion(bound),
  );
  const range = { since: first, until: last, before: end };
  if (first && !inRange(first, range)) {
    throw new TypeError(`No version is ${describeRange(range)}. Make "since" the earlier version.`);
  }
  return range;
}

export function inRange(version: Version, { since, until, before }: VersionRange): boolean {
  return (
    (since == null || version.atLeast(since)) &&
    (until == null || version.atMost(until)) &&
    (before == null || !version.atLeast(before))
  );
}

/** `since 2, until 3` */
export function describeRange(range: VersionRange): string {
  const bounds = (['since', 'until', 'before'] as const).filter((bound) => range[bound] != null);
  return bounds.map((bound) => `${bound} ${String(range[bound])}`).join(', ');
}
