import { ITEM, VALUE, type MapPath } from '../../../json/value-path.js';

/** One line of a map: the value at the source `from` goes to the target `to`. */
export interface Move {
  readonly from: MapPath;
  readonly to: MapPath;
}

/** A trie of the moves' sources, or of their targets. */
export class PathTree {
  /** A key's subtree includes that of `VALUE`, which matches the key too. */
  readonly children = new Map<MapPath[number], PathTree>();
  /** The move whose path ends here. One that names a key wins over one that matches it with `*`. */
  readonly move: Move | undefined;
  /** The moves whose paths go further. */
  readonly below: readonly Move[];

  constructor(moves: readonly Move[], end: keyof Move, depth = 0) {
    this.move = moves.find((move) => move[end].length === depth);
    this.below = moves.filter((move) => move[end].length > depth);
    const listMoves = (segment: MapPath[number]): Move[] =>
      this.below.filter((move) => move[end][depth] === segment);
    const wildcardMoves = listMoves(VALUE);
    for (const segment of new Set(this.below.map((move) => move[end][depth]!))) {
      const matching =
        typeof segment === 'string' ? [...listMoves(segment), ...wildcardMoves] : listMoves(segment);
      this.children.set(segment, new PathTree(matching, end, depth + 1));
    }
  }

  child(segment: MapPath[number] | number): PathTree | undefined {
    if (typeof segment === 'number' || segment === ITEM) return this.children.get(ITEM);
    return this.children.get(segment) ?? this.children.get(VALUE);
  }
}
