import { isRecord, toArray } from '../json/values.js';
import { textOf, type CounterTable, type KeyValue } from './counter-table.js';

export interface Statement {
  readonly sql: string;
  readonly bindings: readonly string[];
  readonly readsOnly?: boolean;
}

/** How much to add to the key with this id. */
export interface Row {
  readonly id: string;
  count: bigint;
}

/** Says who sends a batch, so that it counts once however often it is sent. */
interface Receipt {
  readonly writer: string;
  readonly batch: number;
  /** The batches that this one was split from. If a stray copy of one has committed, this one must not. */
  readonly parts: readonly number[];
}

/** Chooses rows by their keys: one value, any of a list, or an inclusive range. */
export type Filter<Name extends string> = Partial<
  Readonly<Record<Name, KeyValue | readonly KeyValue[] | { from?: KeyValue; to?: KeyValue }>>
>;

export const MAX_ROWS = 1000;
export const WRITER_IDLE_DAYS = 30;

export function upsert(shape: CounterTable, rows: readonly Row[], receipt?: Receipt): Statement {
  const keys = shape.columns.join(', ');
  const json = JSON.stringify(
    rows.map(({ id, count }) => ({ ...shape.keyOf(id), request_count: String(count) })),
  );
  // The database reads the values as the columns' types. Only then can it tell that "7" and "07" are one key,
  // and sort the keys so that all processes lock the rows in the same order.
  const sql = `INSERT INTO ${shape.table} AS counter (${keys}, request_count, created_at, updated_at)
    SELECT ${keys}, sum(request_count), now(), now() FROM json_populate_recordset(NULL::${shape.table}, ?::text::json)
    ${receipt ? 'WHERE EXISTS (SELECT FROM "first delivery")' : ''} GROUP BY ${keys} ORDER BY ${keys}
    ON CONFLICT (${keys}) DO UPDATE SET request_count = coalesce(counter.request_count, 0) + excluded.request_count, updated_at = now()`;
  if (!receipt) return { sql, bindings: [json] };
  return {
    sql: `WITH "first delivery" AS (
      INSERT INTO ${shape.writers} AS seen (writer, batch, updated_at) VALUES (?, ?, now())
      ON CONFLICT (writer) DO UPDATE SET batch = excluded.batch, updated_at = now()
      WHERE seen.batch < excluded.batch AND seen.batch <> ALL (?::text::bigint[]) RETURNING 1
    ) ${sql}`,
    bindings: [receipt.writer, String(receipt.batch), `{${receipt.parts.join()}}`, json],
  };
}

/**
 * The same write, whatever the database's default isolation. Its values go into the text, because only then can two
 * commands share one message, and so no row stays locked while a COMMIT crosses the network.
 */
export function readCommitted({ sql, bindings }: Statement): Statement {
  let next = 0;
  const filled = sql.replace(/(?<!\\)\?/g, () => literal(bindings[next++]!));
  return plain(`SET TRANSACTION ISOLATION LEVEL READ COMMITTED; ${filled}`);
}

/** An E string reads the same under every setting. Knex would take a question mark for a binding. */
const literal = (text: string): string =>
  `E'${text.replace(/['\\?]/g, (mark) => `\\x${mark.charCodeAt(0).toString(16)}`)}'`;

export const dropTables = (shape: CounterTable): Statement =>
  plain(`DROP TABLE IF EXISTS ${shape.table}, ${shape.writers}`);

/** Gives a row if the side table is there for this role to write. It fails if the counter's own table is missing. */
export const hasWritersTable = (shape: CounterTable): Statement => ({
  sql: `SELECT (SELECT 1 FROM ${shape.table} LIMIT 0) FROM unnest('{SELECT,INSERT,UPDATE}'::text[]) AS needed
    HAVING bool_and(has_any_column_privilege(to_regclass(?), needed))`,
  bindings: [unescaped(shape.writers)],
  readsOnly: true,
});

export const pruneWriters = (shape: CounterTable): Statement =>
  plain(`DELETE FROM ${shape.writers} WHERE updated_at < now() - interval '${WRITER_IDLE_DAYS} days'`);

/** Everything comes back as text, so that no type parser of the app's can round or shift it. */
export function sums(shape: CounterTable, by: readonly string[], filter: Filter<string>): Statement {
  const groups = by.map((name) => shape.columnOf(name));
  const bindings: string[] = [];
  const tests = Object.entries(filter).flatMap(([name, wanted]) => {
    const column = shape.columnOf(name);
    const bind = (value: unknown): string => (bindings.push(textOf(name, value)), '?');
    // A list is one binding, since a statement may only have 65,535.
    if (Array.isArray(wanted))
      return `${column} = ANY (${bind(arrayOf(wanted.map((value) => textOf(name, value))))})`;
    if (!isRecord(wanted)) return `${column} = ${bind(wanted)}`;
    // As text, 10 would come before 9.
    const compared = (bound: unknown): string =>
      typeof bound === 'number' || typeof bound === 'bigint' ? `${column}::numeric` : column;
    const { from, to, ...others } = wanted;
    if (Object.keys(others).length)
      throw new TypeError(`A range for "${name}" takes "from" and "to", not "${Object.keys(others)[0]}".`);
    return [
      ...toArray(from).map((value) => `${compared(value)} >= ${bind(value)}`),
      ...toArray(to).map((value) => `${compared(value)} <= ${bind(value)}`),
    ];
  });
  const asText = (value: string): string => `to_json(${value}) #>> '{}'`;
  const cells = ['coalesce(sum(request_count), 0)::text', asText('max(updated_at)'), ...groups.map(asText)];
  const grouping = groups.length
    ? `GROUP BY ${groups.join(', ')} ORDER BY sum(request_count) DESC, ${groups.join(', ')}`
    : '';
  return {
    sql: `SELECT json_build_array(${cells.join(', ')})::text AS "cells" FROM ${shape.table} WHERE ${tests.join(' AND ') || 'true'} ${grouping}`,
    bindings,
  };
}

const arrayOf = (items: readonly string[]): string =>
  `{${items.map((item) => `"${item.replace(/["\\]/g, '\\$&')}"`).join()}}`;

export const plain = (sql: string): Statement => ({ sql, bindings: [] });

/** SQL as PostgreSQL gets it, without the escapes that are for Knex. */
export const unescaped = (sql: string): string => sql.replaceAll('\\?', '?');
