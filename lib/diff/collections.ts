// Compares the arrays and records of two snapshots.

/** Whether two values have the same JSON. The order of keys counts. */
export const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** The items of `all` that are not in `others`. */
export const without = <T>(all: readonly T[] = [], others: readonly T[] = []): T[] =>
  all.filter((each) => !others.some((other) => isSame(each, other)));

/** The values of two records side by side, for each key that either has. */
export function pairByKey<T>(
  older: Readonly<Record<string, T>> = {},
  newer: Readonly<Record<string, T>> = {},
): [key: string, older: T | undefined, newer: T | undefined][] {
  const [was, is] = [new Map(Object.entries(older)), new Map(Object.entries(newer))];
  return [...new Set([...was.keys(), ...is.keys()])].map((key) => [key, was.get(key), is.get(key)]);
}
