import type { Knex } from 'knex';

export interface Connection {
  __knex__disposed?: unknown;
  end?: () => Promise<void>;
}

interface Client {
  acquireConnection(): Promise<Connection>;
  releaseConnection(connection: Connection): unknown;
  pool?: { numFree?(): number; numUsed?(): number };
}

/** The size of pg's own pool, which Knex can be given and cannot measure. */
const USUAL_POOL_SIZE = 10;

export const clientOf = (knex: Knex): Client => knex.client as Client;

export const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code);

/** Knex puts the statement before the database's own words. */
export const reasonOf = (error: Error): string => error.message.split(' - ').at(-1) || codeOf(error);

/** A failover leaves the pool connected to a server that takes no more writes, while a new connection finds one that does. */
export const isReadOnly = (error: unknown): boolean => codeOf(error) === '25006';

/** Keeps the pool from handing out a connection again if it proved read-only. */
export function retireIfReadOnly(connection: Connection, error: unknown): void {
  // PGlite's one connection has no `end`, and cannot be replaced.
  if (isReadOnly(error) && connection.end) connection.__knex__disposed = error;
}

/** How many read-only connections may come before a new one. A transaction is tied to the one that it has. */
export function spareConnections(knex: Knex): number {
  if (knex.isTransaction) return 0;
  const { pool } = clientOf(knex);
  return pool?.numFree && pool.numUsed ? Math.max(1, pool.numFree() + pool.numUsed()) : USUAL_POOL_SIZE;
}

/** Does some writing in a transaction, whose connection is retired if it is read-only. */
export async function writeIn(transaction: Knex.Transaction, work: () => Promise<unknown>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (isReadOnly(error)) retireIfReadOnly(await clientOf(transaction).acquireConnection(), error);
    throw error;
  }
}

/** Runs a transaction, on another connection if one is read-only. Inside a transaction it is a savepoint. */
export async function transact(
  knex: Knex,
  work: (transaction: Knex.Transaction) => Promise<unknown>,
): Promise<void> {
  for (let spare = spareConnections(knex); ; spare--) {
    try {
      return await knex.transaction((transaction) => writeIn(transaction, () => work(transaction)), {
        // After waiting for a lock, it must see what the lock's holder did.
        isolationLevel: knex.isTransaction ? undefined : 'read committed',
      });
    } catch (error) {
      if (!isReadOnly(error) || spare === 0) throw error;
    }
  }
}
