import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../json/values.js';
import { isUncompared } from '../observe.js';
import { formatPlace, storedKey, type Exchange, type Place, type TextPart } from '../recording.js';
import { credentialsOf, wordsOf } from '../references.js';
import type { Run, Step } from '../run.js';
import { momentOf, templateOf, type Pair, type Source } from './templates.js';
import { holdsJwt, isDistinctive, kindOf, looksSecret, tellsTime, timeKindOf } from '../volatile.js';

const CREDENTIAL_HEADER = /^(?!idempotency)(?:.*(?:authorization|cookie|key|token|secret|signature))/i;

/** A volatile value of an answer. */
interface Found extends Source {
  /** The request and the place that gave it. */
  readonly origin: string;
  /** Times and signed tokens agree whenever they are made in one second, which is no echo. */
  readonly mayEcho: boolean;
  wasSent: boolean;
}

const isLeaf = (value: unknown): value is string | number =>
  typeof value === 'string' || typeof value === 'number';

const haveSameKeys = (first: object, second: object): boolean =>
  isDeepStrictEqual(Object.keys(first).sort(), Object.keys(second).sort());

const toStored = (parts: readonly TextPart[]): unknown =>
  parts.every((part) => typeof part === 'string') ? parts.join('') : { $text: parts };

/** Copies what two runs have in common, and leaves each leaf, and each place where their shapes part, to `atEnd`. */
function merge(
  [first, second]: Pair,
  place: Place,
  atEnd: (values: Pair, place: Place) => unknown,
  endsAt: (place: Place) => boolean = () => false,
): unknown {
  const inside = (values: Pair, step: string | number): unknown =>
    merge(values, [...place, step], atEnd, endsAt);
  if (endsAt(place)) return atEnd([first, second], place);
  if (Array.isArray(first) && Array.isArray(second) && first.length === second.length)
    return first.map((item, i) => inside([item, second[i]], i));
  if (!isRecord(first) || !isRecord(second) || !haveSameKeys(first, second))
    return atEnd([first, second], place);
  return Object.fromEntries(
    Object.entries(first).map(([key, value]) => [storedKey(key), inside([value, second[key]], key)]),
  );
}

/** Turns two runs of a scenario into exchanges that hold for every run. */
export class Generaliser {
  /** The lists and objects whose contents go unguarded, because the runs disagree on their shape. */
  readonly unsteady: string[] = [];
  readonly #credentials: Source[];
  /** The latest first. */
  readonly #found: Found[] = [];

  constructor(
    readonly runs: Pair<Run>,
    readonly isIgnored: (place: Place) => boolean,
  ) {
    const [first, second] = runs.map(credentialsOf);
    this.#credentials = first!.map(([value, reference]) => {
      const twin = second!.find(([, other]) => isDeepStrictEqual(other, reference));
      return { values: [value, twin?.[0] ?? value], reference };
    });
  }

  exchanges(): Exchange[] {
    const [first, second] = this.runs;
    if (first.steps.length !== second.steps.length)
      throw new Error(
        `It sent ${first.steps.length} requests in one run and ${second.steps.length} in the next. Make start give the same data each time.`,
      );
    return first.steps.map((step, i) => {
      const steps: Pair<Step> = [step, second.steps[i]!];
      const [status, otherStatus] = steps.map(({ observed }) => observed.status);
      if (status !== otherStatus)
        throw new Error(
          `Request ${i + 1} got ${status} in one run and ${otherStatus} in the next. Make start give the same data each time.`,
        );
      const request = this.#request(steps, i + 1);
      return { ...(step.route && { route: step.route }), request, response: this.#response(steps, i + 1) };
    });
  }

  #request([first, second]: Pair<Step>, number: number): Exchange['request'] {
    const isForm = /x-www-form-urlencoded/.test(first.request.headers?.['content-type'] ?? '');
    const atEnd = (values: Pair, place: Place): unknown => {
      if (place.length === 1 && (place[0] === 'method' || place[0] === 'as')) return values[0];
      const inUrl = place[0] === 'path' || (place[0] === 'text' && isForm);
      const stored = this.#sent(values, place, inUrl, first.sentAt);
      if (stored !== undefined) return stored;
      const isCredential = place[0] === 'headers' && CREDENTIAL_HEADER.test(String(place[1]));
      if (isCredential || holdsJwt(values[0]))
        throw new Error(
          `In request ${number}, ${formatPlace(place)} differs between runs and comes from no answer. Give it to one of start's actors, and send it with "as".`,
        );
      if (!isLeaf(values[0]))
        throw new Error(
          `In request ${number}, ${formatPlace(place) || 'the shape'} differs between runs. Send the same request each time.`,
        );
      // The scenario made it up, so the first run's will do, once it is rid of what came from answers.
      const sources = this.#sources().flatMap(({ values: [value], reference }): Source[] =>
        isDistinctive(value) ? [{ values: [value, value], reference }] : [],
      );
      return typeof values[0] === 'string'
        ? toStored(templateOf([values[0], values[0]], { sources, inUrl })!)
        : values[0];
    };
    return merge([first.request, second.request], [], atEnd) as Exchange['request'];
  }

  /** A value of a request as it is stored, or nothing if it differs between the runs for no known reason. */
  #sent([first, second]: Pair, place: Place, inUrl: boolean, sentAt: number): unknown {
    // A short value that `ignore` names can be the same in both runs, and then only its place tells that it is the id.
    const isId = /id$/i.test(String(place.findLast((step) => typeof step === 'string')));
    const sources = this.#sources().filter(
      ({ values, reference }) =>
        reference.$from === 'actors' ||
        values[0] !== values[1] ||
        isDistinctive(values[0]) ||
        (isId && String(first) === String(values[0])) ||
        (place[0] === 'path' && String(first).split('?')[0]!.split('/').includes(String(values[0]))),
    );
    if (typeof first === 'string' && typeof second === 'string') {
      const parts = templateOf([first, second], { sources, inUrl, sentAt });
      parts?.forEach((part) => this.#markSent(part));
      return parts && toStored(parts);
    }
    const source = sources.find(({ values }) => isDeepStrictEqual(values, [first, second]));
    if (source) this.#markSent(source.reference);
    return source?.reference ?? momentOf([first, second], sentAt) ?? (first === second ? first : undefined);
  }

  #sources(): Source[] {
    return [...this.#found, ...this.#credentials];
  }

  #markSent(part: TextPart): void {
    if (typeof part === 'string' || !('$from' in part)) return;
    for (const found of this.#found) {
      const { $from, at, word } = found.reference;
      found.wasSent ||= $from === part.$from && at === part.at && word === part.word;
    }
  }

  #response([first, second]: Pair<Step>, number: number): Exchange['response'] {
    const line = `${first.request.method} ${first.route ?? first.request.path}`;
    const atEnd = (values: Pair, place: Place): unknown => {
      if (isUncompared(first.observed, place)) return { $any: kindOf(...values) };
      const origin = `${line} ${formatPlace(place)}`;
      const stored = this.#answered(values, place, origin, number, first.sentAt);
      if (stored !== undefined) return stored;
      this.#remember(values, place, origin, number, first.sentAt);
      const $any = kindOf(...values);
      if (($any === 'array' || $any === 'object') && !this.isIgnored(place))
        this.unsteady.push(`${formatPlace(place)} of request ${number}`);
      return { $any };
    };
    const { status, headers, ...content } = first.observed;
    const { status: _, headers: otherHeaders, ...otherContent } = second.observed;
    if (!haveSameKeys(content, otherContent))
      throw new Error(
        `Request ${number} got another kind of body in each run. Make start give the same data each time.`,
      );
    const stored = (values: Pair, place: Place): object =>
      merge(values, place, atEnd, this.isIgnored) as object;
    // The body goes first, so that a Location can refer to the id in it.
    const body = stored([content, otherContent], []);
    if (!headers || !otherHeaders) return { status, ...body };
    const shared = (own: object, other: object): object =>
      Object.fromEntries(Object.entries(own).filter(([name]) => Object.hasOwn(other, name)));
    const both: Pair = [shared(headers, otherHeaders), shared(otherHeaders, headers)];
    return { status, headers: stored(both, ['headers']), ...body };
  }

  /** A value of an answer as it is stored, or nothing if only its type can be. */
  #answered([first, second]: Pair, place: Place, origin: string, number: number, now: number): unknown {
    if (this.isIgnored(place) || tellsTime(first, place, now)) return undefined;
    const isEchoed = (found: Found): boolean => {
      const isOwnLocation = place[1] === 'location' && found.reference.$from === number;
      const isTelling = isDistinctive(found.values[0]) || found.wasSent || isOwnLocation;
      // Logging in twice may give one token or two.
      const isReissued = found.origin === origin && (!found.wasSent || looksSecret(first, place));
      return found.mayEcho && isTelling && !isReissued;
    };
    const sources = [...this.#found.filter(isEchoed), ...this.#credentials];
    if (typeof first !== 'string' || typeof second !== 'string') {
      if (first === second) return first;
      return sources.find(({ values }) => isDeepStrictEqual(values, [first, second]))?.reference;
    }
    const parts = templateOf([first, second], { sources, inUrl: place[1] === 'location' });
    const holdsSecret = parts?.some((part) => typeof part === 'string' && looksSecret(part, place));
    return parts && !holdsSecret ? toStored(parts) : undefined;
  }

  #remember([first, second]: Pair, at: Place, origin: string, $from: number, now: number): void {
    if (!isLeaf(first) || !isLeaf(second)) {
      const isInside = (values: Pair, place: Place): void =>
        void (place.length > at.length && this.#remember(values, place, origin, $from, now));
      return void merge([first, second], at, isInside);
    }
    const isTime = timeKindOf(first) !== undefined || tellsTime(first, at, now);
    const mayEcho = first !== second && !isTime && !holdsJwt(first);
    if (typeof first === 'string' && typeof second === 'string') {
      const [words, others] = [wordsOf(first), wordsOf(second)];
      for (const [word, text] of words.length > 1 ? words.entries() : []) {
        const other = others[word];
        if (other === undefined || (text === other && !holdsJwt(text))) continue;
        const reference = { $from, at, word };
        this.#found.unshift({ values: [text, other], reference, origin, mayEcho: false, wasSent: false });
      }
    }
    this.#found.unshift({
      values: [first, second],
      reference: { $from, at },
      origin,
      mayEcho,
      wasSent: false,
    });
  }
}
