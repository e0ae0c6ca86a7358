/** Something that `check` found. Its message starts with the place and ends with the fix. */
export interface Finding {
  readonly kind: 'boot' | 'unreachable' | 'shadowed' | 'middleware' | 'retired' | 'snapshot' | 'warning';
  readonly message: string;
}

export interface Report {
  /** What makes the check fail. */
  readonly findings: Finding[];
  /** What makes a strict check fail too. */
  readonly warnings: string[];
  /** What the check cannot see. */
  readonly unseen: string[];
}
