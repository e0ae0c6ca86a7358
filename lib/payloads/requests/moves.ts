import { isRecord } from '../../values.js';
import {
  fits,
  formatPlace,
  ITEM,
  memberOf,
  setMember,
  startsWith,
  type MapPath,
  type Place,
} from '../map-path.js';

export interface Move {
  readonly from: MapPath;
  readonly to: MapPath;
}

/** A tree of the moves' sources, or of their targets. */
class PathTree {
  readonly children = new Map<MapPath[number], PathTree>();
  /** The move whose path ends here. */
  move: Move | undefined;
  /** The moves whose paths go further. */
  readonly below: Move[] = [];

  constructor(readonly depth = 0) {}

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

type Steps = readonly (string | number)[];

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
      const [from, to] = [move.from, move.to].map((path) => `'${formatPlace(path)}'`);
      if (itemsIn(move.from) !== itemsIn(move.to))
        throw new TypeError(`${from} cannot move to ${to}. Give both the same number of [].`);
      const target = this.targets.add(move.to, move);
      if (target.move)
        throw new TypeError(
          `Both '${formatPlace(target.move.from)}' and ${from} move to ${to}. Give each its own target.`,
        );
      const rival = all.find((other) => isListIn(other.to, move.to));
      if (rival)
        throw new TypeError(
          `'${formatPlace(rival.to)}' needs a list where ${to} needs an object. Change one target.`,
        );
      target.move = this.sources.add(move.from, move).move = move;
    }
  }

  /** It never changes `value`. */
  apply(value: unknown): unknown {
    return this.all.length === 0 || value == null ? value : new Mover(this).run(value);
  }

  /** Where a place in the result was in the input. */
  sourceOf(place: Place): Place {
    const [longest] = this.all
      .filter(({ to }) => startsWith(place, to))
      .sort((a, b) => b.to.length - a.to.length);
    if (longest) return [...withIndices(longest.from, place, longest.to), ...place.slice(longest.to.length)];

    // A parent that only the map makes stands for the parent of what moved into it, if that is one place.
    const under = (path: MapPath): boolean =>
      place.length < path.length && place.every((step, i) => fits(step, path[i]!));
    if (this.all.some(({ from }) => under(from))) return place;
    const parents = this.all
      .filter(({ to }) => under(to))
      .map(({ from, to }) =>
        withIndices(from.slice(0, Math.max(0, from.length - to.length + place.length)), place, to),
      );
    const [first] = parents;
    return first?.length && parents.every((parent) => formatPlace(parent) === formatPlace(first))
      ? first
      : place;
  }
}

/** `path`, with the indices that `place` has where `pattern` has items. */
function withIndices(path: MapPath, place: Place, pattern: MapPath): Place {
  const indices = place.filter((_, i) => pattern[i] === ITEM);
  return path.map((step) => (step === ITEM ? (indices.shift() ?? ITEM) : step));
}

/** One run of some moves over one value. */
class Mover {
  readonly #result: { root?: unknown } = {};
  readonly #nulls: { move: Move; levels: number; indices: readonly number[] }[] = [];
  readonly #lists: { to: Steps; length: number; ofObjects: boolean }[] = [];

  constructor(readonly moves: Moves) {}

  run(value: unknown): unknown {
    this.#walk(this.moves.sources, value, [], undefined, []);
    // These come last, so that they take no place that a sent value needs.
    for (const { move, levels, indices } of this.#nulls) this.#nullify(move, levels, indices);
    for (const { to, length, ofObjects } of this.#lists) this.#fill(to, length, ofObjects);
    return this.#result.root ?? (Array.isArray(value) ? [] : {});
  }

  #walk(
    node: PathTree | undefined,
    value: unknown,
    inherited: Steps,
    outer: Move | undefined,
    indices: readonly number[],
  ): void {
    if (value === undefined) return;
    const owner = node?.move ?? outer;
    const to = node?.move ? resolve(node.move.to, indices) : inherited;
    const items = node?.children.get(ITEM);
    if (node && value === null && node.below.length > 0) {
      if (node.move) this.#keep(value, to, owner);
      for (const move of node.below)
        this.#nulls.push({ move, levels: move.from.length - node.depth, indices });
    } else if (items && node && Array.isArray(value)) {
      value.forEach((item, i) => this.#walk(items, item, [...to, i], owner, [...indices, i]));
      // Each list that these items move to gets as many, so that an index means the same on both sides.
      for (const move of node.below) {
        const list = resolve(move.to, indices);
        this.#lists.push({
          to: list,
          length: value.length,
          ofObjects: typeof move.to[list.length + 1] === 'string',
        });
      }
      if (this.#targetsAt(to).claimant !== owner || (!node.move && this.#read(to) === undefined)) return;
      this.#lists.push({ to, length: value.length, ofObjects: true });
    } else if (node?.children.size && isRecord(value)) {
      const keys = Object.keys(value);
      for (const key of keys) this.#walk(node.child(key), value[key], [...to, key], owner, indices);
      // A parent that came empty stays only where its members would have.
      if (
        keys.length === 0 &&
        (node.move ??
          node.below.some(
            (move) => move.to.length > to.length && startsWith(to, move.to.slice(0, to.length)),
          ))
      )
        this.#keep(value, to, owner);
    } else this.#keep(value, to, owner);
  }

  /** Writes a value, except any part that would land on the target of another move. Nothing validated that part. */
  #keep(value: unknown, to: Steps, owner: Move | undefined): void {
    const { node, claimant } = this.#targetsAt(to);
    if (claimant !== owner) return;
    if (!node?.children.size) return this.#write(to, value);

    const members = Array.isArray(value)
      ? [...value.entries()]
      : isRecord(value)
        ? Object.entries(value)
        : [];
    const suits = Array.isArray(value) === node.children.has(ITEM);
    if (suits) for (const [key, member] of members) this.#keep(member, [...to, key], owner);
    // A parent that stands for another, as a renamed list does, is as good as a target.
    const isTarget = (): boolean => !owner && formatPlace(this.moves.sourceOf(to)) !== formatPlace(to);
    if ((!suits || members.length === 0) && this.#read(to) === undefined && !isTarget()) {
      this.#write(
        to,
        Array.isArray(value) ? [...(value as unknown[])] : isRecord(value) ? { ...value } : value,
      );
    }
  }

  /** The targets below a place, and the move whose target it is under. */
  #targetsAt(to: Steps): { node: PathTree | undefined; claimant: Move | undefined } {
    let node: PathTree | undefined = this.moves.targets;
    let claimant = node.move;
    for (const step of to) claimant = (node = node?.child(step))?.move ?? claimant;
    return { node, claimant };
  }

  #nullify({ to }: Move, levels: number, indices: readonly number[]): void {
    const target = resolve(to, indices);
    for (
      let length = Math.min(target.length, Math.max(1, to.length - levels));
      length <= target.length;
      length++
    ) {
      const there = this.#read(target.slice(0, length));
      if (there === undefined) this.#write(target.slice(0, length), null);
      if (there == null) return;
    }
  }

  #fill(to: Steps, length: number, ofObjects: boolean): void {
    if (this.#read(to) === undefined) this.#write(to, []);
    const list = this.#read(to);
    if (Array.isArray(list))
      for (let i = 0; i < length; i++) if (list[i] === undefined) list[i] = ofObjects ? {} : null;
  }

  #read(to: Steps): unknown {
    return to.reduce(memberOf, this.#result.root);
  }

  #write(to: Steps, value: unknown): void {
    let holder: object = this.#result;
    let key: string | number = 'root';
    for (const step of to) {
      let next = memberOf(holder, key);
      if (typeof step === 'number' ? !Array.isArray(next) : !isRecord(next))
        setMember(holder, key, (next = typeof step === 'number' ? [] : {}));
      [holder, key] = [next as object, step];
    }
    setMember(holder, key, value);
  }
}

/** A target with the source's indices in it, as far as there are indices. */
function resolve(path: MapPath, indices: readonly number[]): Steps {
  const steps: (string | number)[] = [];
  let used = 0;
  for (const step of path) {
    if (step === ITEM && used === indices.length) break;
    steps.push(step === ITEM ? indices[used++]! : step);
  }
  return steps;
}
