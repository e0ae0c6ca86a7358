import { fits, formatPlace, ITEM, startsWith, type MapPath, type Place } from '../map-path.js';
import { Mover } from './mover.js';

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

const quoted = (path: MapPath): string => `'${formatPlace(path)}'`;

const itemsIn = (path: Place): number => path.filter((step) => step === ITEM).length;

/** Whether two paths part ways where the first has an item and the second a key. */
function isListIn(a: MapPath, b: MapPath): boolean {
  const at = a.findIndex((step, i) => step !== b[i]);
  return a[at] === ITEM && typeof b[at] === 'string';
}

/** The renames of one map, compiled. Every value follows the longest source that it stands under. */
export class Moves {
  readonly sources = new PathTree();
  readonly targets = new PathTree();

  constructor(readonly all: readonly Move[]) {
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

  /** Where a place in the result was in the input. */
  sourceOf(place: Place): Place {
    const around = this.all.filter(({ to }) => startsWith(place, to));
    const [nearest] = around.sort((a, b) => b.to.length - a.to.length);
    if (!nearest) return this.#sourceOfParent(place);
    return [...withIndices(nearest.from, place, nearest.to), ...place.slice(nearest.to.length)];
  }

  /** A parent that only the map makes stands for the parent of what moved into it, if that is one place. */
  #sourceOfParent(place: Place): Place {
    const isInside = (path: MapPath): boolean =>
      place.length < path.length && place.every((step, i) => fits(step, path[i]!));
    if (this.all.some(({ from }) => isInside(from))) return place;
    const movedIn = this.all.filter(({ to }) => isInside(to));
    const parents = movedIn.map(({ from, to }) => {
      const levelsUp = to.length - place.length;
      return withIndices(from.slice(0, -levelsUp), place, to);
    });
    const isOnePlace = new Set(parents.map(formatPlace)).size === 1;
    return isOnePlace && parents[0]?.length ? parents[0] : place;
  }
}

/** `path`, with the indices that `place` has where `pattern` has items. */
function withIndices(path: MapPath, place: Place, pattern: MapPath): Place {
  const indices = place.filter((_, i) => pattern[i] === ITEM);
  return path.map((step) => (step === ITEM ? (indices.shift() ?? ITEM) : step));
}
