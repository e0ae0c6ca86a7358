import { METHODS } from 'node:http';
import type { RemovedBlock } from '../dsl/declarations.js';
import type { Route } from './route.js';

/** A route in one version's table. */
export interface TableEntry {
  readonly route: Route;
  /** Those of its verbs that no other route has taken over. Empty means any. */
  readonly verbs: readonly string[];
  /** Its own name and those of the routes that it redeclares. The first is the one that is shown. */
  readonly names: readonly string[];
  readonly removed?: RemovedBlock;
}

export const toEntry = (route: Route): TableEntry => ({
  route,
  verbs: route.verbs,
  names: route.name ? [route.name] : [],
});

/** Returns the entry without the `taken` verbs, or undefined if it has none left. */
export function withoutVerbs(entry: TableEntry, taken: readonly string[]): TableEntry | undefined {
  const verbs = (entry.verbs.length ? entry.verbs : METHODS).filter((verb) => !taken.includes(verb));
  if (taken.length === 0 || verbs.length === 0) return undefined;
  // A route for any verb keeps its empty array. The route that took some of its verbs is matched first.
  return entry.verbs.length ? { ...entry, verbs } : entry;
}
