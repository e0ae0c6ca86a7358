/** Orders strings by code unit. Unlike `localeCompare`, that is the same on every machine, as stored files must be. */
export const compareStrings = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** Entries in the order of their keys. */
export const sortEntries = <Entry extends readonly [string, unknown]>(entries: Iterable<Entry>): Entry[] =>
  [...entries].sort(([a], [b]) => compareStrings(a, b));
