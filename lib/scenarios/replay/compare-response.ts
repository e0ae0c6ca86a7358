import type { ValuePath } from '../../json/value-path.js';
import { isRecord } from '../../json/values.js';
import {
  formatDottedPath,
  fromStoredKey,
  isMarker,
  toStoredKey,
  type Marker,
  type ValueType,
} from '../recording-format.js';
import { MissingReferenceError, redact, resolveMarkers, type ReferenceScope } from '../references.js';
import { getJsonType, hasType, looksSecret } from '../volatile-values.js';

/** One value of a response that differs from its recording. */
export interface Mismatch {
  readonly path: ValuePath;
  readonly isAddition: boolean;
  /** A sentence that starts with the path. */
  readonly message: string;
}

const TYPE_NAMES: Record<ValueType, string> = {
  string: 'a string',
  number: 'a number',
  boolean: 'a boolean',
  array: 'an array',
  object: 'an object',
  null: 'null',
  anything: 'anything',
  date: 'a date',
  'date-time': 'an ISO date and time',
  'unix-seconds': 'a time in seconds',
  'unix-milliseconds': 'a time in milliseconds',
};
const EXCERPT_LENGTH = 80;
/** How much of a long string is shown before its first difference. */
const EXCERPT_LEAD = 20;

/** Compares a response, or the value at `path` in it, with its recording. */
export function compareResponse(
  stored: unknown,
  actual: unknown,
  scope: ReferenceScope,
  path: ValuePath = [],
): Mismatch[] {
  const mismatch = (description: string): Mismatch[] => [
    { path, isAddition: false, message: `${formatDottedPath(path)} ${description}.` },
  ];
  if (actual === undefined) return mismatch('is gone');
  if (isMarker(stored)) {
    const description = describeMarkerMismatch(stored, actual, scope);
    return description ? mismatch(description) : [];
  }
  if (getJsonType(stored) !== getJsonType(actual) || typeof stored !== 'object' || stored === null)
    return stored === actual ? [] : mismatch(describeValueChange(stored, actual, scope, path));

  if (Array.isArray(stored)) {
    const items = actual as unknown[];
    if (items.length !== stored.length)
      return mismatch(
        `had ${stored.length} ${stored.length === 1 ? 'item' : 'items'}, and now has ${items.length}`,
      );
    return stored.flatMap((item, i) => compareResponse(item, items[i], scope, [...path, i]));
  }

  const properties = new Map(Object.entries(actual as object));
  const changed = Object.entries(stored).flatMap(([storedKey, value]) => {
    const key = fromStoredKey(storedKey);
    return compareResponse(value, properties.get(key), scope, [...path, key]);
  });
  const added = [...properties.keys()]
    .filter((key) => !Object.hasOwn(stored, toStoredKey(key)))
    .map((key) => [...path, key])
    .map((newPath) => ({ path: newPath, isAddition: true, message: `${formatDottedPath(newPath)} is new.` }));
  return [...changed, ...added];
}

/**
 * Formats a stored string for a message, with each reference in braces, as in
 * `/orders/{body.id of response 2}`.
 */
export function formatStoredValue(stored: unknown): string {
  if (!isMarker(stored)) return String(stored);
  if ('$text' in stored) return stored.$text.map(formatStoredValue).join('');
  if (!('$from' in stored)) return '{a time}';
  const source = stored.$from === 'actors' ? 'the actors' : `response ${stored.$from}`;
  return `{${formatDottedPath(stored.at)} of ${source}}`;
}

/**
 * Returns undefined if the value satisfies the marker. It never shows the value, since a volatile one may be
 * a secret.
 */
function describeMarkerMismatch(marker: Marker, actual: unknown, scope: ReferenceScope): string | undefined {
  if ('$any' in marker) {
    if (hasType(actual, marker.$any)) return undefined;
    const wasTime = /time|date|unix/.test(marker.$any);
    const actualType = TYPE_NAMES[getJsonType(actual)];
    return `was ${TYPE_NAMES[marker.$any]}, and is now ${actualType}${wasTime ? ' of another form' : ''}`;
  }
  try {
    if (resolveMarkers(marker, scope) === actual) return undefined;
  } catch (error) {
    if (!(error instanceof MissingReferenceError)) throw error;
  }
  return `was ${formatStoredValue(marker)}, and is now something else`;
}

function describeValueChange(
  stored: unknown,
  actual: unknown,
  scope: ReferenceScope,
  path: ValuePath,
): string {
  const redacted = typeof actual === 'string' ? redact(actual, scope.actors) : actual;
  const start = findExcerptStart(stored, redacted);
  return `was ${formatValue(stored, path, start)}, and is now ${formatValue(redacted, path, start)}`;
}

/** Long strings are shown from shortly before their first difference. */
function findExcerptStart(stored: unknown, actual: unknown): number {
  if (typeof stored !== 'string' || typeof actual !== 'string' || stored.length <= EXCERPT_LENGTH) return 0;
  let index = 0;
  while (index < stored.length && stored[index] === actual[index]) index++;
  return Math.max(0, index - EXCERPT_LEAD);
}

function formatValue(value: unknown, path: ValuePath, excerptStart: number): string {
  if (isRecord(value) || Array.isArray(value)) return TYPE_NAMES[getJsonType(value)];
  if (typeof value !== 'string') return String(value);
  if (looksSecret(value, path)) return 'a token';
  const end = excerptStart + EXCERPT_LENGTH;
  const before = excerptStart > 0 ? '…' : '';
  const after = value.length > end ? '…' : '';
  return JSON.stringify(before + value.slice(excerptStart, end) + after);
}
