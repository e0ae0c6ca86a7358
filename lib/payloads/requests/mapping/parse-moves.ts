// Parses the lines of a map, and decides where `*` is each value of a record and where it is a plain key.

import {
  formatValuePath,
  isSamePath,
  isWildcard,
  ITEM,
  VALUE,
  type MapPath,
} from '../../../json/value-path.js';
import { fillWildcards, isBelow, parseMapPath, toCacheKey, withRecordWildcards } from '../../map-path.js';
import type { KeysAt } from './known-keys.js';
import type { Moves } from './moves.js';
import type { Move } from './path-tree.js';

const quote = (path: MapPath): string => `'${formatValuePath(path)}'`;

const countItems = (path: MapPath): number => path.filter((segment) => segment === ITEM).length;

/** A `*` is a wildcard only if both paths have the same wildcards in the same order. */
export function parseMove(source: string, target: unknown): Move {
  const [from, to] = [parseMapPath(source), parseMapPath(target)];
  if (countItems(from) !== countItems(to))
    throw new TypeError(`${quote(from)} cannot move to ${quote(to)}. Give both the same number of [].`);
  const move = { from: withRecordWildcards(from), to: withRecordWildcards(to) };
  return isSamePath(move.from.filter(isWildcard), move.to.filter(isWildcard)) ? move : { from, to };
}

/** Throws if two moves cannot both reach their targets. */
export function checkTargets(moves: readonly Move[]): void {
  for (const [i, { from, to }] of moves.entries()) {
    const duplicate = moves.slice(0, i).find((other) => isSamePath(other.to, to));
    if (duplicate)
      throw new TypeError(
        `Both ${quote(duplicate.from)} and ${quote(from)} move to ${quote(to)}. Give each its own target.`,
      );
    const conflicting = moves.find((other) => needsArrayForObject(other.to, to));
    if (conflicting)
      throw new TypeError(
        `${quote(conflicting.to)} needs a list where ${quote(to)} needs an object. Change one target.`,
      );
  }
}

/** Whether, at the first segment where two paths differ, `a` has an array item and `b` a key. */
function needsArrayForObject(a: MapPath, b: MapPath): boolean {
  const at = a.findIndex((segment, i) => segment !== b[i]);
  return a[at] === ITEM && b[at] !== undefined;
}

/** Turns a wildcard back into a plain key wherever the schema has a property that is called `*`. */
export function restoreStarKeys(path: MapPath, keysAt: KeysAt): MapPath {
  const restored: MapPath[number][] = [];
  for (const segment of path)
    restored.push(segment === VALUE && keysAt([...restored]).keys.includes('*') ? '*' : segment);
  return restored;
}

/** The same for both ends of a move. Only the source's schema counts. */
export function restoreMoveStarKeys({ from, to }: Move, keysAt: KeysAt): Move {
  const restored = restoreStarKeys(from, keysAt);
  return { from: restored, to: fillWildcards(to, restored, from) as MapPath };
}

/**
 * A record's values may move in beside declared properties, as with `{ 'extra/*': '*' }`. Each such property gets a move
 * to where it is anyway, so that it is kept, and no key of the record can replace it.
 */
export function listKeepingMoves(moves: Moves, keysAt: KeysAt): Move[] {
  const keeping = new Map<string, Move>();
  for (const { to } of moves.all) {
    for (const [depth, segment] of to.entries()) {
      if (segment !== VALUE) continue;
      const parent = to.slice(0, depth);
      const source = moves.findCarriedSource(parent);
      // A wildcard that starts from the same object moves these properties too.
      if (moves.all.some(({ from }) => isBelow(from, [...source, VALUE]))) continue;
      for (const key of keysAt(source).keys) {
        const move: Move = { from: [...source, key], to: [...parent, key] };
        const isFree = !moves.all.some((other) => isSamePath(other.to, move.to));
        const stays =
          isSamePath(moves.findTarget(move.from), move.to) && moves.staysInParent(move.from, keysAt);
        if (key !== ITEM && isFree && stays) keeping.set(toCacheKey(move.to), move);
      }
    }
  }
  return [...keeping.values()];
}

/** The moves whose source has a `*` that moves only a key of that name, though the schema declares no such key. */
export const findUnpairedStars = (moves: readonly Move[], keysAt: KeysAt): Move[] =>
  moves.filter(({ from }) =>
    from.some((segment, i) => segment === '*' && !keysAt(from.slice(0, i)).keys.includes('*')),
  );
