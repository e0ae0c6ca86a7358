// Works out the known keys at each stage of a request: as sent, before and after each map, and as the app receives
// them.

import { NEWEST, toVersion, type ParsedVersion } from '../../../versions/version.js';
import { ITEM, type MapPath } from '../../../json/value-path.js';
import { isBelow, startsWith } from '../../map-path.js';
import {
  cacheKeys,
  mergeKeys,
  NO_KEYS,
  readSchemaKeys,
  type KeysAt,
  type KnownKeys,
  type MapKeys,
} from './known-keys.js';
import type { RequestEntry } from '../request-entry.js';
import type { Embed, RequestShape, ShapeAt } from '../request-shape.js';

/** The keys of a shape's schema, plus those that `readEmbed` returns for each embed. */
function readKeys({ schema, embeds }: RequestShape, readEmbed: (embed: Embed) => KeysAt): KeysAt {
  return cacheKeys((path) => {
    const embedKeys = embeds.map((embed): KnownKeys => {
      const at: MapPath = embed.list ? [...embed.at, ITEM] : embed.at;
      if (isBelow(at, path)) return { ...NO_KEYS, keys: [at[path.length]!] };
      if (!startsWith(path, at)) return NO_KEYS;
      const isNullable = embed.nullable && path.length === at.length;
      return mergeKeys([readEmbed(embed)(path.slice(at.length)), { ...NO_KEYS, isNullable }]);
    });
    return mergeKeys([readSchemaKeys(schema, path), ...embedKeys]);
  });
}

/** The keys that a version's clients send. */
export const findSentKeys = (shape: RequestShape, version: ParsedVersion): KeysAt =>
  readKeys(shape, ({ shapeAt }) => findSentKeys(shapeAt(version), version));

/** The keys that a shape's map is given. Its embeds have run by then. */
const findUnmappedKeys = (shape: RequestShape, version: ParsedVersion): KeysAt =>
  readKeys(shape, ({ shapeAt }) => findAppKeys(shapeAt, version));

/** The keys that the app receives from a request's newest version. */
export function findAppKeys(shapeAt: ShapeAt, version: ParsedVersion): KeysAt {
  let shape: RequestShape;
  try {
    shape = shapeAt(toVersion(NEWEST));
  } catch {
    // The newest version may lack this `property()`.
    shape = shapeAt(version);
  }
  return shape.steps.reduce(
    (keysAt, { renamed }) => renamed?.mapKeys(keysAt) ?? keysAt,
    shape.map.mapKeys(findUnmappedKeys(shape, version)),
  );
}

/** The keys on each side of an entry's map and of its `renamed`. */
export interface EntryKeys {
  readonly map: MapKeys;
  readonly renamed: MapKeys;
}

/** The entries between two steps all map to one set of the app's names, so each of them adds its keys to that set. */
export function findHistoryKeys(entries: readonly RequestEntry[]): Map<RequestEntry, EntryKeys> {
  const merge = (all: readonly KeysAt[]): KeysAt =>
    cacheKeys((path) => mergeKeys(all.map((keysAt) => keysAt(path))));
  const keysByEntry = new Map<RequestEntry, EntryKeys>();
  let sinceStep: KeysAt[] = [];
  let merged = merge(sinceStep);

  for (const entry of entries) {
    const { version, shape, step } = entry;
    const older = merged;
    if (step) {
      // An upgrade returns its own entry's shape, so that shape stands in for the older ones.
      sinceStep = step.renamed && !step.upgrade ? [step.renamed.mapKeys(older)] : [];
      // `merge` reads the array lazily, so it also sees the entries that are pushed below.
      merged = merge(sinceStep);
    }
    const own = findUnmappedKeys(shape, version);
    sinceStep.push(shape.map.mapKeys(own));
    keysByEntry.set(entry, {
      map: { before: own, after: merged },
      renamed: { before: older, after: merged },
    });
  }
  return keysByEntry;
}
