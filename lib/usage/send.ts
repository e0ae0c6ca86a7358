import type { Knex } from 'knex';
import { toArray } from '../json/values.js';
import {
  clientOf,
  codeOf,
  isReadOnly,
  retireIfReadOnly,
  spareConnections,
  type Connection,
} from './connections.js';
import { readCommitted, type Statement } from './statements.js';

/** How a write failed. */
export interface Failure {
  /**
   * `bad data`: some row is at fault. `conflict`: it lost to another transaction. `refused`: the database said no.
   * `unsent`: there was no connection. None of those wrote anything, but after `unknown` it may have committed.
   */
  readonly outcome: 'bad data' | 'conflict' | 'refused' | 'unsent' | 'unknown';
  readonly error: Error;
}

/** How a write ended. */
type Delivery = Failure | { readonly outcome: 'committed'; readonly rows: readonly unknown[] };

const CLOSED = 'The counter was closed.';

export async function query(knex: Knex, { sql, bindings }: Statement): Promise<Record<string, unknown>[]> {
  return rowsOf(await knex.raw(sql, bindings));
}

/** The one column of a result, whatever the app's Knex does to its name. */
export const texts = async (knex: Knex, statement: Statement): Promise<string[]> =>
  (await query(knex, statement)).map((row) => Object.values(row)[0] as string);

/** An app's `postProcessResponse` may have unwrapped the rows already. */
const rowsOf = (result: unknown): Record<string, unknown>[] =>
  toArray((result as { rows?: unknown } | undefined)?.rows ?? result) as Record<string, unknown>[];

export type Send = (statement: Statement, patience?: number) => Promise<Delivery>;

/** Under repeatable read or serializable, two additions to one row conflict. Under read committed, one waits. */
export const isSerializationFailure = (error: unknown): boolean => codeOf(error) === '40001';

/** Sends statements, and gets round the two refusals that are no fault of theirs. Neither has written anything. */
export function sender(knex: Knex, timeout: number, stop: AbortSignal): Send {
  let strictByDefault = false;
  return async (statement, patience = 1) => {
    for (let spare = spareConnections(knex); ;) {
      const relaxed = strictByDefault && !statement.readsOnly;
      const sent = relaxed ? readCommitted(statement) : statement;
      const delivery = await send(knex, sent, timeout * patience, stop);
      if (delivery.outcome === 'committed' || statement.readsOnly || knex.isTransaction) return delivery;
      if (isSerializationFailure(delivery.error) && !relaxed) strictByDefault = true;
      else if (!isReadOnly(delivery.error) || spare-- === 0) return delivery;
    }
  };
}

/**
 * Runs one statement in a commit of its own, and never throws. It takes the connection itself,
 * because only then is it known whether a failed statement was ever sent.
 */
async function send(knex: Knex, statement: Statement, timeout: number, stop: AbortSignal): Promise<Delivery> {
  if (stop.aborted) return { outcome: 'unsent', error: new Error(CLOSED) };
  const pool = clientOf(knex);
  const acquiring = pool.acquireConnection();
  let connection: Connection;
  try {
    connection = await within(acquiring, timeout, stop);
  } catch (error) {
    acquiring.then((late) => pool.releaseConnection(late), ignore);
    return { outcome: 'unsent', error: error as Error };
  }

  try {
    const running = Promise.resolve(
      knex.raw<unknown>(statement.sql, statement.bindings).connection(connection),
    );
    return { outcome: 'committed', rows: rowsOf(await within(running, timeout, stop)) };
  } catch (error) {
    const outcome = classify(error as Error);
    retireIfReadOnly(connection, error);
    if (outcome === 'unknown') {
      // It may be waiting for a reply that never comes, so the pool must not hand it out again.
      connection.__knex__disposed = error;
      connection.end?.().catch(ignore);
    }
    return { outcome, error: error as Error };
  } finally {
    pool.releaseConnection(connection);
  }
}

function classify({ code = '', severity }: Error & { code?: string; severity?: string }): Failure['outcome'] {
  // Only the server's errors have a severity. A lost connection or a shutdown can come after the commit.
  if (severity === undefined || /^(?:08|57P|58|XX|40003)/.test(code)) return 'unknown';
  if (/^(?:2[123]|44|54000|P0001)/.test(code)) return 'bad data';
  return code.startsWith('40') ? 'conflict' : 'refused';
}

export class TimeoutError extends Error {
  override name = 'TimeoutError';
}

/** Stops waiting for some work after a time, or on a signal. It leaves no timer behind. */
export function within<T>(work: Promise<T>, timeout: number, stop?: AbortSignal): Promise<T> {
  let cleanUp = ignore;
  const givenUp = new Promise<never>((_, reject) => {
    const abort = (): void => reject(new Error(CLOSED));
    const expire = (): void => reject(new TimeoutError(`The database did not answer in ${timeout} ms.`));
    const timer = setTimeout(expire, Math.min(timeout, 2 ** 31 - 1));
    stop?.addEventListener('abort', abort);
    cleanUp = () => {
      clearTimeout(timer);
      stop?.removeEventListener('abort', abort);
    };
  });
  return Promise.race([work, givenUp]).finally(cleanUp);
}

const ignore = (): void => {};
