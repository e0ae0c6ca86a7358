import { isRecord } from '../json/values.js';

/** The way to a value, such as `['body', 'posts', 0, 'id']`. */
export type Place = readonly (string | number)[];

/** What a value that is compared by type has to be. */
export type Kind = 'string' | 'number' | 'boolean' | 'array' | 'object' | 'null' | 'anything' | TimeKind;

export type TimeKind = 'date-time' | 'date' | 'unix-seconds' | 'unix-milliseconds';

/** A value of the answer with that number, counted from 1, or of the actors' headers. */
export interface Reference {
  readonly $from: number | 'actors';
  readonly at: Place;
  /** Takes one of the words of a text. */
  readonly word?: number;
  /** It is escaped as in a URL. */
  readonly escaped?: true;
}

/** A time that lies so many milliseconds after the request. */
export interface Moment {
  readonly $now: number;
  readonly as: TimeKind;
  readonly escaped?: true;
}

export type TextPart = string | Reference | Moment;

/** What stands in a recording for a value that is not the same in every run. */
export type Marker = { readonly $any: Kind } | { readonly $text: readonly TextPart[] } | Reference | Moment;

/** A request as it is sent, with its version named. It has at most one of `body`, `text` and `latin1`. */
export interface Request {
  readonly method: string;
  readonly path: string;
  readonly as?: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Sent as JSON. */
  readonly body?: unknown;
  readonly text?: string;
  /** Bytes that are not UTF-8, one to a character. */
  readonly latin1?: string;
}

/** An answer as it is compared. It has at most one of `body`, `text` and `sha256`. */
export interface Observed {
  readonly status: number;
  readonly headers?: Readonly<Record<string, unknown>>;
  readonly body?: unknown;
  readonly text?: unknown;
  readonly sha256?: string;
}

/** A `Request` and an `Observed`, with markers in the place of some values. */
export interface Exchange {
  /** The route that answered, as the snapshot names it. */
  readonly route?: string;
  readonly request: Readonly<Record<string, unknown>>;
  readonly response: Readonly<Record<string, unknown>>;
}

/** A snapshot's member `scenarios`: the exchanges of each scenario, by its name. */
export type Recordings = Readonly<Record<string, readonly Exchange[]>>;

// An app's own key that starts with `$` is stored with one more, so that it is never read as a marker.
export const storedKey = (key: string): string => (key.startsWith('$') ? `$${key}` : key);
export const realKey = (key: string): string => (key.startsWith('$$') ? key.slice(1) : key);

export const isMarker = (value: unknown): value is Marker =>
  isRecord(value) && ['$any', '$text', '$from', '$now'].some((key) => Object.hasOwn(value, key));

export const formatPlace = (place: Place): string =>
  place.map((step, i) => (typeof step === 'number' ? `[${step}]` : i ? `.${step}` : step)).join('');

export function readRecordings(value: unknown, version: string): Recordings {
  const isExchange = (each: unknown): boolean =>
    isRecord(each) &&
    isRecord(each.request) &&
    typeof each.request.method === 'string' &&
    each.request.path !== undefined &&
    isRecord(each.response) &&
    typeof each.response.status === 'number';
  if (value === undefined) return {};
  if (isRecord(value) && Object.values(value).every((list) => Array.isArray(list) && list.every(isExchange)))
    return value as Recordings;
  throw new Error(
    `The scenarios in the snapshot of version ${version} cannot be read. Restore the file from version control.`,
  );
}
