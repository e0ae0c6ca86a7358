import { isRecord } from '../../../json/values.js';
import { formatValuePath, ITEM, getValueAt, type MapPath, type ValuePath } from '../../../json/value-path.js';
import { startsWith, toMapPath, writeAt } from '../../map-path.js';
import type { MapKeys } from './known-keys.js';
import type { NullTarget } from './null-targets.js';
import type { Move, PathTree } from './path-tree.js';

/** What a `Mover` needs of `Moves`. */
interface CompiledMoves {
  readonly sources: PathTree;
  readonly targets: PathTree;
  readonly keys: MapKeys;
  findSource(path: ValuePath): ValuePath;
  findNullTargets(path: MapPath): readonly NullTarget[];
}

/** A path in the result. */
type ResultPath = readonly (string | number)[];
/** The index in each array that the walk has entered, outermost first. */
type Indices = readonly number[];
/** The move that carries a value, if any does. */
type Carrier = Move | undefined;

/** One run of a map's moves over one value. It walks the value along the tree of sources, and builds a new value. */
export class Mover {
  readonly #result: { root?: unknown } = {};
  readonly #nulls: { to: ResultPath; depth: number }[] = [];
  readonly #arrays: { to: ResultPath; length: number; ofObjects: boolean }[] = [];

  constructor(readonly moves: CompiledMoves) {}

  run(value: unknown): unknown {
    this.#walk(this.moves.sources, value, [], undefined, []);
    // Nulls and array padding are written last, so that they never displace a value that was sent.
    for (const { to, depth } of this.#nulls.sort((a, b) => a.depth - b.depth)) this.#writeNull(to, depth);
    for (const { to, length, ofObjects } of this.#arrays) this.#padArray(to, length, ofObjects);
    return this.#result.root ?? (Array.isArray(value) ? [] : {});
  }

  /**
   * Unless a move starts at `node`, the value follows its parent: it goes to `inherited`, carried by the move `outer`.
   */
  #walk(
    node: PathTree | undefined,
    value: unknown,
    inherited: ResultPath,
    outer: Carrier,
    indices: Indices,
  ): void {
    if (value === undefined) return;
    const carrier = node?.move ?? outer;
    const to = node?.move ? fillIndices(node.move.to, indices) : inherited;
    if (!node?.children.size) return this.#keep(value, to, carrier);
    if (isRecord(value)) return this.#walkObject(node, value, to, carrier, indices);
    if (Array.isArray(value) && node.children.has(ITEM))
      return this.#walkArray(node, value, to, carrier, indices);
    return value === null ? this.#clear(to, carrier) : this.#keep(value, to, carrier);
  }

  #walkObject(
    node: PathTree,
    value: Record<string, unknown>,
    to: ResultPath,
    carrier: Carrier,
    indices: Indices,
  ): void {
    const keys = Object.keys(value);
    for (const key of keys) this.#walk(node.child(key), value[key], [...to, key], carrier, indices);
    if (keys.length > 0) return;
    // A parent that was sent empty is kept only if its properties would have stayed in it.
    const staysInside = (move: Move): boolean =>
      move.to.length > to.length && startsWith(to, move.to.slice(0, to.length));
    if (node.move || node.below.some(staysInside)) this.#keep(value, to, carrier);
  }

  #walkArray(node: PathTree, items: unknown[], to: ResultPath, carrier: Carrier, indices: Indices): void {
    const itemNode = node.children.get(ITEM);
    items.forEach((item, i) => this.#walk(itemNode, item, [...to, i], carrier, [...indices, i]));
    // Each array that these items move to is padded to the same length, so that an index means the same on both sides.
    for (const move of node.below) {
      const array = fillIndices(move.to, indices);
      const ofObjects = typeof move.to[array.length + 1] === 'string';
      this.#arrays.push({ to: array, length: items.length, ofObjects });
    }
    if (this.#findTargets(to).targetOwner !== carrier) return;
    const arrayRemains = node.move !== undefined || this.#read(to) !== undefined;
    if (arrayRemains) this.#arrays.push({ to, length: items.length, ofObjects: true });
  }

  /**
   * Writes a value, except any part that would land on the target of another move. No schema validated that part for
   * that target.
   */
  #keep(value: unknown, to: ResultPath, carrier: Carrier): void {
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
  #isPlainParent(to: ResultPath, carrier: Carrier): boolean {
    if (carrier || formatValuePath(this.moves.findSource(to)) === formatValuePath(to)) return true;
    const { keys, isOpen } = this.moves.keys.before(toMapPath(to));
    return keys.length > 0 || isOpen;
  }

  /** The targets below a path, and the move whose target contains the path. */
  #findTargets(to: ResultPath): { node: PathTree | undefined; targetOwner: Carrier } {
    let node: PathTree | undefined = this.moves.targets;
    let targetOwner = node.move;
    for (const segment of to) {
      node = node?.child(segment);
      targetOwner = node?.move ?? targetOwner;
    }
    return { node, targetOwner };
  }

  /** Records the paths to clear for a null parent that would otherwise go to `to`. */
  #clear(to: ResultPath, carrier: Carrier): void {
    const source = carrier ? [...carrier.from, ...to.slice(carrier.to.length)] : to;
    const indices = to.filter((segment) => typeof segment === 'number');
    for (const { path, depth } of this.moves.findNullTargets(toMapPath(source))) {
      const target = fillIndices(path, indices);
      this.#nulls.push({ to: target, depth: Math.min(depth, target.length) });
    }
  }

  /** Writes a null at the shortest free prefix of `to` that has at least `depth` segments. */
  #writeNull(to: ResultPath, depth: number): void {
    if (to.some((_, i) => i > 0 && this.#read(to.slice(0, i)) === null)) return;
    for (let length = depth; length <= to.length; length++) {
      const prefix = to.slice(0, length);
      if (this.#read(prefix) === undefined) return this.#write(prefix, null);
    }
  }

  #padArray(to: ResultPath, length: number, ofObjects: boolean): void {
    if (this.#read(to) === undefined) this.#write(to, []);
    const array = this.#read(to);
    if (!Array.isArray(array)) return;
    for (let i = 0; i < length; i++) if (array[i] === undefined) array[i] = ofObjects ? {} : null;
  }

  #read(to: ResultPath): unknown {
    return getValueAt(this.#result.root, to);
  }

  #write(to: ResultPath, value: unknown): void {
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

/** Fills each `ITEM` of a target with the source's index. The path ends where the indices run out. */
function fillIndices(path: MapPath, indices: Indices): ResultPath {
  const segments: (string | number)[] = [];
  let used = 0;
  for (const segment of path) {
    if (segment === ITEM && used === indices.length) break;
    segments.push(segment === ITEM ? indices[used++]! : segment);
  }
  return segments;
}
