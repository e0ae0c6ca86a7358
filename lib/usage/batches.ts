import { MAX_ROWS, type CountRow } from './statements.js';

/** Takes the oldest rows out of a queue, as many as one statement may hold. */
export function takeBatch<T extends CountRow>(queue: Map<string, T>): T[] {
  const rows: T[] = [];
  for (const [id, row] of queue) {
    queue.delete(id);
    rows.push(row);
    if (rows.length === MAX_ROWS) break;
  }
  return rows;
}

export function splitInHalf<T>(rows: readonly T[]): T[][] {
  const middle = Math.floor(rows.length / 2);
  return [rows.slice(0, middle), rows.slice(middle)];
}

export const sumCounts = (rows: Iterable<CountRow>): number =>
  Number([...rows].reduce((sum, { count }) => sum + count, 0n));
