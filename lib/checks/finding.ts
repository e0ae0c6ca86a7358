/**
 * A problem that `check` found, as `check --json` prints it. Its message starts with the location and ends
 * with the fix.
 */
export interface Finding {
  readonly kind: 'boot' | 'unreachable' | 'shadowed' | 'middleware' | 'retired' | 'snapshot' | 'warning';
  readonly message: string;
}

export interface CheckReport {
  /** These fail the check. */
  readonly findings: Finding[];
  /** These fail it only with `--strict`. */
  readonly warnings: string[];
  /** These never fail it. They say, for example, what the check cannot see. */
  readonly notes: string[];
}
