// A new seed row pushes others onto the next page. This finds each of them again, so that a wrong value in it shows.
import { isDeepStrictEqual } from 'node:util';
import type { ValuePath } from '../../json/value-path.js';
import { isRecord, remember } from '../../json/values.js';
import { formatDottedPath, fromStoredKey, isMarker, type StoredExchange } from '../recording-format.js';
import { pairItems, scoreItems } from './pair-items.js';

/** An object in a list of a response. */
interface Row {
  readonly value: Record<string, unknown>;
  /** The index of its exchange. */
  readonly exchange: number;
  readonly path: ValuePath;
}

export interface MovedRow {
  readonly older: Row;
  readonly newer: Row;
}

/** The rows that are now in another response of the same route. `partners` has the newer index of each older exchange. */
export function findMovedRows(
  older: readonly StoredExchange[],
  newer: readonly StoredExchange[],
  partners: ReadonlyMap<number | undefined, number | undefined>,
): MovedRow[] {
  const newerLists = groupRows(newer);
  return [...groupRows(older)].flatMap(([key, olderRows]) => {
    const newerRows = newerLists.get(key) ?? [];
    const isSamePlace = (was: Row, is: Row): boolean => partners.get(was.exchange) === is.exchange;
    function score(was: Row, is: Row): number {
      const equalCount = scoreItems(was.value, is.value) - 1;
      // Of two rows that are equally alike, the one in the same response wins.
      return equalCount * 2 > Object.keys(was.value).length
        ? equalCount * 2 + Number(isSamePlace(was, is))
        : 0;
    }
    if (isDeepStrictEqual(olderRows, newerRows)) return [];
    return pairItems(olderRows, newerRows, score).flatMap(([from, to]) => {
      const [was, is] = [olderRows[from ?? -1], newerRows[to ?? -1]];
      return was && is && !isSamePlace(was, is) ? { older: was, newer: is } : [];
    });
  });
}

/** The rows of each list, by route and path. A list inside a row belongs to that row. */
function groupRows(exchanges: readonly StoredExchange[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const [exchange, { route, response }] of exchanges.entries()) {
    const visit = (value: unknown, path: ValuePath): void => {
      if (isRecord(value) && !isMarker(value))
        for (const [key, child] of Object.entries(value)) visit(child, [...path, fromStoredKey(key)]);
      if (!Array.isArray(value)) return;
      const rows = remember(groups, `${route} ${formatDottedPath(path)}`, () => []);
      for (const [i, item] of value.entries())
        if (isRecord(item) && !isMarker(item)) rows.push({ value: item, exchange, path: [...path, i] });
    };
    if (route !== undefined) visit(response.body, ['body']);
  }
  return groups;
}
