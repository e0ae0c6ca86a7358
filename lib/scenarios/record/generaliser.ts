import { isDeepStrictEqual } from 'node:util';
import type { ValuePath } from '../../json/value-path.js';
import { formatDottedPath, type StoredExchange } from '../recording-format.js';
import type { LiveExchange, ScenarioRun } from '../run/scenario-run.js';
import {
  containsCurrentTime,
  containsJwt,
  findCommonType,
  isDistinctive,
  looksSecret,
} from '../volatile-values.js';
import { haveSameKeys, mergePair, type Pair } from './pairs.js';
import { isStringOrNumber, ReferenceTargets, type ResponseSource } from './reference-targets.js';
import { buildTemplate, findRelativeTime, toStoredTemplate, type ReferenceTarget } from './templates.js';
import { isProseOrCountdown } from './type-only-paths.js';

const CREDENTIAL_HEADER = /^(?!idempotency)(?:.*(?:authorization|cookie|key|token|secret|signature))/i;

/**
 * Turns two runs of a scenario into exchanges that hold for every run. A value on which the runs agree is
 * stored as it is. Any other becomes a reference to where it came from or, failing that, is stored by its
 * type.
 */
export class Generaliser {
  /** Sentences that follow `In "name", `. They are complete once `buildExchanges` has run. */
  readonly warnings: string[] = [];
  readonly #targets: ReferenceTargets;

  constructor(
    readonly runs: Pair<ScenarioRun>,
    readonly isIgnored: (path: ValuePath) => boolean,
  ) {
    this.#targets = new ReferenceTargets(runs);
  }

  buildExchanges(): StoredExchange[] {
    const [{ exchanges: firstRun }, { exchanges: secondRun }] = this.runs;
    if (firstRun.length !== secondRun.length)
      throw new Error(
        `It sent ${firstRun.length} requests in one run and ${secondRun.length} in the next. Make start give the same data each time.`,
      );
    return firstRun.map((first, i) => {
      const second = secondRun[i]!;
      const number = i + 1;
      if (first.observed.status !== second.observed.status)
        throw new Error(
          `Request ${number} got ${first.observed.status} in one run and ${second.observed.status} in the next. Make start give the same data each time.`,
        );
      const request = this.#buildRequest([first, second], number);
      const response = this.#buildResponse([first, second], number);
      return { ...(first.route && { route: first.route }), request, response };
    });
  }

  #buildRequest([first, second]: Pair<LiveExchange>, number: number): StoredExchange['request'] {
    const isForm = /x-www-form-urlencoded/.test(first.request.headers?.['content-type'] ?? '');
    const mergeLeaf = (values: Pair, path: ValuePath): unknown => {
      if (path.length === 1 && (path[0] === 'method' || path[0] === 'as')) return values[0];
      const inUrl = path[0] === 'path' || (path[0] === 'text' && isForm);
      const stored = this.#explainRequestValue(values, path, inUrl, first.sentAt);
      return stored !== undefined ? stored : this.#keepRandomValue(values[0], path, inUrl, number);
    };
    return mergePair([first.request, second.request], [], mergeLeaf) as StoredExchange['request'];
  }

  /**
   * Returns the stored form of a request's value, or undefined if it differs between the runs for no known
   * reason.
   */
  #explainRequestValue([first, second]: Pair, path: ValuePath, inUrl: boolean, sentAt: number): unknown {
    const targets = this.#targets.listForRequest(first, path);
    if (typeof first === 'string' && typeof second === 'string') {
      const parts = buildTemplate([first, second], { targets, inUrl, sentAt });
      if (!parts) return undefined;
      for (const part of parts) this.#targets.markSent(part);
      return toStoredTemplate(parts);
    }
    const target = targets.find(({ values }) => isDeepStrictEqual(values, [first, second]));
    if (target) {
      this.#targets.markSent(target.reference);
      return target.reference;
    }
    return findRelativeTime([first, second], sentAt) ?? (first === second ? first : undefined);
  }

  /**
   * The scenario made this value up, so the first run's will do. Any part of it that came from a response
   * becomes a reference.
   */
  #keepRandomValue(value: unknown, path: ValuePath, inUrl: boolean, number: number): unknown {
    const isCredential = path[0] === 'headers' && CREDENTIAL_HEADER.test(String(path[1]));
    if (isCredential || containsJwt(value))
      throw new Error(
        `In request ${number}, ${formatDottedPath(path)} differs between runs and comes from no response. Give it to one of start's actors, and send it with "as".`,
      );
    if (!isStringOrNumber(value))
      throw new Error(
        `In request ${number}, ${formatDottedPath(path) || 'the shape'} differs between runs. Send the same request each time.`,
      );
    if (typeof value === 'number') return value;
    const targets = this.#targets
      .listAll()
      .filter(({ values: [first] }) => isDistinctive(first))
      .map(({ values: [first], reference }): ReferenceTarget => ({ values: [first, first], reference }));
    return toStoredTemplate(buildTemplate([value, value], { targets, inUrl })!);
  }

  #buildResponse([first, second]: Pair<LiveExchange>, number: number): StoredExchange['response'] {
    const { status, headers, ...content } = first.observed;
    const { status: _, headers: secondHeaders, ...secondContent } = second.observed;
    if (!haveSameKeys(content, secondContent))
      throw new Error(
        `Request ${number} got another kind of body in each run. Make start give the same data each time.`,
      );
    const mergeLeaf = (values: Pair, path: ValuePath): unknown =>
      this.#storeResponseValue(values, path, first, number);

    // The body goes first, so that a Location can refer to the id in it.
    const body = mergePair([content, secondContent], [], mergeLeaf, this.isIgnored) as object;
    if (!headers || !secondHeaders) return { status, ...body };
    const sharedHeaders: Pair = [pickShared(headers, secondHeaders), pickShared(secondHeaders, headers)];
    return { status, headers: mergePair(sharedHeaders, ['headers'], mergeLeaf, this.isIgnored), ...body };
  }

  #storeResponseValue(values: Pair, path: ValuePath, exchange: LiveExchange, number: number): unknown {
    const { request, route, observed, sentAt } = exchange;
    if (isProseOrCountdown(observed, path)) return { $any: findCommonType(...values) };

    const origin = `${request.method} ${route ?? request.path} ${formatDottedPath(path)}`;
    const source = { number, sentAt, origin };
    const stored = this.#explainResponseValue(values, path, source);
    if (stored !== undefined) return stored;

    this.#targets.add(values, path, source);
    const type = findCommonType(...values);
    if ((type === 'array' || type === 'object') && !this.isIgnored(path))
      this.warnings.push(
        `${formatDottedPath(path)} of request ${number} has another shape in each run, so only its type is guarded. Make start give the same data each time.`,
      );
    return { $any: type };
  }

  /** Returns the stored form of a response's value, or undefined if only its type can be stored. */
  #explainResponseValue([first, second]: Pair, path: ValuePath, source: ResponseSource): unknown {
    if (this.isIgnored(path) || containsCurrentTime(first, path, source.sentAt)) return undefined;
    const targets = this.#targets.listForResponse(first, path, source);
    if (typeof first !== 'string' || typeof second !== 'string') {
      if (first === second) return first;
      return targets.find(({ values }) => isDeepStrictEqual(values, [first, second]))?.reference;
    }
    const parts = buildTemplate([first, second], { targets, inUrl: path[1] === 'location' });
    const containsSecret = parts?.some((part) => typeof part === 'string' && looksSecret(part, path));
    return parts && !containsSecret ? toStoredTemplate(parts) : undefined;
  }
}

/** The properties of `own` whose keys `other` has too. */
const pickShared = (own: object, other: object): object =>
  Object.fromEntries(Object.entries(own).filter(([key]) => Object.hasOwn(other, key)));
