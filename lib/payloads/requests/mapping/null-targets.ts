import { isWildcard, ITEM, type MapPath } from '../../../json/value-path.js';
import { fillWildcards, isBelow, startsWith } from '../../map-path.js';
import type { KeysAt, MapKeys } from './known-keys.js';
import type { Move } from './path-tree.js';

/** What `findNullTargets` needs of `Moves`. */
interface MoveLookup {
  readonly all: readonly Move[];
  findTarget(path: MapPath): MapPath;
  hasSource(path: MapPath): boolean;
  arrives(path: MapPath): boolean;
  staysInParent(path: MapPath, keysAt: KeysAt): boolean;
  mapKeys(keysAt: KeysAt): KeysAt;
}

/** A path to clear. The null is written at its first `depth` segments, or deeper if a value is already there. */
export interface NullTarget {
  readonly path: MapPath;
  readonly depth: number;
}

/**
 * Where a null that was sent at `cleared` goes, so that as a merge patch it clears exactly what the client meant to
 * clear. Only the schemas decide this, never the other keys that were sent.
 */
export function findNullTargets(
  moves: MoveLookup,
  { before, after }: MapKeys,
  cleared: MapPath,
): NullTarget[] {
  // A `*` may have matched a key of the cleared path, and then stands for that key.
  const inner = moves.all
    .filter(({ from }) => isBelow(from, cleared))
    .map(({ from, to }): Move => ({
      from: fillWildcards(from, cleared, from) as MapPath,
      to: fillWildcards(to, cleared, from) as MapPath,
    }));
  const outer = moves.all.filter(({ from }) => !isBelow(from, cleared));
  const moved = moves.mapKeys(before);
  const isShared = (target: MapPath): boolean => outer.some(({ to }) => isBelow(to, target));

  /** Clears a value at its target, or only its own properties if something else has moved in beside them. */
  function clear(source: MapPath): NullTarget[] {
    const path = moves.findTarget(source);
    if (path.length === 0 || !moves.arrives(source)) return [];
    const keys = before(source).keys.filter((key) => key !== ITEM);
    if (keys.length === 0 || !isShared(path)) return [{ path, depth: path.length }];
    return keys.flatMap((key) =>
      moves.staysInParent([...source, key], before) ? clear([...source, key]) : [],
    );
  }

  /** Whether everything at a target came from inside the cleared value. */
  function holdsNothingElse(target: MapPath, keysAt: KeysAt): boolean {
    const arrivals = inner.filter(({ to }) => startsWith(to, target));
    if (arrivals.length === 0 || isShared(target)) return false;
    if (arrivals.some(({ to }) => to.length === target.length)) return true;
    const { keys, isOpen, isUnknown } = keysAt(target);
    // Without a schema, a sibling of one of the source's parents is assumed to have properties of its own.
    if (isOpen || (isUnknown && startsWith(cleared, target.slice(0, -1)))) return false;
    return keys.every((key) => holdsNothingElse([...target, key], keysAt));
  }

  /** Whether a null for a parent of `to` can stand for the null at `to`. */
  function canClear(parent: MapPath, to: MapPath): boolean {
    if (isWildcard(parent.at(-1)) && isWildcard(cleared.at(-1))) return true;
    if (!holdsNothingElse(parent, moved)) return false;
    // If a newer schema allows null at only one of the two paths, the null goes there.
    if (after(parent).isNullable && !after(to).isNullable) return true;
    if (!after(parent).isNullable && after(to).isNullable && !moved(to).isNullable) return false;
    return holdsNothingElse(parent, after);
  }

  /** The null goes at most as many levels above the target as it was above the source. */
  function clearMoved({ from, to }: Move): NullTarget[] {
    if (to.length === 0 || isShared(to)) return clear(from);
    let depth = Math.max(1, to.length - (from.length - cleared.length));
    while (depth < to.length && !canClear(to.slice(0, depth), to)) depth++;
    return [{ path: to, depth }];
  }

  const targetPath = moves.findTarget(cleared);
  const remains =
    moves.hasSource(cleared) ||
    moves.staysInParent(cleared, before) ||
    inner.some(({ to }) => targetPath.length > 0 && isBelow(to, targetPath));
  return [...(remains ? clear(cleared) : []), ...inner.flatMap(clearMoved)];
}

/**
 * How many segments of a move's target get a null that was sent for its source. It is fewer than all if the move wraps the
 * value alone in a new object, which the newer schema lets be null when the value may not be.
 */
export function findNullDepth(moves: MoveLookup, { before, declared }: MapKeys, { to }: Move): number {
  if (!declared || !declared(to.slice(0, -1)).keys.includes(to.at(-1)!)) return to.length;
  const value = declared(to);
  if (value.isNullable || value.isUnknown) return to.length;
  const moved = moves.mapKeys(before);
  for (let depth = to.length - 1; depth > 0 && !isWildcard(to[depth]); depth--) {
    const parent = to.slice(0, depth);
    if (moved(parent).keys.length > 1 || moved(parent).isOpen) break;
    if (declared(parent).isNullable) return depth;
  }
  return to.length;
}
