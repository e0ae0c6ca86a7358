import { isDeepStrictEqual } from 'node:util';
import { getValueAt, type ValuePath } from '../../../json/value-path.js';
import type { Leaf } from './trace-leaves.js';

/** A path as a query names it, such as `filter[state]`. The items of an array share one name. */
export const toQueryName = ([first, ...rest]: ValuePath): string =>
  String(first) + rest.map((segment) => (typeof segment === 'string' ? `[${segment}]` : '')).join('');

/** The query of the request that a link is built for. It shows where a link's values were copied from. */
export class CurrentQuery {
  constructor(
    /** The query that the action received. */
    readonly received: unknown,
    /** What the client sent, if it was read as the link will be. */
    readonly sent: URLSearchParams | undefined,
  ) {}

  getSent(path: ValuePath): string[] {
    return this.sent?.getAll(toQueryName(path)) ?? [];
  }

  wasReceived({ path, value }: Leaf): boolean {
    return isDeepStrictEqual(value, getValueAt(this.received, path));
  }

  wasSent({ path, value }: Leaf): boolean {
    return this.getSent(path).some((text) =>
      value instanceof Date
        ? Date.parse(text) === value.getTime()
        : text === String(value) || Number(text) === value,
    );
  }

  /** Whether the client sent anything under the first key of a path, in brackets or as JSON. */
  hasSentUnder([key]: ValuePath): boolean {
    return [...(this.sent?.keys() ?? [])].some((name) => name.split('[')[0] === key);
  }

  /**
   * Whether what the client sent at `source` reached the action as a different value, and the leaf does not hold the
   * client's value.
   */
  mayBeConverted({ path, value }: Leaf, source: ValuePath): boolean {
    const isSent = (each: unknown): boolean => this.wasSent({ path: source, value: each });
    return this.getSent(source).length > 0 && !isSent(getValueAt(this.received, path)) && !isSent(value);
  }
}
