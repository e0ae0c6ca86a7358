import { valueAt } from '../json/value-path.js';
import { isRecord } from '../json/values.js';
import type { StartedApp } from './define-scenarios.js';
import { isMarker, realKey, type Observed, type Reference } from './recording.js';
import { writeTime } from './volatile.js';

/** What the references of one run are filled in from. */
export interface Known {
  readonly actors: NonNullable<StartedApp['actors']>;
  readonly answers: readonly Observed[];
}

/** The parts of a URL, a header or a page that a client may cut out and send back. Base64's padding stays on its word. */
export const wordsOf = (text: string): string[] => text.split(/[\s/?&#;,<>"']|=(?![=\s&;,"']|$)/);

/** The values of the actors' headers, and their words, since `Bearer` is only a wrapping. */
export function credentialsOf({ actors }: Pick<Known, 'actors'>): [value: string, reference: Reference][] {
  return Object.entries(actors).flatMap(([actor, headers]) =>
    Object.entries(headers).flatMap(([name, value]) => {
      const whole: Reference = { $from: 'actors', at: [actor, name] };
      const words = wordsOf(value).map((text, word): [string, Reference] => [text, { ...whole, word }]);
      const all: [string, Reference][] = [[value, whole], ...words.slice(1)];
      // What is this short, or is the actor's own name, is no secret, and answers hold it for other reasons.
      return all.filter(([text]) => text.length >= 5 && text !== actor);
    }),
  );
}

/** The same text with no actor's credentials in it. */
export const redact = (text: string, known: Pick<Known, 'actors'>): string =>
  credentialsOf(known).reduce((rest, [secret]) => rest.replaceAll(secret, '…'), text);

/** An earlier answer lacks what a reference points to. */
export class UnfilledReference extends Error {
  constructor(readonly reference: Reference) {
    super('A reference cannot be filled in.');
  }
}

function follow(reference: Reference, { actors, answers }: Known): unknown {
  const { $from, at, word } = reference;
  const whole = valueAt($from === 'actors' ? actors : answers[$from - 1], at);
  const value = word === undefined ? whole : typeof whole === 'string' ? wordsOf(whole)[word] : undefined;
  if (typeof value !== 'string' && typeof value !== 'number') throw new UnfilledReference(reference);
  return value;
}

/** A stored value with its references and times filled in. */
export function fill(stored: unknown, known: Known): unknown {
  if (Array.isArray(stored)) return stored.map((item) => fill(item, known));
  if (!isMarker(stored)) {
    if (!isRecord(stored)) return stored;
    return Object.fromEntries(Object.entries(stored).map(([key, each]) => [realKey(key), fill(each, known)]));
  }
  if ('$any' in stored) return stored;
  if ('$text' in stored) return stored.$text.map((part) => String(fill(part, known))).join('');
  const value = '$from' in stored ? follow(stored, known) : writeTime(Date.now() + stored.$now, stored.as);
  return stored.escaped ? encodeURIComponent(String(value)) : value;
}
