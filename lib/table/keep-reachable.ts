import { SegmentIndex } from '../paths/segment-index.js';
import type { Entry } from './cascade.js';
import { noStricter, verbsOverlap, type Route } from './route.js';

/** Moves each route ahead of any more general one, from another group, that would hide it. */
export function keepReachable<T extends Entry>(
  entries: readonly T[],
  formats: readonly string[],
): readonly T[] {
  const [first] = entries;
  if (entries.every(({ route }) => route.group === first?.route.group)) return entries;

  // A place is a path in a tree: a route that moves becomes the last child of the one that hid it, and children go first.
  const placed = entries.map((entry, i) => ({ entry, pattern: entry.route.pattern, i, place: [i] }));
  const index = new SegmentIndex(placed);
  for (const hidden of placed) {
    const { route, verbs } = hidden.entry;
    for (const sample of route.pattern.samples) {
      for (const { entry, i, place } of index.candidates(sample)) {
        if (i >= hidden.i) break;
        if (entry.route.group === route.group || !verbsOverlap(entry.verbs, verbs)) continue;
        if (comparePlaces(place, hidden.place) < 0 && hides(entry.route, route, sample, formats))
          hidden.place = [...place, hidden.i];
      }
    }
  }
  return placed.sort((a, b) => comparePlaces(a.place, b.place)).map(({ entry }) => entry);
}

function hides(general: Route, specific: Route, sample: string, formats: readonly string[]): boolean {
  if (!general.pattern.takes(specific.pattern, sample, formats)) return false;
  if (!specific.pattern.covers(general.pattern, formats)) return true;
  return general.conditions.length < specific.conditions.length && noStricter(general, specific);
}

function comparePlaces(a: readonly number[], b: readonly number[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return a[i]! - b[i]!;
  return b.length - a.length;
}
