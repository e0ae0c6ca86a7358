import { remember } from '../../../json/values.js';
import {
  fits,
  formatValuePath,
  isBelow,
  isSamePath,
  ITEM,
  startsWith,
  type MapPath,
  type ValuePath,
} from '../../../json/value-path.js';
import { cacheKeys, NO_KEYS, UNKNOWN_KEYS, type KeysAt } from './known-keys.js';
import { Mover } from './mover.js';
import { findNullTargets, type MapKeys, type NullTarget } from './null-targets.js';

export interface Move {
  readonly from: MapPath;
  readonly to: MapPath;
}

/** A tree of the moves' sources, or of their targets. */
export class PathTree {
  readonly children = new Map<MapPath[number], PathTree>();
  /** The move whose path ends here. */
  move: Move | undefined;
  /** The moves whose paths go further. */
  readonly below: Move[] = [];

  constructor(readonly depth = 0) {}

  /** Gives the node at which `path` ends. */
  add(path: MapPath, move: Move): PathTree {
    const step = path[this.depth];
    if (step === undefined) return this;
    this.below.push(move);
    const child = this.children.get(step) ?? new PathTree(this.depth + 1);
    this.children.set(step, child);
    return child.add(path, move);
  }

  child(step: string | number): PathTree | undefined {
    return this.children.get(typeof step === 'number' ? ITEM : step);
  }
}

const quoted = (path: MapPath): string => `'${formatValuePath(path)}'`;

const itemsIn = (path: ValuePath): number => path.filter((step) => step === ITEM).length;

/** Whether two paths part ways where the first has an item and the second a key. */
function isListIn(a: MapPath, b: MapPath): boolean {
  const at = a.findIndex((step, i) => step !== b[i]);
  return a[at] === ITEM && typeof b[at] === 'string';
}

const NO_SCHEMAS: MapKeys = { before: () => UNKNOWN_KEYS, after: () => UNKNOWN_KEYS };

/** The renames of one map, compiled. Every value follows the longest source that it stands under. */
export class Moves {
  readonly sources = new PathTree();
  readonly targets = new PathTree();
  readonly #nullTargets = new Map<string, readonly NullTarget[]>();

  constructor(
    readonly all: readonly Move[],
    readonly keys = NO_SCHEMAS,
  ) {
    for (const move of all) {
      const [from, to] = [quoted(move.from), quoted(move.to)];
      if (itemsIn(move.from) !== itemsIn(move.to))
        throw new TypeError(`${from} cannot move to ${to}. Give both the same number of [].`);
      const target = this.targets.add(move.to, move);
      const twin = target.move;
      if (twin)
        throw new TypeError(`Both ${quoted(twin.from)} and ${from} move to ${to}. Give each its own target.`);
      const rival = all.find((other) => isListIn(other.to, move.to));
      if (rival)
        throw new TypeError(
          `${quoted(rival.to)} needs a list where ${to} needs an object. Change one target.`,
        );
      target.move = move;
      this.sources.add(move.from, move).move = move;
    }
  }

  /** It never changes `value`. */
  apply(value: unknown): unknown {
    return this.all.length === 0 || value == null ? value : new Mover(this).run(value);
  }

  /** Where a null goes that stands above a source or a target. */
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

  /** The move with the longest source, or target, that a place stands under. */
  #findNearest(end: keyof Move, place: ValuePath): Move | undefined {
    const around = this.all.filter((move) => startsWith(place, move[end]));
    return around.sort((a, b) => b[end].length - a[end].length)[0];
  }

  /** Where a place in the result was in the input. */
  findSource(place: ValuePath): ValuePath {
    const nearest = this.#findNearest('to', place);
    if (!nearest) return this.#sourceOfParent(place);
    return [...withIndices(nearest.from, place, nearest.to), ...place.slice(nearest.to.length)];
  }

  /** A parent that only the map makes stands for the parent of what moved into it, if that is one place. */
  #sourceOfParent(place: ValuePath): ValuePath {
    const isInside = (path: MapPath): boolean =>
      place.length < path.length && place.every((step, i) => fits(step, path[i]!));
    if (this.all.some(({ from }) => isInside(from))) return place;
    const movedIn = this.all.filter(({ to }) => isInside(to));
    const parents = movedIn.map(({ from, to }) => {
      const levelsUp = to.length - place.length;
      return withIndices(from.slice(0, -levelsUp), place, to);
    });
    const isOnePlace = new Set(parents.map(formatValuePath)).size === 1;
    return isOnePlace && parents[0]?.length ? parents[0] : place;
  }
}

/** `path`, with the indices that `place` has where `pattern` has items. */
function withIndices(path: MapPath, place: ValuePath, pattern: MapPath): ValuePath {
  const indices = place.filter((_, i) => pattern[i] === ITEM);
  return path.map((step) => (step === ITEM ? (indices.shift() ?? ITEM) : step));
}
