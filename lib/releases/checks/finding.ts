/** Something that `check` found. Its message starts with the place and ends with the fix. */
export interface Finding {
  readonly kind: 'boot' | 'unreachable' | 'shadowed' | 'middleware' | 'retired' | 'snapshot';
  readonly message: string;
}
