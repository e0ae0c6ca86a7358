import type { Knex } from 'knex';
import { ANYTHING, checkOptions, COUNT, FUNCTION, STRING, type Rules } from '../errors/check-options.js';
import { getErrorMessage, show } from '../errors/wording.js';
import { isRecord, isThenable, toArray } from '../json/values.js';
import { BumpQueue } from './bump-queue.js';
import { checkKnex } from './check-knex.js';
import { reasonOf, transact, writeIn } from './connections.js';
import { CounterTable, type Keys, type KeyValue } from './counter-table.js';
import { createTables } from './create-tables.js';
import { Outbox } from './outbox.js';
import { isSerializationFailure, query, sender, texts, TimeoutError, within } from './send.js';
import { dropTables, sums, upsert, type Filter } from './statements.js';
import { occasionalWarning, UncountedError, warn } from './uncounted-error.js';

/** A value for each key column. */
export type Key<Name extends string> = Readonly<Record<Name, KeyValue>>;

/** Options of `RequestCounter`. */
export interface CounterOptions<Name extends string> {
  /** `'table'` or `'schema.table'`. Defaults to `'request_counters'`. */
  table?: string;
  /** The key columns. */
  keys: Keys<Name>;
  /** How many distinct keys `countRequests` may hold in memory. Defaults to 50,000. */
  maxPending?: number;
  /** How long to wait for the database, in milliseconds. Defaults to 5,000. */
  timeout?: number;
  /** Told of every count that is dropped. Defaults to a process warning. */
  onError?: (error: UncountedError) => unknown;
}

/** One group of a report. Its keys are text, whatever their columns' types. */
export type ReportRow<Name extends string> = Record<Name, string> & {
  request_count: number;
  updated_at: Date;
};

const RULES: Rules<CounterOptions<string>> = {
  table: STRING,
  keys: [
    'a list of column names, or an object of names and types',
    (keys) => Array.isArray(keys) || isRecord(keys),
  ],
  maxPending: COUNT,
  timeout: COUNT,
  onError: FUNCTION,
};

const WAIT_RULES: Rules<{ timeout?: number }> = {
  timeout: ['a number of milliseconds', (ms) => typeof ms === 'number' && ms >= 0],
};

/** How `countRequests` hands over a key, or a function that gives one. */
export const RECORD = Symbol.for('koa-versioned-routes.record');
/** Where `countRequests` keeps a function for each open response, which records it if the app has ended it. */
export const OPEN_RESPONSES = Symbol.for('koa-versioned-routes.openResponses');

/**
 * Counts in PostgreSQL without losing any to concurrency, from any number of processes.
 *
 * @example
 * const counter = new RequestCounter(knex, { keys: ['api_key_id', 'billing_period'] });
 * await counter.createTable();
 * await counter.bump({ api_key_id: 1, billing_period: '2026-12' });
 */
export class RequestCounter<const Name extends string = string> {
  /** @internal */
  readonly [OPEN_RESPONSES] = new Set<() => void>();
  readonly #knex: Knex;
  readonly #timeout: number;
  readonly #shape: CounterTable;
  readonly #bumps: BumpQueue;
  readonly #outbox: Outbox;
  readonly #onError: (error: UncountedError) => unknown;
  readonly #stop = new AbortController();
  /** Keys that an async function is still working out. */
  readonly #arriving = new Set<Promise<void>>();
  #closing: Promise<void> | undefined;

  constructor(knex: Knex, options: CounterOptions<Name>) {
    checkKnex(knex);
    const { table, keys, maxPending, timeout, onError } = checkOptions('RequestCounter', options, RULES);
    this.#timeout = timeout ?? 5000;
    const write = sender(knex, this.#timeout, this.#stop.signal);
    this.#knex = knex;
    this.#shape = new CounterTable(table ?? 'request_counters', keys ?? []);
    this.#onError = onError ?? occasionalWarning();
    this.#bumps = new BumpQueue(this.#shape, write);
    this.#outbox = new Outbox(this.#shape, write, maxPending ?? 50_000, (error) => this.#report(error));
  }

  /**
   * Creates the table and its side table, or upgrades those that exist. In a migration, pass the migration's `knex`.
   * With logical replication, call it on each subscriber before the publisher, or replication halts.
   */
  async createTable(knex: Knex = this.#knex): Promise<void> {
    await createTables(knex, this.#shape);
  }

  /** Drops both tables, if they exist. */
  async dropTable(knex: Knex = this.#knex): Promise<void> {
    await transact(knex, (transaction) => query(transaction, dropTables(this.#shape)));
  }

  /** Adds `by`, or 1, and resolves once that is committed, or written in `transaction`. It is never sent twice. */
  async bump(
    key: Key<Name>,
    options?: { by?: number | bigint; transaction?: Knex.Transaction },
  ): Promise<void> {
    const { by, transaction } = options
      ? checkOptions<typeof options>('bump()', options, { by: ANYTHING, transaction: FUNCTION })
      : {};
    const count = by ?? 1;
    if (!(typeof count === 'bigint' || Number.isSafeInteger(count)) || count < 0) {
      throw new TypeError(
        `bump() has by: ${show(count)}. Use a whole number that is not negative, or a bigint.`,
      );
    }
    if (this.#closing) throw new Error('This counter is closed. Make a new one.');
    const id = this.#shape.idOf(key);
    if (!transaction) return this.#bumps.add(id, BigInt(count));
    await writeIn(transaction, () => query(transaction, upsert(this.#shape, [{ id, count: BigInt(count) }])));
  }

  /** The sum of the committed counts that fit a filter. It throws rather than round one past 2^53. */
  async total(where: Filter<Name> = {}): Promise<number> {
    return toNumber(await this.exactTotal(where));
  }

  /** The same as `total`, at any size. */
  async exactTotal(where: Filter<Name> = {}): Promise<bigint> {
    const [cells] = await this.#sums([], where);
    return BigInt(cells?.[0] ?? 0);
  }

  /** Sums grouped by some key columns, largest first. */
  async report<By extends Name>(options: {
    by: By | readonly By[];
    where?: Filter<Name>;
  }): Promise<ReportRow<By>[]> {
    const { by, where } = checkOptions<typeof options>('report()', options, {
      by: ANYTHING,
      where: ['an object', isRecord],
    });
    const names = toArray<By>(by);
    if (names.length === 0)
      throw new TypeError(`report() needs a column to group by, as in { by: '${this.#shape.names[0]}' }.`);
    return (await this.#sums(names, where ?? {})).map(([count = '0', updated = '', ...keys]) => ({
      ...(Object.fromEntries(names.map((name, i) => [name, keys[i]])) as Record<By, string>),
      request_count: toNumber(BigInt(count)),
      updated_at: new Date(updated),
    }));
  }

  /**
   * Writes what is pending and keeps counting. It waits for the responses that have ended and the bumps that have
   * been made, but not for later ones. A dropped count still goes to `onError`, and a failed bump to its own caller.
   *
   * After `timeout` milliseconds (the counter's own by default) it rejects with a `TimeoutError`. The counts stay
   * pending and are retried. Once `close()` has been called, it waits for that and shares its outcome.
   *
   * @example
   * export async function handler(event, context) {
   *   const response = await handleRequest(event, context);
   *   await counter.flush().catch(console.error);
   *   return response;
   * }
   */
  async flush(options: { timeout?: number } = {}): Promise<void> {
    const timeout = checkOptions<typeof options>('flush()', options, WAIT_RULES).timeout ?? this.#timeout;
    const waiting = new AbortController();
    try {
      await within(this.#flush(waiting.signal), timeout);
    } catch (error) {
      throw error instanceof TimeoutError ? this.#explainFlushTimeout(timeout) : error;
    } finally {
      waiting.abort();
    }
  }

  /**
   * Writes what is pending and takes no more. After `timeout` milliseconds (15,000 by default) it gives up, and
   * rejects with an `UncountedError`. The Knex instance stays open.
   */
  async close(options: { timeout?: number } = {}): Promise<void> {
    const { timeout } = checkOptions<typeof options>('close()', options, WAIT_RULES);
    await (this.#closing ??= this.#close(timeout ?? 15_000));
  }

  /** @internal */
  [RECORD](getKey: () => unknown): void {
    const fail = (cause: unknown): void =>
      this.#report(new UncountedError(getErrorMessage(cause), 1, [], cause));
    const add = (key: unknown): void => {
      if (key != null && !this.#stop.signal.aborted) this.#outbox.add(this.#shape.idOf(key));
    };
    try {
      const key = getKey();
      if (key != null && this.#stop.signal.aborted)
        throw new Error('the counter is closed. Close it after the server.');
      if (!isThenable(key)) return add(key);
      const arrival: Promise<void> = Promise.resolve(key)
        .then(add)
        .catch(fail)
        .finally(() => this.#arriving.delete(arrival));
      this.#arriving.add(arrival);
    } catch (error) {
      fail(error);
    }
  }

  /** A response emits "finish" some time after the app has ended it, and much later if its client is slow. */
  #recordEndedResponses(): void {
    for (const recordIfEnded of this[OPEN_RESPONSES]) recordIfEnded();
  }

  async #flush(signal: AbortSignal): Promise<void> {
    if (!this.#closing) {
      this.#recordEndedResponses();
      const counts = Promise.all(this.#arriving).then(() => this.#outbox.flush(signal));
      await Promise.all([counts, this.#bumps.flush()]);
    }
    // If close() has given up meanwhile, the counts left the outbox unwritten.
    await this.#closing;
  }

  #explainFlushTimeout(timeout: number): TimeoutError {
    const cause = this.#outbox.lastError;
    let reason = 'the database has not confirmed every count';
    if (cause) reason += ` (${reasonOf(cause)})`;
    else if (this.#arriving.size > 0) reason = 'a function given to countRequests() is still running';
    return new TimeoutError(
      `flush() timed out after ${timeout} ms: ${reason}. The counts are still pending.`,
      { cause },
    );
  }

  async #close(timeout: number): Promise<void> {
    this.#recordEndedResponses();
    const drain = async (): Promise<void> => {
      do await Promise.all([...this.#arriving, this.#bumps.idle(), this.#outbox.finish()]);
      while (this.#arriving.size > 0 || this.#outbox.busy);
    };
    await within(drain(), timeout).catch(() => {});
    const reason = `the database did not confirm them within ${timeout} ms of close().`;
    const left = this.#outbox.abandon(reason);
    const count = left.count + this.#arriving.size + this.#bumps.pending;
    this.#stop.abort();
    if (left.count > 0) this.#report(left);
    if (this.#arriving.size > 0)
      this.#report(
        new UncountedError('their keys were not known by the end of close().', this.#arriving.size),
      );
    if (count > 0) throw new UncountedError(reason, count, left.rows);
  }

  async #sums(by: readonly string[], where: Filter<string>): Promise<string[][]> {
    const statement = sums(this.#shape, by, where);
    const rows = await texts(this.#knex, statement).catch((error: unknown) => {
      // Under serializable, or on a standby, even a read can lose to a write.
      if (!isSerializationFailure(error) || this.#knex.isTransaction) throw error;
      return texts(this.#knex, statement);
    });
    return rows.map((row) => JSON.parse(row) as string[]);
  }

  #report(error: UncountedError): void {
    // The handler runs on a response's way out, where its own failure would end the process.
    new Promise((resolve) => resolve(this.#onError(error))).catch((thrown: unknown) => {
      warn(`onError failed (${getErrorMessage(thrown)}) on: ${error.message}`);
    });
  }
}

function toNumber(count: bigint): number {
  if (count > Number.MAX_SAFE_INTEGER)
    throw new RangeError(
      `The count ${count} is too large for a number. Use exactTotal(), which gives a bigint.`,
    );
  return Number(count);
}
