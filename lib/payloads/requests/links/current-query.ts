import { isDeepStrictEqual } from 'node:util';
import { valueAt, type ValuePath } from '../../../json/value-path.js';
import type { Leaf } from './trace-leaves.js';

/** A place as a query names it, such as `filter[state]`. The items of a list share one name. */
export const toQueryName = ([first, ...rest]: ValuePath): string =>
  String(first) + rest.map((step) => (typeof step === 'string' ? `[${step}]` : '')).join('');

/** The query of the request that a link is built for. It shows where a link's values were copied from. */
export class CurrentQuery {
  constructor(
    /** What the action got. */
    readonly received: unknown,
    /** What the client sent, if it was read as the link will be. */
    readonly sent: URLSearchParams | undefined,
  ) {}

  getSent(place: ValuePath): string[] {
    return this.sent?.getAll(toQueryName(place)) ?? [];
  }

  wasReceived({ place, value }: Leaf): boolean {
    return isDeepStrictEqual(value, valueAt(this.received, place));
  }

  wasSent({ place, value }: Leaf): boolean {
    return this.getSent(place).some((text) =>
      value instanceof Date
        ? Date.parse(text) === value.getTime()
        : text === String(value) || Number(text) === value,
    );
  }

  /** Whether the client sent anything under the first key of a place, in brackets or as JSON. */
  hasSentUnder([key]: ValuePath): boolean {
    return [...(this.sent?.keys() ?? [])].some((name) => name.split('[')[0] === key);
  }

  /** Whether what the client sent at `source` reached the action as another value, and the leaf is not the client's. */
  mayBeConverted({ place, value }: Leaf, source: ValuePath): boolean {
    const isSent = (each: unknown): boolean => this.wasSent({ place: source, value: each });
    return this.getSent(source).length > 0 && !isSent(valueAt(this.received, place)) && !isSent(value);
  }
}
