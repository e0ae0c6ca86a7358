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
import type { Mismatch } from './mismatch.js';

export type { Mismatch };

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
  const mismatch = (kind: Mismatch['kind'], description: string): Mismatch[] => [{ path, kind, description }];
  if (actual === undefined) return mismatch('lost', 'is gone');
  if (isMarker(stored)) {
    const description = describeMarkerMismatch(stored, actual, scope);
    return description ? mismatch('type', description) : [];
  }
  if (getJsonType(stored) !== getJsonType(actual))
    return mismatch('type', describeValueChange(stored, actual, scope, path));
  if (typeof stored !== 'object' || stored === null)
    return stored === actual ? [] : mismatch('value', describeValueChange(stored, actual, scope, path));

  if (Array.isArray(stored)) {
    const items = actual as unknown[];
    if (items.length === stored.length)
      return stored.flatMap((item, i) => compareResponse(item, items[i], scope, [...path, i]));
    const count = `${stored.length} ${stored.length === 1 ? 'item' : 'items'}`;
    return [
      ...mismatch('length', `had ${count}, and now has ${items.length}`),
      ...items.flatMap((item, i) => compareShape(stored, item, [...path, i])),
    ];
  }

  const properties = new Map(Object.entries(actual as object));
  const changed = Object.entries(stored).flatMap(([storedKey, value]) => {
    const key = fromStoredKey(storedKey);
    return compareResponse(value, properties.get(key), scope, [...path, key]);
  });
  const added = [...properties.keys()]
    .filter((key) => !Object.hasOwn(stored, toStoredKey(key)))
    .map((key): Mismatch => ({ path: [...path, key], kind: 'added', description: 'is new' }));
  return [...changed, ...added];
}

/** Compares a value with what the recorded values at its place in a list's items have in common. */
function compareShape(samples: readonly unknown[], actual: unknown, path: ValuePath): Mismatch[] {
  if (actual === undefined) return [{ path, kind: 'lost', description: 'is gone' }];
  const types = samples.map((sample) => {
    if (!isMarker(sample)) return getJsonType(sample);
    return '$any' in sample ? sample.$any : 'anything';
  });
  if (types.length > 0 && !types.some((type) => hasType(actual, type))) {
    const description = `was ${TYPE_NAMES[types[0]!]}, and is now ${TYPE_NAMES[getJsonType(actual)]}`;
    return [{ path, kind: 'type', description }];
  }
  if (Array.isArray(actual)) {
    const items = samples.filter(Array.isArray).flat();
    return actual.flatMap((item, i) => compareShape(items, item, [...path, i]));
  }
  if (!isRecord(actual)) return [];
  const objects = samples.filter(isRecord).filter((sample) => !isMarker(sample));
  return Object.keys(objects[0] ?? {})
    .filter((key) => objects.every((object) => Object.hasOwn(object, key)))
    .flatMap((storedKey) => {
      const key = fromStoredKey(storedKey);
      const values = objects.map((object) => object[storedKey]);
      return compareShape(values, actual[key], [...path, key]);
    });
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
