import { isRecord } from '../../../json/values.js';
import {
  formatValuePath,
  isWildcard,
  ITEM,
  getValueAt,
  VALUE,
  type ValuePath,
} from '../../../json/value-path.js';
import { fillWildcards, replacePrefix, startsWith, toMapPath, writeAt } from '../../map-path.js';
import type { MapKeys } from './known-keys.js';
import type { Move, PathTree } from './path-tree.js';

/** What a `Mover` needs of `Moves`. */
interface CompiledMoves {
  readonly sources: PathTree;
  readonly targets: PathTree;
  readonly keys: MapKeys;
  findSource(path: ValuePath): ValuePath;
  findNullDepth(move: Move): number;
  findNullTargets(source: ValuePath): readonly { path: ValuePath; depth: number }[];
}

/** A path with no wildcards. */
type ExactPath = readonly (string | number)[];
/** The move that carries a value, if any does. */
type Carrier = Move | undefined;

/** One run of a map's moves over one value. It walks the value along the tree of sources, and builds a new value. */
export class Mover {
  readonly #result: { root?: unknown } = {};
  readonly #nulls: { to: ExactPath; depth: number }[] = [];
  readonly #arrays: { to: ExactPath; length: number; ofObjects: boolean }[] = [];
  readonly #objects: ExactPath[] = [];

  constructor(readonly moves: CompiledMoves) {}

  run(value: unknown): unknown {
    this.#walk(this.moves.sources, value, [], undefined, []);
    // Nulls and padding are written last, so that they never displace a value that was sent.
    for (const { to, depth } of this.#nulls.sort((a, b) => a.depth - b.depth)) this.#writeNull(to, depth);
    for (const { to, length, ofObjects } of this.#arrays) this.#padArray(to, length, ofObjects);
    for (const to of this.#objects) this.#padObject(to);
    return this.#result.root ?? (Array.isArray(value) ? [] : {});
  }

  /**
   * Unless a move starts at `node`, the value follows its parent: it goes to `inherited`, carried by the move `outer`.
   * `from` is its path in the input.
   */
  #walk(
    node: PathTree | undefined,
    value: unknown,
    inherited: ExactPath,
    outer: Carrier,
    from: ExactPath,
  ): void {
    if (value === undefined) return;
    const carrier = node?.move ?? outer;
    const to = node?.move ? fillTarget(node.move, from) : inherited;
    if (!node?.children.size) {
      const depth = value === null && node?.move ? this.moves.findNullDepth(node.move) : to.length;
      if (depth < to.length) this.#nulls.push({ to, depth });
      else this.#keep(value, to, carrier);
      return;
    }
    if (isRecord(value)) return this.#walkObject(node, value, to, carrier, from);
    if (Array.isArray(value) && node.children.has(ITEM))
      return this.#walkArray(node, value, to, carrier, from);
    return value === null ? this.#clear(to, carrier) : this.#keep(value, to, carrier);
  }

  #walkObject(
    node: PathTree,
    value: Record<string, unknown>,
    to: ExactPath,
    carrier: Carrier,
    from: ExactPath,
  ): void {
    const keys = Object.keys(value);
    for (const key of keys) {
      const child = node.child(key);
      if (child) this.#walk(child, value[key], [...to, key], carrier, [...from, key]);
      else if (value[key] !== undefined) this.#keep(value[key], [...to, key], carrier);
    }
    if (node.children.has(VALUE)) this.#noteRecords(node, value, from);
    if (keys.length > 0) return;
    // A parent that was sent empty is kept only if its properties would have stayed in it.
    const staysInside = (move: Move): boolean =>
      move.to.length > to.length && startsWith(to, move.to.slice(0, to.length));
    if (node.move || node.below.some(staysInside)) this.#keep(value, to, carrier);
  }

  /** Each record that these values move to exists, and has an object for each of them, even if nothing moved into it. */
  #noteRecords(node: PathTree, record: Record<string, unknown>, from: ExactPath): void {
    for (const move of node.below) {
      if (move.from[from.length] !== VALUE) continue;
      const target = fillTarget(move, from);
      this.#objects.push(target);
      const isOfObjects =
        move.from.length > from.length + 1 && typeof move.to[target.length + 1] === 'string';
      if (!isOfObjects) continue;
      for (const [key, value] of Object.entries(record)) {
        const isNamed = node.children.get(key)?.move !== undefined;
        if (isRecord(value) && !isNamed) this.#objects.push([...target, key]);
      }
    }
  }

  #walkArray(node: PathTree, items: unknown[], to: ExactPath, carrier: Carrier, from: ExactPath): void {
    const itemNode = node.children.get(ITEM);
    items.forEach((item, i) => this.#walk(itemNode, item, [...to, i], carrier, [...from, i]));
    // Each array that these items move to is padded to the same length, so that an index means the same on both sides.
    for (const move of node.below) {
      const array = fillTarget(move, from);
      const next = move.to[array.length + 1];
      this.#arrays.push({ to: array, length: items.length, ofObjects: next !== undefined && next !== ITEM });
    }
    if (this.#findTargets(to).targetOwner !== carrier) return;
    const arrayRemains = node.move !== undefined || this.#read(to) !== undefined;
    if (arrayRemains) this.#arrays.push({ to, length: items.length, ofObjects: true });
  }

  /**
   * Writes a value, except any part that would land on the target of another move. No schema validated that part for
   * that target.
   */
  #keep(value: unknown, to: ExactPath, carrier: Carrier): void {
    const { node, targetOwner } = this.#findTargets(to);
    if (targetOwner !== carrier) return;
    if (!node?.children.size) return this.#write(to, value);
    if (value === null && this.#isPlainParent(to, carrier)) return this.#clear(to, carrier);

    const suitsTargets = Array.isArray(value) === node.children.has(ITEM);
    const children = suitsTargets ? listChildren(value) : [];
    for (const [key, child] of children) this.#keep(child, [...to, key], carrier);
    if (children.length > 0 || this.#read(to) !== undefined) return;
    if (this.#isPlainParent(to, carrier)) this.#write(to, shallowCopy(value));
  }

  /**
   * Whether a value may stay at a path above some targets. A parent that stands in for another, as a renamed array
   * does, counts as a target itself, unless the input's schema declares it too.
   */
  #isPlainParent(to: ExactPath, carrier: Carrier): boolean {
    if (carrier || formatValuePath(this.moves.findSource(to)) === formatValuePath(to)) return true;
    const { keys, isOpen } = this.moves.keys.before(toMapPath(to));
    return keys.length > 0 || isOpen;
  }

  /** The targets below a path, and the move whose target contains the path. */
  #findTargets(to: ExactPath): { node: PathTree | undefined; targetOwner: Carrier } {
    let node: PathTree | undefined = this.moves.targets;
    let targetOwner = node.move;
    for (const segment of to) {
      node = node?.child(segment);
      targetOwner = node?.move ?? targetOwner;
    }
    return { node, targetOwner };
  }

  /** Records the paths to clear for a null parent that would otherwise go to `to`. */
  #clear(to: ExactPath, carrier: Carrier): void {
    const source = carrier ? replacePrefix(to, carrier.to, carrier.from) : to;
    for (const { path, depth } of this.moves.findNullTargets(source)) {
      const target = truncateAtWildcard(path);
      this.#nulls.push({ to: target, depth: Math.min(depth, target.length) });
    }
  }

  /** Writes a null at the shortest free prefix of `to` that has at least `depth` segments. */
  #writeNull(to: ExactPath, depth: number): void {
    if (to.some((_, i) => i > 0 && this.#read(to.slice(0, i)) === null)) return;
    for (let length = depth; length <= to.length; length++) {
      const prefix = to.slice(0, length);
      if (this.#read(prefix) === undefined) return this.#write(prefix, null);
    }
  }

  #padArray(to: ExactPath, length: number, ofObjects: boolean): void {
    if (this.#read(to) === undefined) this.#write(to, []);
    const array = this.#read(to);
    if (!Array.isArray(array)) return;
    for (let i = 0; i < length; i++) if (array[i] === undefined) array[i] = ofObjects ? {} : null;
  }

  #padObject(to: ExactPath): void {
    const isTaken = (length: number): boolean => {
      const value = this.#read(to.slice(0, length));
      return value !== undefined && (length === to.length || !(isRecord(value) || Array.isArray(value)));
    };
    if (!isTaken(to.length) && !to.some((_, length) => isTaken(length))) this.#write(to, {});
  }

  #read(to: ExactPath): unknown {
    return getValueAt(this.#result.root, to);
  }

  #write(to: ExactPath, value: unknown): void {
    writeAt(this.#result, to, value);
  }
}

function listChildren(value: unknown): [string | number, unknown][] {
  if (Array.isArray(value)) return [...value.entries()];
  return isRecord(value) ? Object.entries(value) : [];
}

function shallowCopy(value: unknown): unknown {
  if (Array.isArray(value)) return [...(value as unknown[])];
  return isRecord(value) ? { ...value } : value;
}

/** A move's target for a path in the input. It ends at the first wildcard that the path has not reached. */
const fillTarget = ({ from, to }: Move, path: ExactPath): ExactPath =>
  to.some(isWildcard) ? truncateAtWildcard(fillWildcards(to, path, from)) : (to as ExactPath);

function truncateAtWildcard(path: ValuePath): ExactPath {
  const end = path.findIndex(isWildcard);
  return (end < 0 ? path : path.slice(0, end)) as ExactPath;
}
