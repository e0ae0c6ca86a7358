import { remember } from '../../json/values.js';
import { AutomatonSearch } from '../regexp/automaton-search.js';
import { getAutomaton } from '../regexp/automaton.js';
import { hasSurrogate } from '../regexp/character-set.js';
import { EndFinder } from './end-finder.js';
import type { ParamConstraint } from './param-constraint.js';
import { mayStartAt, type Capture, type MatchInput } from './path-program.js';

/** Whether the rest of the pattern matches once a parameter ends at a position. */
type Continues = (end: number) => boolean;

/** Each keeps the RegExps that it has compiled, for later requests. */
const endFinders = new WeakMap<Capture, EndFinder>();

/** Finds where one constrained parameter ends in one path. */
export class ConstraintSearch {
  /** Null when the constraint has no automaton. */
  #automaton: AutomatonSearch | null | undefined;
  readonly #failedEnds: number[] = [];

  constructor(
    readonly input: MatchInput,
    readonly capture: Capture,
    readonly constraint: ParamConstraint,
    readonly nextStep: number,
  ) {}

  /** Offers the ends that the constraint allows from a start, in the order that it prefers, until the rest matches. */
  some(start: number, continues: Continues): boolean {
    const { constraint } = this;
    const { path, accepts } = this.input;
    if (accepts) {
      return this.#sortByLength(this.#listEnds(start)).some(
        (end) => accepts(constraint, path.slice(start, end), start) && continues(end),
      );
    }
    const fitsWhole = (end: number): boolean => this.#test(constraint.whole, start, end) && continues(end);
    const onlyEnd = this.#findOnlyEnd(start);
    if (onlyEnd !== undefined) return fitsWhole(onlyEnd);

    const automaton = this.#getAutomaton();
    if (automaton) return this.#byAutomaton(automaton, start, continues);
    if (constraint.inPlace !== undefined) return this.#byRegExp(start, continues);
    return this.#sortByLength(this.#listEnds(start)).some(fitsWhole);
  }

  /** The usual parameter is a whole segment, which leaves nothing to search for. */
  #findOnlyEnd(start: number): number | undefined {
    const { path, endings } = this.input;
    const { spans, looksAround } = this.constraint;
    if (!this.capture.endsSegment || spans || looksAround || path[start - 1] !== '/') return undefined;
    const slash = path.indexOf('/', start);
    const end = slash < 0 ? path.length : slash;
    const hasEnding = endings.some((each) => path[end - each.length - 1] === '.' && path.endsWith(each, end));
    return hasEnding ? undefined : end;
  }

  #getAutomaton(): AutomatonSearch | null {
    if (this.#automaton !== undefined) return this.#automaton;
    const { path, budget } = this.input;
    const automaton = hasSurrogate(path) ? null : getAutomaton(this.constraint);
    return (this.#automaton = automaton && new AutomatonSearch(automaton.first, path, budget));
  }

  #byAutomaton(automaton: AutomatonSearch, start: number, continues: Continues): boolean {
    const { alone, inPlace } = this.constraint;
    if (!alone) return automaton.some(start, (end) => this.#mayEndAt(end) && continues(end));

    let refused = false;
    const fits = (end: number): boolean => {
      if (this.#test(alone, start, end)) return continues(end);
      refused = true;
      return false;
    };
    const ends: number[] = [];
    const found = automaton.some(start, (end) => {
      if (!this.#mayEndAt(end)) return false;
      if (inPlace !== undefined) return fits(end);
      ends.push(end);
      return false;
    });
    if (found || this.#sortByLength(ends).some(fits)) return true;
    if (refused) automaton.forget();
    return false;
  }

  #byRegExp(start: number, continues: Continues): boolean {
    const { constraint, input, nextStep } = this;
    const finder = remember(
      endFinders,
      this.capture,
      () => new EndFinder(constraint, input.program, nextStep),
    );
    const { alone } = constraint;
    const refused: number[] = [];
    for (;;) {
      const end = finder.findPreferred(input, start, [...this.#failedEnds, ...refused]);
      if (end === undefined) return false;
      if (alone && !this.#test(alone, start, end)) refused.push(end);
      else if (continues(end)) return true;
      else this.#failedEnds.push(end);
    }
  }

  #listEnds(start: number): number[] {
    const { path, budget } = this.input;
    const slash = this.constraint.spans ? -1 : path.indexOf('/', start);
    const last = slash < 0 ? path.length : slash;
    budget.spend(last - start);
    const ends: number[] = [];
    for (let end = start; end <= last; end++) if (this.#mayEndAt(end)) ends.push(end);
    return ends;
  }

  #sortByLength(ends: number[]): number[] {
    this.input.budget.spend(2 * ends.length);
    return ends.sort(this.constraint.lazy ? (a, b) => a - b : (a, b) => b - a);
  }

  #mayEndAt(end: number): boolean {
    return mayStartAt(this.input, this.nextStep, end);
  }

  #test(pattern: RegExp, start: number, end: number): boolean {
    this.input.budget.spendOnRegExp(end - start);
    return pattern.test(this.input.path.slice(start, end));
  }
}
