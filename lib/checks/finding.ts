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
  /** What is worth knowing and fails nothing, such as what the check cannot see. */
  readonly notes: string[];
}
