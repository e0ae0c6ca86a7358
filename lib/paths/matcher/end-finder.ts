import { literalSource, type ParamConstraint } from './param-constraint.js';
import type { MatchInput } from './path-matcher.js';
import type { Instruction } from './path-program.js';

/** What each excluded end adds to the cost of compiling a RegExp. */
const STEPS_TO_COMPILE = 300;

/**
 * Asks a constraint that has no automaton where it would end its parameter,
 * by running it in place with a glimpse of what follows.
 */
export class EndFinder {
  readonly #byEndings = new WeakMap<readonly string[], RegExp>();

  constructor(
    readonly constraint: ParamConstraint,
    readonly program: readonly Instruction[],
    readonly nextStep: number,
  ) {}

  /** The RegExp's first choice among the ends that have not failed. */
  preferred(
    { path, endings, budget }: MatchInput,
    start: number,
    failed: readonly number[],
  ): number | undefined {
    budget.spend(failed.length * STEPS_TO_COMPILE);
    // Each end that is excluded costs one more walk to the end of the path.
    budget.spendOnRegExp(path.length * (failed.length + 1));
    let pattern = this.#byEndings.get(endings);
    if (!pattern) {
      const { inPlace, whole } = this.constraint;
      pattern = new RegExp(`(?:${inPlace})(?=${this.#opening(this.nextStep, endings)})`, `${whole.flags}y`);
      this.#byEndings.set(endings, pattern);
    }
    if (failed.length > 0) pattern = new RegExp(pattern.source + notAt(failed, path.length), pattern.flags);
    pattern.lastIndex = start;
    return pattern.test(path) ? pattern.lastIndex : undefined;
  }

  /** Source for how the path must go on at a step. It stops at the next parameter, which keeps it cheap. */
  #opening(step: number, endings: readonly string[]): string {
    const next = this.program[step];
    if (!next) return '$';
    if (next.kind === 'text') return literalSource(next.text);
    if (next.kind === 'optional')
      return `${this.#opening(step + 1, endings)}|${this.#opening(next.skipTo, endings)}`;
    if (next.kind !== 'format') return '';
    return next.constraint ? '\\.' : `\\.(?:${endings.map(literalSource).join('|')})`;
  }
}

/** Source that fails at these positions. They are nested, so that one walk to the path's end tests them all. */
function notAt(positions: readonly number[], length: number): string {
  const sorted = positions.toSorted((a, b) => b - a);
  // Node 20 misreads a repeated `[^]` under the `v` flag.
  const steps = sorted.map((at, i) => `[\\s\\S]{${(sorted[i - 1] ?? length) - at}}`);
  return `(?!${steps.reduceRight((further, step) => `${step}(?:$|${further})`, '$')})`;
}
