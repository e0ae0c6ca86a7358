import type { Knex } from 'knex';
import type { CounterTable } from './counter-table.js';
import { isSerializationFailure, queryColumn } from './send.js';
import { selectSums, type Filter, type Statement } from './statements.js';

/** One group of a report. Its keys are strings, whatever their columns' types. */
export type ReportRow<Name extends string> = Record<Name, string> & {
  /** The sum of the group's counts. */
  request_count: number;
  /** When one of the group's counts was last written. */
  updated_at: Date;
};

export async function readTotal(knex: Knex, table: CounterTable, where: Filter<string>): Promise<bigint> {
  const [cells] = await querySums(knex, selectSums(table, [], where));
  return BigInt(cells?.[0] ?? 0);
}

export async function readReport<By extends string>(
  knex: Knex,
  table: CounterTable,
  by: readonly By[],
  where: Filter<string>,
): Promise<ReportRow<By>[]> {
  const rows = await querySums(knex, selectSums(table, by, where));
  return rows.map(([count = '0', updated = '', ...keys]) => ({
    ...(Object.fromEntries(by.map((name, i) => [name, keys[i]])) as Record<By, string>),
    request_count: toSafeNumber(BigInt(count)),
    updated_at: new Date(updated),
  }));
}

async function querySums(knex: Knex, statement: Statement): Promise<string[][]> {
  const rows = await queryColumn(knex, statement).catch((error: unknown) => {
    // Under serializable, or on a standby, even a read can conflict with a write.
    if (!isSerializationFailure(error) || knex.isTransaction) throw error;
    return queryColumn(knex, statement);
  });
  return rows.map((row) => JSON.parse(row) as string[]);
}

/** Throws rather than round a count. */
export function toSafeNumber(count: bigint): number {
  if (count > Number.MAX_SAFE_INTEGER)
    throw new RangeError(
      `The count ${count} is too large for a number. Use exactTotal(), which returns a bigint.`,
    );
  return Number(count);
}
