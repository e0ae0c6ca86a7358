/** `breaking`: a client can fail. `changed`: it may be harmless, and we cannot tell. `additive`: it is safe. */
export type Verdict = 'breaking' | 'changed' | 'additive';

/** One line of a changelog. */
export interface Difference {
  /** Such as `GET /api/posts/{id}` or `webhook post.created`. It is `null` for what is not about one route. */
  readonly route: string | null;
  readonly verdict: Verdict;
  /** Whether the verdict is `breaking`. */
  readonly breaking: boolean;
  readonly message: string;
  /** What a client has to do about it. */
  readonly advice?: string;
  /** The request or presenter that it lies in, with a message that is the same on every route. */
  readonly payload?: { readonly name: string; readonly message: string };
}

export type Found = Omit<Difference, 'route'>;

export const found = (verdict: Verdict, message: string, advice?: string): Found => ({
  verdict,
  breaking: verdict === 'breaking',
  message,
  ...(advice && { advice }),
});

export const breaking = (message: string, advice?: string): Found => found('breaking', message, advice);
export const changed = (message: string): Found => found('changed', message);
export const additive = (message: string): Found => found('additive', message);

export const onRoute = (route: string | null, all: readonly Found[]): Difference[] =>
  all.map((each) => ({ route, ...each }));

/** The same difference, where we cannot be sure that it breaks. */
export const inDoubt = <T extends Found>(each: T): T =>
  each.breaking ? { ...each, verdict: 'changed', breaking: false } : each;

export const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** What is in one list and not in the other. */
export const without = <T>(all: readonly T[] = [], others: readonly T[] = []): T[] =>
  all.filter((each) => !others.some((other) => isSame(each, other)));

/** The members of two records side by side, under each key that either has. */
export function paired<T>(
  older: Readonly<Record<string, T>> = {},
  newer: Readonly<Record<string, T>> = {},
): [key: string, older: T | undefined, newer: T | undefined][] {
  const [was, is] = [new Map(Object.entries(older)), new Map(Object.entries(newer))];
  return [...new Set([...was.keys(), ...is.keys()])].map((key) => [key, was.get(key), is.get(key)]);
}
