/** Orders strings by code unit. Unlike `localeCompare`, that is the same on every machine, as stored files must be. */
export function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** Returns the entries sorted by key. */
export const sortEntries = <Entry extends readonly [string, unknown]>(entries: Iterable<Entry>): Entry[] =>
  [...entries].sort(([a], [b]) => compareStrings(a, b));
