import { ITEM, type MapPath } from '../../../json/value-path.js';

/** One line of a map: the value at the source `from` goes to the target `to`. */
export interface Move {
  readonly from: MapPath;
  readonly to: MapPath;
}

/** A trie of the moves' sources, or of their targets. */
export class PathTree {
  readonly children = new Map<MapPath[number], PathTree>();
  /** The move whose path ends here. */
  move: Move | undefined;
  /** The moves whose paths go further. */
  readonly below: Move[] = [];

  constructor(readonly depth = 0) {}

  /** Returns the node at which `path` ends. */
  add(path: MapPath, move: Move): PathTree {
    const segment = path[this.depth];
    if (segment === undefined) return this;
    this.below.push(move);
    const child = this.children.get(segment) ?? new PathTree(this.depth + 1);
    this.children.set(segment, child);
    return child.add(path, move);
  }

  child(segment: string | number): PathTree | undefined {
    return this.children.get(typeof segment === 'number' ? ITEM : segment);
  }
}
