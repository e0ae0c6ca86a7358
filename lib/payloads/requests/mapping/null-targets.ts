import { isBelow, ITEM, startsWith, type MapPath } from '../../../json/value-path.js';
import type { KeysAt } from './known-keys.js';
import type { Move, Moves } from './moves.js';

/** The keys on each side of a map. */
export interface MapKeys {
  readonly before: KeysAt;
  /** It includes those that only other versions send. */
  readonly after: KeysAt;
}

/** A path to clear. The null stands at its first `depth` steps, or further down if a value is there. */
export interface NullTarget {
  readonly path: MapPath;
  readonly depth: number;
}

/**
 * Where a null at `cleared` goes, so that as a merge patch it clears what it cleared for the client and nothing else.
 * The schemas decide that, and not the other keys that were sent.
 */
export function findNullTargets(moves: Moves, { before, after }: MapKeys, cleared: MapPath): NullTarget[] {
  const inner = moves.all.filter(({ from }) => isBelow(from, cleared));
  const outer = moves.all.filter((move) => !inner.includes(move));
  const moved = moves.mapKeys(before);
  const isShared = (target: MapPath): boolean => outer.some(({ to }) => isBelow(to, target));

  /** Clears a value in its new place, or only its own members if something else has moved in beside them. */
  function clear(source: MapPath): NullTarget[] {
    const path = moves.findTarget(source);
    if (path.length === 0 || !moves.arrives(source)) return [];
    const keys = before(source).keys.filter((key) => key !== ITEM);
    if (keys.length === 0 || !isShared(path)) return [{ path, depth: path.length }];
    return keys.flatMap((key) =>
      moves.staysInParent([...source, key], before) ? clear([...source, key]) : [],
    );
  }

  /** Whether all that is at a target came from inside the cleared value. */
  function holdsNothingElse(target: MapPath, keysAt: KeysAt): boolean {
    const arrivals = inner.filter(({ to }) => startsWith(to, target));
    if (arrivals.length === 0 || isShared(target)) return false;
    if (arrivals.some(({ to }) => to.length === target.length)) return true;
    const { keys, isOpen, isUnknown } = keysAt(target);
    // With no schema to ask, a sibling of one of the source's parents is taken to have members of its own.
    if (isOpen || (isUnknown && startsWith(cleared, target.slice(0, -1)))) return false;
    return keys.every((key) => holdsNothingElse([...target, key], keysAt));
  }

  /** Whether a null for a parent of `to` can stand for the null at `to`. */
  function canClear(parent: MapPath, to: MapPath): boolean {
    if (parent.at(-1) === ITEM && cleared.at(-1) === ITEM) return true;
    if (!holdsNothingElse(parent, moved)) return false;
    // Where a newer schema takes a null in only one of the two places, that is the place.
    if (after(parent).isNullable && !after(to).isNullable) return true;
    if (!after(parent).isNullable && after(to).isNullable && !moved(to).isNullable) return false;
    return holdsNothingElse(parent, after);
  }

  /** The null goes at most as far above the target as it stood above the source. */
  function clearMoved({ from, to }: Move): NullTarget[] {
    if (to.length === 0 || isShared(to)) return clear(from);
    let depth = Math.max(1, to.length - (from.length - cleared.length));
    while (depth < to.length && !canClear(to.slice(0, depth), to)) depth++;
    return [{ path: to, depth }];
  }

  const home = moves.findTarget(cleared);
  const remains =
    moves.hasSource(cleared) ||
    moves.staysInParent(cleared, before) ||
    inner.some(({ to }) => home.length > 0 && isBelow(to, home));
  return [...(remains ? clear(cleared) : []), ...inner.flatMap(clearMoved)];
}
