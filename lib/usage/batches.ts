import { MAX_ROWS, type Row } from './statements.js';

/** Takes the oldest rows out of a queue, as many as one statement may hold. */
export function takeBatch<T extends Row>(queue: Map<string, T>): T[] {
  const rows: T[] = [];
  for (const [id, row] of queue) {
    queue.delete(id);
    if (rows.push(row) === MAX_ROWS) break;
  }
  return rows;
}

export const halves = <T>(rows: readonly T[]): T[][] => [
  rows.slice(0, rows.length >> 1),
  rows.slice(rows.length >> 1),
];

export const countIn = (rows: Iterable<Row>): number =>
  Number([...rows].reduce((sum, { count }) => sum + count, 0n));
