import { isDeepStrictEqual } from 'node:util';
import type { ValuePath } from '../../json/value-path.js';
import type { Reference, TemplatePart } from '../recording-format.js';
import { listCredentials, splitWords } from '../references.js';
import type { ScenarioRun } from '../run/scenario-run.js';
import {
  containsCurrentTime,
  containsJwt,
  detectTimeFormat,
  isDistinctive,
  looksSecret,
} from '../volatile-values.js';
import { mergePair, type Pair } from './pairs.js';
import type { ReferenceTarget } from './templates.js';

/** The response that a value is in. */
export interface ResponseSource {
  /** Counted from 1. */
  readonly number: number;
  readonly sentAt: number;
  /**
   * The route and the value's path. It is the same when a later request gets this value from the same route.
   */
  readonly origin: string;
}

/** A value of a response that is recorded by type alone, such as a new id. */
interface VolatileValue extends ReferenceTarget {
  readonly origin: string;
  /**
   * Whether a later response may refer to it. Times and signed tokens are equal by chance when made in the
   * same second.
   */
  readonly mayBeEchoed: boolean;
  /** Whether a later request has used it. */
  wasSent: boolean;
}

export const isStringOrNumber = (value: unknown): value is string | number =>
  typeof value === 'string' || typeof value === 'number';

/**
 * The values that a recording can refer to: the actors' credentials, and the volatile values of the responses
 * so far.
 */
export class ReferenceTargets {
  readonly #credentials: ReferenceTarget[];
  /** The latest first. */
  readonly #volatile: VolatileValue[] = [];

  constructor([firstRun, secondRun]: Pair<ScenarioRun>) {
    const secondCredentials = listCredentials(secondRun.actors);
    this.#credentials = listCredentials(firstRun.actors).map(({ value, reference }) => {
      const second = secondCredentials.find((other) => isDeepStrictEqual(other.reference, reference));
      return { values: [value, second?.value ?? value], reference };
    });
  }

  listAll(): ReferenceTarget[] {
    return [...this.#volatile, ...this.#credentials];
  }

  /** The targets that a value of a request may have been taken from. */
  listForRequest(value: unknown, path: ValuePath): ReferenceTarget[] {
    // A short value that `ignore` names can be the same in both runs. It then counts only as a whole id or
    // path segment.
    const isId = /id$/i.test(String(path.findLast((key) => typeof key === 'string')));
    const segments = path[0] === 'path' ? String(value).split('?')[0]!.split('/') : [];
    return this.listAll().filter(
      ({ values: [first, second], reference }) =>
        reference.$from === 'actors' ||
        first !== second ||
        isDistinctive(first) ||
        (isId && String(value) === String(first)) ||
        segments.includes(String(first)),
    );
  }

  /** The targets that a value of a response may be an echo of. */
  listForResponse(value: unknown, path: ValuePath, { number, origin }: ResponseSource): ReferenceTarget[] {
    const echoed = this.#volatile.filter((earlier) => {
      const isOwnLocation = path[1] === 'location' && earlier.reference.$from === number;
      const isNoCoincidence = isDistinctive(earlier.values[0]) || earlier.wasSent || isOwnLocation;
      // Logging in twice may return the same token or a new one.
      const isReissued = earlier.origin === origin && (!earlier.wasSent || looksSecret(value, path));
      return earlier.mayBeEchoed && isNoCoincidence && !isReissued;
    });
    return [...echoed, ...this.#credentials];
  }

  markSent(part: TemplatePart): void {
    if (typeof part === 'string' || !('$from' in part)) return;
    for (const value of this.#volatile) {
      const { $from, at, word } = value.reference;
      // `at` is compared by identity: the part is this reference, or a shallow copy of it.
      value.wasSent ||= $from === part.$from && at === part.at && word === part.word;
    }
  }

  /** Adds a volatile value of a response. For an object or an array, it adds the values inside. */
  add([first, second]: Pair, path: ValuePath, source: ResponseSource): void {
    if (!isStringOrNumber(first) || !isStringOrNumber(second)) {
      mergePair([first, second], path, (values, innerPath) => {
        if (innerPath.length > path.length) this.add(values, innerPath, source);
      });
      return;
    }
    const { number, origin, sentAt } = source;
    const reference = { $from: number, at: path };
    if (typeof first === 'string' && typeof second === 'string')
      this.#addWords([first, second], reference, origin);
    const isTime = detectTimeFormat(first) !== undefined || containsCurrentTime(first, path, sentAt);
    const mayBeEchoed = first !== second && !isTime && !containsJwt(first);
    this.#volatile.unshift({ values: [first, second], reference, origin, mayBeEchoed, wasSent: false });
  }

  /** A client may send back only a part of a string, such as the id in a `Location`. */
  #addWords(strings: Pair<string>, whole: Reference, origin: string): void {
    const firstWords = splitWords(strings[0]);
    const secondWords = splitWords(strings[1]);
    if (firstWords.length <= 1) return;
    for (const [word, first] of firstWords.entries()) {
      const second = secondWords[word];
      if (second === undefined || (first === second && !containsJwt(first))) continue;
      const reference = { ...whole, word };
      this.#volatile.unshift({
        values: [first, second],
        reference,
        origin,
        mayBeEchoed: false,
        wasSent: false,
      });
    }
  }
}
