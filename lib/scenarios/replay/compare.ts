import { isRecord } from '../../json/values.js';
import {
  formatPlace,
  isMarker,
  realKey,
  storedKey,
  type Kind,
  type Marker,
  type Place,
} from '../recording.js';
import { fill, redact, UnfilledReference, type Known } from '../references.js';
import { isOfKind, looksSecret, typeOf } from '../volatile.js';

/** One way in which an answer is not what was recorded. */
export interface Mismatch {
  readonly place: Place;
  readonly isAddition: boolean;
  /** A sentence that starts with the place. */
  readonly message: string;
}

const KINDS: Record<Kind, string> = {
  string: 'a string',
  number: 'a number',
  boolean: 'a boolean',
  array: 'a list',
  object: 'an object',
  null: 'null',
  anything: 'anything',
  date: 'a date',
  'date-time': 'an ISO date and time',
  'unix-seconds': 'a time in seconds',
  'unix-milliseconds': 'a time in milliseconds',
};
const SHOWN_LENGTH = 80;

/** Compares an answer with a stored one. */
export function compare(stored: unknown, actual: unknown, known: Known, place: Place = []): Mismatch[] {
  const differs = (what: string): Mismatch[] => [
    { place, isAddition: false, message: `${formatPlace(place)} ${what}.` },
  ];
  if (actual === undefined) return differs('is gone');
  if (isMarker(stored)) {
    const fault = faultAgainst(stored, actual, known);
    return fault ? differs(fault) : [];
  }
  if (typeOf(stored) !== typeOf(actual) || typeof stored !== 'object' || stored === null)
    return stored === actual ? [] : differs(contrast(stored, actual, known, place));

  if (Array.isArray(stored)) {
    const items = actual as unknown[];
    if (items.length !== stored.length)
      return differs(
        `had ${stored.length} ${stored.length === 1 ? 'item' : 'items'}, and now has ${items.length}`,
      );
    return stored.flatMap((item, i) => compare(item, items[i], known, [...place, i]));
  }
  const members = new Map(Object.entries(actual as object));
  const added = [...members.keys()].filter((key) => !Object.hasOwn(stored, storedKey(key)));
  return [
    ...Object.entries(stored).flatMap(([key, value]) =>
      compare(value, members.get(realKey(key)), known, [...place, realKey(key)]),
    ),
    ...added.map((key) => {
      const own = [...place, key];
      return { place: own, isAddition: true, message: `${formatPlace(own)} is new.` };
    }),
  ];
}

/** It shows no value, since what is volatile may be a secret. */
function faultAgainst(marker: Marker, actual: unknown, known: Known): string | undefined {
  if ('$any' in marker) {
    if (isOfKind(actual, marker.$any)) return undefined;
    const other = KINDS[typeOf(actual)];
    return `was ${KINDS[marker.$any]}, and is now ${/time|date|unix/.test(marker.$any) ? `${other} of another form` : other}`;
  }
  try {
    if (fill(marker, known) === actual) return undefined;
  } catch (error) {
    if (!(error instanceof UnfilledReference)) throw error;
  }
  return `was ${describe(marker)}, and is now something else`;
}

/** A stored text, with the place of each reference in braces. */
export function describe(stored: unknown): string {
  if (!isMarker(stored)) return String(stored);
  if ('$text' in stored) return stored.$text.map(describe).join('');
  if (!('$from' in stored)) return '{a time}';
  return `{${formatPlace(stored.at)} of ${stored.$from === 'actors' ? 'the actors' : `answer ${stored.$from}`}}`;
}

function contrast(stored: unknown, actual: unknown, known: Known, place: Place): string {
  const now = typeof actual === 'string' ? redact(actual, known) : actual;
  // Long texts are shown from shortly before where they part.
  let from = 0;
  if (typeof stored === 'string' && typeof now === 'string' && stored.length > SHOWN_LENGTH) {
    while (from < stored.length && stored[from] === now[from]) from++;
    from = Math.max(0, from - 20);
  }
  const shown = (value: unknown): string => {
    if (isRecord(value) || Array.isArray(value)) return KINDS[typeOf(value)];
    if (typeof value !== 'string') return String(value);
    if (looksSecret(value, place)) return 'a token';
    const rest = value.length > from + SHOWN_LENGTH ? '…' : '';
    return JSON.stringify(`${from ? '…' : ''}${value.slice(from, from + SHOWN_LENGTH)}${rest}`);
  };
  return `was ${shown(stored)}, and is now ${shown(now)}`;
}

/** A stored value with the members that only `fresh` has. All that it held stays as it was. */
export function extend(stored: unknown, fresh: unknown): unknown {
  if (Array.isArray(stored) && Array.isArray(fresh)) return stored.map((item, i) => extend(item, fresh[i]));
  if (!isRecord(stored) || !isRecord(fresh) || isMarker(stored) || isMarker(fresh)) return stored;
  const members = new Map(Object.entries(fresh));
  for (const [key, value] of Object.entries(stored)) members.set(key, extend(value, members.get(key)));
  return Object.fromEntries(members);
}
