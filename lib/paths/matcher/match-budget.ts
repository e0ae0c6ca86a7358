import { ApiError } from '../../errors/api-error.js';

const STEPS_PER_CHARACTER = 32;
/** A shorter path gets the steps of one this long, which is Node's default limit. */
const LEAST_LENGTH = 16_384;

/** Matching was cut off. That says nothing about whether the route matches, so no later route may take the request. */
export class PathTooComplexError extends ApiError {
  constructor() {
    super(414, 'The path takes too many steps to match against the routes. Send a shorter path.', {
      code: 'path_too_complex',
      // A 414 is cacheable by default, and this one depends on the version that was asked for.
      headers: { 'Cache-Control': 'no-store' },
    });
  }
}

/** The work that matching one path may take. It counts steps and not time, so a request always gets the same response. */
export class MatchBudget {
  readonly #limit: number;
  #spent = 0;

  constructor(path: string) {
    this.#limit = STEPS_PER_CHARACTER * Math.max(path.length, LEAST_LENGTH);
  }

  get spent(): number {
    return this.#spent;
  }

  spend(steps: number): void {
    this.#spent += steps;
    if (this.#spent > this.#limit) throw new PathTooComplexError();
  }

  spendOnScan(characters: number): void {
    this.spend(characters >> 2);
  }

  /** A RegExp does not tell how much it read, so it pays for all that it could have. It reads far faster than a step. */
  spendOnRegExp(characters: number): void {
    this.spend(2 + (characters >> 4));
  }

  spendOnMemory(bytes: number): void {
    this.spend(16 + (bytes >> 7));
  }
}

/** Returns the result, or the error if the budget ran out on the way to it. */
export function withinBudget<T>(compute: () => T): T | PathTooComplexError {
  try {
    return compute();
  } catch (error) {
    if (error instanceof PathTooComplexError) return error;
    throw error;
  }
}
