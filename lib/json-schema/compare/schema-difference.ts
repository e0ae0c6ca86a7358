/** One way in which two schemas differ. */
export interface SchemaDifference {
  /** Such as `author/name` or `tags[]`. It is empty for the whole value. */
  readonly path: string;
  /** `changed` may be harmless, and we cannot tell. */
  readonly verdict: 'breaking' | 'changed' | 'additive';
  readonly breaking: boolean;
  /** Set when the property at the path is gone or new. */
  readonly event?: 'removed' | 'added';
  readonly what: string;
  readonly advice?: string;
}

export const breaks = (what: string, advice: string): SchemaDifference => ({
  path: '',
  verdict: 'breaking',
  breaking: true,
  what,
  advice,
});

export const changes = (what: string): SchemaDifference => ({
  path: '',
  verdict: 'changed',
  breaking: false,
  what,
});

export const adds = (what: string): SchemaDifference => ({
  path: '',
  verdict: 'additive',
  breaking: false,
  what,
});

export const under = (step: string, differences: readonly SchemaDifference[]): SchemaDifference[] =>
  differences.map((each) => ({
    ...each,
    path: each.path === '' || each.path.startsWith('[') ? step + each.path : `${step}/${each.path}`,
  }));

export const isSafe = (differences: readonly SchemaDifference[]): boolean =>
  differences.every(({ verdict }) => verdict === 'additive');

/** The same findings, where we cannot be sure that a client meets them. */
export const doubted = (differences: readonly SchemaDifference[]): SchemaDifference[] =>
  differences.map((each) => (each.breaking ? { ...each, verdict: 'changed', breaking: false } : each));
