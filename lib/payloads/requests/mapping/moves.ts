import { remember } from '../../../json/values.js';
import { formatValuePath, isSamePath, ITEM, type MapPath, type ValuePath } from '../../../json/value-path.js';
import { matchesSegment, isBelow, startsWith } from '../../map-path.js';
import { cacheKeys, NO_KEYS, UNKNOWN_KEYS, type KeysAt, type MapKeys } from './known-keys.js';
import { Mover } from './mover.js';
import { findNullTargets, type NullTarget } from './null-targets.js';
import { PathTree, type Move } from './path-tree.js';

const quote = (path: MapPath): string => `'${formatValuePath(path)}'`;

const countItems = (path: ValuePath): number => path.filter((segment) => segment === ITEM).length;

/** Whether, at the first segment where two paths differ, `a` has an array item and `b` a key. */
function needsArrayForObject(a: MapPath, b: MapPath): boolean {
  const at = a.findIndex((segment, i) => segment !== b[i]);
  return a[at] === ITEM && typeof b[at] === 'string';
}

const NO_SCHEMAS: MapKeys = { before: () => UNKNOWN_KEYS, after: () => UNKNOWN_KEYS };

/**
 * The moves of one map, compiled. Every value follows the move with the longest source that is a prefix of its path.
 */
export class Moves {
  readonly sources = new PathTree();
  readonly targets = new PathTree();
  readonly #nullTargets = new Map<string, readonly NullTarget[]>();

  constructor(
    readonly all: readonly Move[],
    readonly keys = NO_SCHEMAS,
  ) {
    for (const move of all) {
      const [from, to] = [quote(move.from), quote(move.to)];
      if (countItems(move.from) !== countItems(move.to))
        throw new TypeError(`${from} cannot move to ${to}. Give both the same number of [].`);
      const target = this.targets.add(move.to, move);
      const duplicate = target.move;
      if (duplicate)
        throw new TypeError(
          `Both ${quote(duplicate.from)} and ${from} move to ${to}. Give each its own target.`,
        );
      const conflicting = all.find((other) => needsArrayForObject(other.to, move.to));
      if (conflicting)
        throw new TypeError(
          `${quote(conflicting.to)} needs a list where ${to} needs an object. Change one target.`,
        );
      target.move = move;
      this.sources.add(move.from, move).move = move;
    }
  }

  /** Returns the moved value, and never mutates `value`. */
  apply(value: unknown): unknown {
    return this.all.length === 0 || value == null ? value : new Mover(this).run(value);
  }

  /** Where a null goes that was sent for a parent of a source or of a target. */
  findNullTargets(path: MapPath): readonly NullTarget[] {
    return remember(this.#nullTargets, formatValuePath(path), () => findNullTargets(this, this.keys, path));
  }

  /** Where the value at a path of keys ends up. */
  findTarget(path: MapPath): MapPath {
    const move = this.#findNearest('from', path);
    return move ? [...move.to, ...path.slice(move.from.length)] : path;
  }

  hasSource(path: MapPath): boolean {
    return this.all.some(({ from }) => isSamePath(from, path));
  }

  /** False for a value that is dropped, because it would land on the target of another move. */
  arrives(path: MapPath): boolean {
    return this.#findNearest('from', path) === this.#findNearest('to', this.findTarget(path));
  }

  /** Whether any part of a value is left in its parent. */
  staysInParent(path: MapPath, keysAt: KeysAt): boolean {
    if (this.hasSource(path)) return false;
    if (!this.all.some(({ from }) => isBelow(from, path))) return true;
    const { keys, isOpen } = keysAt(path);
    return isOpen || keys.some((key) => this.staysInParent([...path, key], keysAt));
  }

  /** The keys of the result, given those of the input. */
  mapKeys(keysAt: KeysAt): KeysAt {
    if (this.all.length === 0) return keysAt;
    return cacheKeys((path) => {
      const move = this.#findNearest('to', path);
      const source = move ? [...move.from, ...path.slice(move.to.length)] : path;
      const own = isSamePath(this.findTarget(source), path) ? keysAt(source) : NO_KEYS;
      const kept = own.keys.filter((key) => this.staysInParent([...source, key], keysAt));
      const movedIn = this.all.flatMap(({ to }) => (isBelow(to, path) ? to[path.length]! : []));
      return { ...own, keys: [...new Set([...kept, ...movedIn])] };
    });
  }

  /** The move whose source, or target, is the longest prefix of a path. */
  #findNearest(end: keyof Move, valuePath: ValuePath): Move | undefined {
    const matching = this.all.filter((move) => startsWith(valuePath, move[end]));
    return matching.sort((a, b) => b[end].length - a[end].length)[0];
  }

  /** Traces a path in the result back to its path in the input. */
  findSource(valuePath: ValuePath): ValuePath {
    const nearest = this.#findNearest('to', valuePath);
    if (!nearest) return this.#findParentSource(valuePath);
    return [...withIndices(nearest.from, valuePath, nearest.to), ...valuePath.slice(nearest.to.length)];
  }

  /**
   * A parent that only the map creates is traced to the parent of what moved into it, if all of that had the same
   * parent.
   */
  #findParentSource(valuePath: ValuePath): ValuePath {
    const isInside = (path: MapPath): boolean =>
      valuePath.length < path.length && valuePath.every((segment, i) => matchesSegment(segment, path[i]!));
    if (this.all.some(({ from }) => isInside(from))) return valuePath;
    const movedIn = this.all.filter(({ to }) => isInside(to));
    const parents = movedIn.map(({ from, to }) => {
      const levelsUp = to.length - valuePath.length;
      return withIndices(from.slice(0, -levelsUp), valuePath, to);
    });
    const isOneParent = new Set(parents.map(formatValuePath)).size === 1;
    return isOneParent && parents[0]?.length ? parents[0] : valuePath;
  }
}

/** Fills each `ITEM` of `path` with the index that `valuePath` has for the corresponding `ITEM` of `pattern`. */
function withIndices(path: MapPath, valuePath: ValuePath, pattern: MapPath): ValuePath {
  const indices = valuePath.filter((_, i) => pattern[i] === ITEM);
  return path.map((segment) => (segment === ITEM ? (indices.shift() ?? ITEM) : segment));
}
