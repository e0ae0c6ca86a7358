import { isRecord } from '../../../json/values.js';
import {
  formatValuePath,
  ITEM,
  getOwn,
  setOwn,
  startsWith,
  toMapPath,
  valueAt,
  type MapPath,
} from '../../../json/value-path.js';
import type { Move, Moves, PathTree } from './moves.js';

/** A place in the result. */
type Steps = readonly (string | number)[];
/** The index in each list that the walk has entered, outermost first. */
type Indices = readonly number[];
/** The move that carries a value, if any does. */
type Owner = Move | undefined;

/** One run of some moves over one value. It walks the value beside the tree of sources, and writes a new one. */
export class Mover {
  readonly #result: { root?: unknown } = {};
  readonly #nulls: { to: Steps; depth: number }[] = [];
  readonly #lists: { to: Steps; length: number; ofObjects: boolean }[] = [];

  constructor(readonly moves: Moves) {}

  run(value: unknown): unknown {
    this.#walk(this.moves.sources, value, [], undefined, []);
    // These come last, so that they take no place that a sent value needs.
    for (const { to, depth } of this.#nulls.sort((a, b) => a.depth - b.depth)) this.#writeNull(to, depth);
    for (const { to, length, ofObjects } of this.#lists) this.#fill(to, length, ofObjects);
    return this.#result.root ?? (Array.isArray(value) ? [] : {});
  }

  /** Unless a move starts at `node`, the value goes with its parent: to `inherited`, carried by `outer`. */
  #walk(node: PathTree | undefined, value: unknown, inherited: Steps, outer: Owner, indices: Indices): void {
    if (value === undefined) return;
    const owner = node?.move ?? outer;
    const to = node?.move ? resolve(node.move.to, indices) : inherited;
    if (!node?.children.size) return this.#keep(value, to, owner);
    if (isRecord(value)) return this.#walkObject(node, value, to, owner, indices);
    if (Array.isArray(value) && node.children.has(ITEM))
      return this.#walkList(node, value, to, owner, indices);
    return value === null ? this.#clear(to, owner) : this.#keep(value, to, owner);
  }

  #walkObject(
    node: PathTree,
    value: Record<string, unknown>,
    to: Steps,
    owner: Owner,
    indices: Indices,
  ): void {
    const keys = Object.keys(value);
    for (const key of keys) this.#walk(node.child(key), value[key], [...to, key], owner, indices);
    if (keys.length > 0) return;
    // A parent that came empty stays only where its members would have.
    const staysInside = (move: Move): boolean =>
      move.to.length > to.length && startsWith(to, move.to.slice(0, to.length));
    if (node.move || node.below.some(staysInside)) this.#keep(value, to, owner);
  }

  #walkList(node: PathTree, items: unknown[], to: Steps, owner: Owner, indices: Indices): void {
    const itemNode = node.children.get(ITEM);
    items.forEach((item, i) => this.#walk(itemNode, item, [...to, i], owner, [...indices, i]));
    // Each list that these items move to gets as many, so that an index means the same on both sides.
    for (const move of node.below) {
      const list = resolve(move.to, indices);
      const ofObjects = typeof move.to[list.length + 1] === 'string';
      this.#lists.push({ to: list, length: items.length, ofObjects });
    }
    if (this.#targetsAt(to).claimant !== owner) return;
    const listRemains = node.move !== undefined || this.#read(to) !== undefined;
    if (listRemains) this.#lists.push({ to, length: items.length, ofObjects: true });
  }

  /** Writes a value, except any part that would land on the target of another move. Nothing validated that part. */
  #keep(value: unknown, to: Steps, owner: Owner): void {
    const { node, claimant } = this.#targetsAt(to);
    if (claimant !== owner) return;
    if (!node?.children.size) return this.#write(to, value);
    if (value === null && this.#isPlainParent(to, owner)) return this.#clear(to, owner);

    const suitsTargets = Array.isArray(value) === node.children.has(ITEM);
    const members = suitsTargets ? membersOf(value) : [];
    for (const [key, member] of members) this.#keep(member, [...to, key], owner);
    if (members.length > 0 || this.#read(to) !== undefined) return;
    if (this.#isPlainParent(to, owner)) this.#write(to, shallowCopy(value));
  }

  /** A parent that stands for another, as a renamed list does, is as good as a target, unless a schema has it too. */
  #isPlainParent(to: Steps, owner: Owner): boolean {
    if (owner || formatValuePath(this.moves.findSource(to)) === formatValuePath(to)) return true;
    const { keys, isOpen } = this.moves.keys.before(toMapPath(to));
    return keys.length > 0 || isOpen;
  }

  /** The targets below a place, and the move whose target it is under. */
  #targetsAt(to: Steps): { node: PathTree | undefined; claimant: Owner } {
    let node: PathTree | undefined = this.moves.targets;
    let claimant = node.move;
    for (const step of to) {
      node = node?.child(step);
      claimant = node?.move ?? claimant;
    }
    return { node, claimant };
  }

  /** Notes the places to clear for a null parent that would otherwise go to `to`. */
  #clear(to: Steps, owner: Owner): void {
    const source = owner ? [...owner.from, ...to.slice(owner.to.length)] : to;
    const indices = to.filter((step) => typeof step === 'number');
    for (const { path, depth } of this.moves.findNullTargets(toMapPath(source))) {
      const target = resolve(path, indices);
      this.#nulls.push({ to: target, depth: Math.min(depth, target.length) });
    }
  }

  /** Writes a null at the first free place on the way to `to`, from `depth` on. */
  #writeNull(to: Steps, depth: number): void {
    if (to.some((_, i) => i > 0 && this.#read(to.slice(0, i)) === null)) return;
    for (let length = depth; length <= to.length; length++) {
      const place = to.slice(0, length);
      if (this.#read(place) === undefined) return this.#write(place, null);
    }
  }

  #fill(to: Steps, length: number, ofObjects: boolean): void {
    if (this.#read(to) === undefined) this.#write(to, []);
    const list = this.#read(to);
    if (!Array.isArray(list)) return;
    for (let i = 0; i < length; i++) if (list[i] === undefined) list[i] = ofObjects ? {} : null;
  }

  #read(to: Steps): unknown {
    return valueAt(this.#result.root, to);
  }

  /** Makes the lists and objects on the way, in place of anything else that stands there. */
  #write(to: Steps, value: unknown): void {
    let holder: object = this.#result;
    let key: string | number = 'root';
    for (const step of to) {
      const needsList = typeof step === 'number';
      let next = getOwn(holder, key);
      const suits = needsList ? Array.isArray(next) : isRecord(next);
      if (!suits) setOwn(holder, key, (next = needsList ? [] : {}));
      [holder, key] = [next as object, step];
    }
    setOwn(holder, key, value);
  }
}

const membersOf = (value: unknown): [string | number, unknown][] =>
  Array.isArray(value) ? [...value.entries()] : isRecord(value) ? Object.entries(value) : [];

const shallowCopy = (value: unknown): unknown =>
  Array.isArray(value) ? [...(value as unknown[])] : isRecord(value) ? { ...value } : value;

/** A target with the source's indices in it, as far as there are indices. */
function resolve(path: MapPath, indices: Indices): Steps {
  const steps: (string | number)[] = [];
  let used = 0;
  for (const step of path) {
    if (step === ITEM && used === indices.length) break;
    steps.push(step === ITEM ? indices[used++]! : step);
  }
  return steps;
}
