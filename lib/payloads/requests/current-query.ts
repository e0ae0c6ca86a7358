import { isDeepStrictEqual } from 'node:util';
import { valueAt, type Place } from '../map-path.js';
import type { Leaf } from './trace-leaves.js';

/** A place as a query names it, such as `filter[state]`. The items of a list share one name. */
export const toQueryName = ([first, ...rest]: Place): string =>
  String(first) + rest.map((step) => (typeof step === 'string' ? `[${step}]` : '')).join('');

/** The query of the request that a link is built for. It shows where a link's values were copied from. */
export class CurrentQuery {
  constructor(
    /** What the action got. */
    readonly received: unknown,
    /** What the client sent, if it was read as the link will be. */
    readonly sent: URLSearchParams | undefined,
  ) {}

  getSent(place: Place): string[] {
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

  /** Whether this is the action's own value, and the client sent another at `source`. */
  wasConverted(leaf: Leaf, source: Place): boolean {
    return (
      this.wasReceived(leaf) && this.getSent(source).length > 0 && !this.wasSent({ ...leaf, place: source })
    );
  }
}
