import type { Kind, Place, TimeKind } from './recording.js';

/** Wide enough for "today" in any time zone, and for "yesterday" and "tomorrow" in most. */
const NEAR_MS = 2 * 86_400_000;

const DATE_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
const DATES = /(?<!\d)\d{4}-\d\d-\d\d(?!\d)|\b\d\d [A-Z][a-z]{2} \d{4}\b|\b[A-Z][a-z]{2,8} \d\d?,? \d{4}\b/g;
const JWT = /\beyJ[\w-]{8,}\.[\w-]{2,}\.[\w-]*/;
const SECRET_NAME = /(?:token|secret|api[-_]?key)$/i;

export const holdsJwt = (value: unknown): boolean => typeof value === 'string' && JWT.test(value);

/** Too long to equal another value, or to turn up inside one, by chance. */
export const isDistinctive = (value: unknown): boolean => String(value).length >= 8;

/** How a value writes a time, if it looks like one. A number does when it falls in the years 2001 to 2286. */
export function timeKindOf(value: unknown): TimeKind | undefined {
  if (typeof value === 'string') {
    if (Number.isNaN(Date.parse(value))) return undefined;
    return DATE_TIME.test(value) ? 'date-time' : DATE.test(value) ? 'date' : undefined;
  }
  if (typeof value !== 'number') return undefined;
  if (value >= 1e9 && value < 1e10) return 'unix-seconds';
  return value >= 1e12 && value < 1e13 ? 'unix-milliseconds' : undefined;
}

export function millisecondsOf(value: unknown): number {
  if (typeof value !== 'number') return Date.parse(String(value));
  return timeKindOf(value) === 'unix-seconds' ? value * 1000 : value;
}

export function writeTime(milliseconds: number, kind: TimeKind): string | number {
  if (kind === 'unix-milliseconds') return milliseconds;
  if (kind === 'unix-seconds') return Math.floor(milliseconds / 1000);
  return new Date(milliseconds).toISOString().slice(0, kind === 'date' ? 10 : undefined);
}

export const isNear = (milliseconds: number, now: number): boolean => Math.abs(milliseconds - now) <= NEAR_MS;

/** Whether a value is, or holds, a time near `now`. Two runs may well agree on such a value, and next year's will not. */
export function tellsTime(value: unknown, place: Place, now: number): boolean {
  const around = [now - NEAR_MS, now + NEAR_MS].map((time) => new Date(time).toISOString());
  if (/^(?:current_?)?year$/i.test(String(place.at(-1))))
    return around.some((time) => time.slice(0, 4) === String(value));
  const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof number === 'number')
    return timeKindOf(number) !== undefined && isNear(millisecondsOf(number), now);
  if (typeof value !== 'string') return false;
  if (around.some((time) => time.slice(0, 7) === value)) return true;
  return (value.match(DATES) ?? []).some((date) => isNear(Date.parse(date), now));
}

/** A token that is signed, or made from fixed data, can be the same twice and still be a secret. */
export function looksSecret(value: unknown, place: Place): boolean {
  if (typeof value !== 'string') return false;
  const isCookie = place[1] === 'set-cookie' && place.at(-1) === 'value';
  return holdsJwt(value) || ((isCookie || SECRET_NAME.test(String(place.at(-1)))) && /^\S{16,}$/.test(value));
}

export const typeOf = (value: unknown): Kind =>
  value === null ? 'null' : Array.isArray(value) ? 'array' : (typeof value as Kind);

/** The narrowest kind that the values of two runs share. */
export function kindOf(first: unknown, second: unknown): Kind {
  if (typeOf(first) !== typeOf(second) || first === null) return 'anything';
  const kind = timeKindOf(first);
  if (!kind || kind !== timeKindOf(second)) return typeOf(first);
  // A random number can have a time's size, but two of them are not minutes apart.
  const gap = Math.abs(millisecondsOf(first) - millisecondsOf(second));
  return typeof first === 'string' || gap < 600_000 ? kind : 'number';
}

export const isOfKind = (value: unknown, kind: Kind): boolean =>
  kind === 'anything' || kind === typeOf(value) || kind === timeKindOf(value);

/** Whether `ignore` names a place. A name is the end of the way to it, with the items of lists passed over. */
export function ignoring(names: readonly string[]): (place: Place) => boolean {
  const endings = names.map((name) => name.split(/[.[\]]/).filter((step) => !/^(?:\*|\d*)$/.test(step)));
  return (place) => {
    const steps = place.filter((step) => typeof step === 'string');
    const isSame = (step: string, other: string | undefined): boolean =>
      place[0] === 'headers' ? step.toLowerCase() === other?.toLowerCase() : step === other;
    return endings.some((ending) => {
      // A bare `body`, `text` or `status` means the app's member of that name, and not the whole answer.
      const isInside = steps.length > 1 && ending.length > 0 && ending.length <= steps.length;
      return isInside && ending.every((step, i) => isSame(step, steps.at(i - ending.length)));
    });
  };
}
