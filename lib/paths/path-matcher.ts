import { EndFinder } from './end-finder.js';
import type { ParamConstraint } from './param-constraint.js';
import type { PathNode } from './path-syntax.js';

/** Parameters as they stand in the path, not yet decoded. */
export type RawParams = Record<string, string>;

export type Matcher = (path: string, endings: readonly string[], accepts?: Accepts) => RawParams | undefined;

/** Decides whether a constraint holds, in place of its RegExp. */
export type Accepts = (constraint: ParamConstraint, value: string, start: number) => boolean;

type Capture = {
  kind: 'param' | 'glob' | 'format';
  name: string;
  constraint?: ParamConstraint;
  optional: boolean;
  /** The characters that can follow it, unless any can. */
  stopsAt?: string;
  ends?: EndFinder;
};
export type Instruction = { kind: 'text'; text: string } | { kind: 'optional'; skipTo: number } | Capture;

const SLASH = 47;
const DOT = 46;
/** Each retry compiles a RegExp, so a path gets only so many. */
const RETRIES = 32;
const holds: Accepts = (constraint, value) => constraint.whole.test(value);

/**
 * Matches any pattern by backtracking. No instruction is tried twice at one position,
 * so the time is linear in the path, where a RegExp with several globs would be polynomial.
 */
export function generalMatcher(
  nodes: readonly PathNode[],
  constraints: ReadonlyMap<string, ParamConstraint>,
): Matcher {
  const program: Instruction[] = [];
  const compile = (node: PathNode, optional: boolean): void => {
    if (node.kind === 'text') return void program.push(node);
    if (node.kind !== 'optional') {
      const constraint = constraints.get(node.name);
      return void program.push({ ...node, constraint, optional });
    }
    const group: Instruction = { kind: 'optional', skipTo: 0 };
    program.push(group);
    for (const inner of node.nodes) compile(inner, true);
    group.skipTo = program.length;
  };
  for (const node of nodes) compile(node, false);
  const required = nodes.flatMap((node) => (node.kind === 'text' ? node.text : []));

  program.forEach((each, step) => each.kind === 'param' && (each.stopsAt = startsOf(program, step + 1)));
  program.forEach((each, step) => {
    if ('constraint' in each && each.constraint?.inPlace !== undefined)
      each.ends = new EndFinder(each.constraint, program, step + 1);
  });
  const hasFreeParam = program.some((each) => each.kind === 'param' && !each.constraint);

  const match: Matcher = (path, endings, accepts = holds) => {
    if (!required.every((text) => path.includes(text))) return undefined;
    // The first pass reads the path as Rails would. Only if that fails may parameters hold dots.
    return (
      new Attempt(program, path, endings, accepts, false).run() ??
      (hasFreeParam && path.includes('.')
        ? new Attempt(program, path, endings, accepts, true).run()
        : undefined)
    );
  };
  return (path, endings, accepts) =>
    path.length < LONG_PATH || accepts ? match(path, endings, accepts) : matchOnce(match, path, endings);
}

/** The characters that the program can go on with at a step, or nothing if it can with any. */
function startsOf(program: readonly Instruction[], step: number): string | undefined {
  const next = program[step];
  if (!next) return '';
  if (next.kind !== 'optional')
    return next.kind === 'text' ? next.text[0] : next.kind === 'format' ? '.' : undefined;
  const [inside, after] = [startsOf(program, step + 1), startsOf(program, next.skipTo)];
  return inside === undefined || after === undefined ? undefined : inside + after;
}

const LONG_PATH = 256;
let last = {
  path: '',
  results: new Map<Matcher, { endings: readonly string[]; params: RawParams | undefined }>(),
};

/** A request that misses is tried in every version, and versions share patterns. A long path pays for each only once. */
function matchOnce(match: Matcher, path: string, endings: readonly string[]): RawParams | undefined {
  if (last.path !== path) last = { path, results: new Map() };
  let result = last.results.get(match);
  if (result?.endings !== endings)
    last.results.set(match, (result = { endings, params: match(path, endings) }));
  return result.params && { ...result.params };
}

class Attempt {
  readonly #tried: Uint8Array;
  /** For each step, the position from which it is known to fail. */
  readonly #failsFrom: number[];
  /** For each glob, the earliest start from which it has tried every end. */
  readonly #triedFrom: number[] = [];
  readonly #captures: [name: string, value: string][] = [];
  /** For each constrained step, the ends that have not failed yet, in order. */
  readonly #openEnds: number[][] = [];
  #retries = RETRIES;

  constructor(
    readonly program: readonly Instruction[],
    readonly path: string,
    readonly endings: readonly string[],
    readonly accepts: Accepts,
    readonly dots: boolean,
  ) {
    this.#tried = new Uint8Array(program.length * (path.length + 1));
    this.#failsFrom = Array<number>(program.length + 1).fill(path.length + 1);
  }

  run(): RawParams | undefined {
    // Captures are recorded on the way back, so the last one in the path comes first.
    return this.#from(0, 0) ? Object.fromEntries(this.#captures.reverse()) : undefined;
  }

  #from(step: number, at: number): boolean {
    const { path } = this;
    const instruction = this.program[step];
    if (!instruction) return at === path.length || path === '/';
    if (instruction.kind === 'text') {
      const { text } = instruction;
      return (
        path.charCodeAt(at) === text.charCodeAt(0) &&
        path.startsWith(text, at) &&
        this.#from(step + 1, at + text.length)
      );
    }
    if (instruction.kind === 'param' || instruction.kind === 'glob')
      return this.#capture(instruction, step, at);
    if (!this.#firstTry(step, at)) return false;
    if (instruction.kind === 'optional')
      return this.#from(step + 1, at) || this.#from(instruction.skipTo, at);
    if (path.charCodeAt(at) !== DOT) return false;
    if (instruction.constraint) return this.#constrained(instruction, instruction.constraint, step, at + 1);
    return this.endings.some(
      (ending) =>
        path.startsWith(ending, at + 1) && this.#ends(instruction, step, at + 1, at + 1 + ending.length),
    );
  }

  #capture(capture: Capture, step: number, start: number): boolean {
    if (capture.constraint)
      return this.#firstTry(step, start) && this.#constrained(capture, capture.constraint, step, start);

    if (capture.kind === 'glob') return this.#glob(capture, step, start);

    // An end that was tried from another start has failed already, and so have those beyond it.
    let last = start;
    while (last < this.path.length && this.#inParam(last) && this.#firstTry(step, last)) last++;
    const { stopsAt } = capture;
    // With dots allowed, the whole segment comes last, or it would swallow the format.
    for (let end = this.dots ? last - 1 : last; end > start; end--) {
      const stops = end === last || !stopsAt || stopsAt.includes(this.path[end]!);
      if (stops && this.#ends(capture, step, start, end)) return true;
    }
    return this.dots && last > start && this.#ends(capture, step, start, last);
  }

  #glob(capture: Capture, step: number, start: number): boolean {
    const failsFrom = this.#failsFrom;
    const tried = this.#triedFrom[step] ?? this.path.length;
    for (let end = start + 1; end <= tried && end < failsFrom[step + 1]!; end++)
      if (this.#ends(capture, step, start, end)) return true;
    this.#triedFrom[step] = Math.min(tried, start);
    // Every match has to pass through this glob, so nothing before it can succeed from here on either.
    if (!capture.optional)
      for (let earlier = 0; earlier <= step; earlier++)
        failsFrom[earlier] = Math.min(failsFrom[earlier]!, start);
    return false;
  }

  #constrained(capture: Capture, constraint: ParamConstraint, step: number, start: number): boolean {
    const { path } = this;
    const spent = this.#retries < 0 && !constraint.looksAround;
    if (!capture.ends || spent || this.accepts !== holds)
      return this.#byLength(capture, constraint, step, start);
    const failed: number[] = [];
    do {
      const end = capture.ends.preferred(path, this.endings, start, failed);
      if (end === undefined) return false;
      const allowed = constraint.alone?.test(path.slice(start, end)) ?? true;
      if (allowed && this.#ends(capture, step, start, end)) return true;
      failed.push(end);
    } while (this.#retries-- > 0);
    // Cut out of the path, a value could pass a lookaround that is there to refuse it.
    return !constraint.looksAround && this.#byLength(capture, constraint, step, start);
  }

  #byLength(capture: Capture, constraint: ParamConstraint, step: number, start: number): boolean {
    const { path } = this;
    const slash = constraint.spans ? -1 : path.indexOf('/', start);
    const open = (this.#openEnds[step] ??= this.#endsBefore(step + 1));
    let low = firstFrom(open, start);
    let high = slash < 0 ? open.length : firstFrom(open, slash + 1);
    while (low < high) {
      const i = constraint.lazy ? low++ : --high;
      const end = open[i]!;
      if (!this.accepts(constraint, path.slice(start, end), start)) continue;
      if (this.#ends(capture, step, start, end)) return true;
      // The rest fails from this end whatever the start, so no other start need try it.
      open.splice(i, 1);
      if (constraint.lazy) [low, high] = [low - 1, high - 1];
    }
    return false;
  }

  #endsBefore(step: number): number[] {
    const ends: number[] = [];
    for (let at = 0; at <= this.path.length; at++) if (this.#mayFollow(step, at)) ends.push(at);
    return ends;
  }

  /** A cheap look ahead that spares the user's RegExp most of its work. */
  #mayFollow(step: number, at: number): boolean {
    const next = this.program[step];
    if (!next) return at === this.path.length;
    if (next.kind === 'text') return this.path.startsWith(next.text, at);
    if (next.kind === 'optional') return this.#mayFollow(step + 1, at) || this.#mayFollow(next.skipTo, at);
    if (next.kind !== 'format') return true;
    return (
      this.path.charCodeAt(at) === DOT &&
      (next.constraint !== undefined || this.endings.some((ending) => this.path.startsWith(ending, at + 1)))
    );
  }

  #ends(capture: Capture, step: number, start: number, end: number): boolean {
    if (!this.#from(step + 1, end)) return false;
    this.#captures.push([capture.name, this.path.slice(start, end)]);
    return true;
  }

  #inParam(at: number): boolean {
    const code = this.path.charCodeAt(at);
    return code !== SLASH && (this.dots || code !== DOT);
  }

  #firstTry(step: number, at: number): boolean {
    const slot = step * (this.path.length + 1) + at;
    if (this.#tried[slot]) return false;
    this.#tried[slot] = 1;
    return true;
  }
}

/** The index of the first number in a sorted list that is at least `least`. */
function firstFrom(sorted: readonly number[], least: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]! < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
