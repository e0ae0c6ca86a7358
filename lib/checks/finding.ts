import type { Verdict } from '../diff/difference.js';
import type { VersionDifference } from './difference-groups.js';

/**
 * A problem that `check` found. `check --json` prints its kind and its message, which starts with the location and
 * ends with the fix.
 */
export interface Finding {
  readonly kind: 'boot' | 'unreachable' | 'shadowed' | 'middleware' | 'retired' | 'snapshot' | 'warning';
  readonly message: string;
  /** Set if it is about differences from snapshots, as is `differences`. */
  readonly verdict?: Verdict;
  readonly differences?: readonly VersionDifference[];
}

export const toWarning = (message: string): Finding => ({ kind: 'warning', message });

export interface CheckReport {
  /** These fail the check. */
  readonly findings: Finding[];
  /** These fail it only with `--strict`. */
  readonly warnings: Finding[];
  /** These never fail it. They say, for example, what the check cannot see. */
  readonly notes: string[];
}
