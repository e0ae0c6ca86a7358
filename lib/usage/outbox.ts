import { randomUUID } from 'node:crypto';
import { countIn, halves, takeBatch } from './batches.js';
import { codeOf, reasonOf } from './connections.js';
import type { CounterTable } from './counter-table.js';
import { TimeoutError, type Failure, type Send } from './send.js';
import { hasWritersTable, pruneWriters, upsert, WRITER_IDLE_DAYS, type Row } from './statements.js';
import { UncountedError, warn } from './uncounted-error.js';

interface Batch {
  readonly rows: readonly Row[];
  readonly parts: readonly number[];
  /** Given when it is first sent, so that numbers reach the database in order. */
  number?: number;
  /** When it was first sent with no answer. */
  uncertainSince?: number;
}

/** A caller that waits until this many rows have left the outbox. */
interface Flush {
  readonly rows: number;
  readonly resolve: () => void;
}

const UNANSWERED = 'a write got no answer, and sending it again could count it twice.';
const GATHER_MS = 25;
const LONGEST_PAUSE_MS = 2000;
const HURRIED_PAUSE_MS = 100;
const HOUR_MS = 3_600_000;
/** A day short of when another process may prune the record that makes a resend safe. */
const RESEND_MS = (WRITER_IDLE_DAYS - 1) * 24 * HOUR_MS;

/** Holds counts in memory until the database has them, and writes each exactly once. */
export class Outbox {
  readonly #writer = randomUUID();
  readonly #waiting = new Map<string, Row>();
  readonly #batches: Batch[] = [];
  readonly #warned = new Set<string>();
  readonly #flushes = new Set<Flush>();
  /** Rows leave in the order that they came, so these two totals tell whether a given row has left. */
  #rowsAdded = 0;
  #rowsRemoved = 0;
  #lastError: Error | undefined;
  #lastNumber = 0;
  #hasReceipts = false;
  #nextPrune = 0;
  #finishing = false;
  #draining: Promise<void> | undefined;
  #wake: (() => void) | undefined;

  constructor(
    readonly shape: CounterTable,
    readonly send: Send,
    readonly maxPending: number,
    readonly report: (error: UncountedError) => void,
  ) {}

  get busy(): boolean {
    return this.#draining !== undefined;
  }

  /** Why the latest write failed, if it did. */
  get lastError(): Error | undefined {
    return this.#lastError;
  }

  get #hurried(): boolean {
    return this.#finishing || this.#flushes.size > 0;
  }

  add(id: string): void {
    const row = this.#waiting.get(id);
    if (row) row.count++;
    else if (this.#waiting.size < this.maxPending) {
      this.#waiting.set(id, { id, count: 1n });
      this.#rowsAdded++;
    } else {
      const reason = `${this.maxPending} keys are waiting for the database. Raise maxPending.`;
      return this.report(this.#uncounted(reason, [{ id, count: 1n }]));
    }
    this.#draining ??= this.#drain();
  }

  /** Writes without pausing until the rows that are here now have left, or until `signal` aborts. */
  flush(signal: AbortSignal): Promise<void> {
    if (signal.aborted || this.#rowsRemoved === this.#rowsAdded) return Promise.resolve();
    return new Promise((resolve) => {
      const flush = { rows: this.#rowsAdded, resolve };
      this.#flushes.add(flush);
      signal.addEventListener('abort', () => this.#endFlush(flush));
      this.#wake?.();
    });
  }

  /** Stops pausing between writes, and resolves when nothing is left. */
  async finish(): Promise<void> {
    this.#finishing = true;
    this.#wake?.();
    await this.#draining;
  }

  /** Gives up on whatever is left, and returns it. */
  abandon(reason: string): UncountedError {
    const rows = [...this.#batches.splice(0).flatMap((batch) => batch.rows), ...this.#waiting.values()];
    this.#waiting.clear();
    this.#noteRemoved(rows);
    this.#wake?.();
    return this.#uncounted(reason, rows);
  }

  async #drain(): Promise<void> {
    let [failures, timeouts] = [0, 0];
    do {
      const backlog =
        failures === 0 && (this.#hurried || this.#batches.length > 0 || this.#waiting.size > 500);
      await (backlog ? undefined : this.#pause(failures));
      if (this.#batches.length === 0 && this.#waiting.size > 0)
        this.#batches.push({ rows: takeBatch(this.#waiting), parts: [] });
      const [batch] = this.#batches;
      // A statement that is stuck behind a lock holds a server process, so each resend waits twice as long.
      const error = batch && (await this.#attempt(batch, 2 ** timeouts));
      this.#lastError = error;
      failures = error ? failures + 1 : 0;
      timeouts = error instanceof TimeoutError && batch?.uncertainSince ? timeouts + 1 : 0;
    } while (this.#batches.length + this.#waiting.size > 0);
    this.#draining = undefined;
  }

  /** Gives the error, if the database should be left alone for a while. */
  async #attempt(batch: Batch, patience: number): Promise<Error | undefined> {
    if (!this.#hasReceipts) {
      const check = await this.send(hasWritersTable(this.shape));
      if (check.outcome !== 'committed') return this.#noteFailure(check);
      this.#hasReceipts = check.rows.length > 0;
      if (!this.#hasReceipts)
        this.#warn(
          `The table ${this.shape.writers} is missing or closed to this role, so counts are dropped when a write's outcome is unknown. Call createTable(), on any logical subscribers first, and grant SELECT, INSERT, UPDATE and DELETE on it.`,
        );
    }
    if (batch.uncertainSince && (!this.#hasReceipts || Date.now() - batch.uncertainSince > RESEND_MS)) {
      return void this.#drop(batch, UNANSWERED);
    }

    batch.number ??= ++this.#lastNumber;
    const receipt = this.#hasReceipts
      ? { writer: this.#writer, batch: batch.number, parts: batch.parts }
      : undefined;
    const delivery = await this.send(upsert(this.shape, batch.rows, receipt), patience);
    if (this.#batches[0] !== batch) return undefined;
    if (delivery.outcome === 'committed') {
      this.#batches.shift();
      this.#noteRemoved(batch.rows);
      return void (await this.#prune());
    }
    if (delivery.outcome === 'bad data') {
      const parts = [...batch.parts, batch.number];
      if (batch.rows.length > 1)
        this.#batches.splice(0, 1, ...halves(batch.rows).map((rows) => ({ rows, parts })));
      else this.#drop(batch, 'the database refused the key.', delivery.error);
      return undefined;
    }
    if (delivery.outcome === 'unknown') {
      batch.uncertainSince ??= Date.now();
      if (!receipt) this.#drop(batch, UNANSWERED, delivery.error);
    }
    return this.#noteFailure(delivery);
  }

  #noteFailure({ outcome, error }: Failure): Error {
    if (outcome === 'refused') {
      // Perhaps it is the side table that has gone.
      this.#hasReceipts = false;
      const fix =
        codeOf(error) === '55000' ? ' Call createTable() as its owner, on each subscriber first.' : '';
      this.#warn(
        `Counts are waiting, because ${this.shape.table} cannot be written: ${reasonOf(error)}.${fix}`,
      );
    }
    return error;
  }

  async #prune(): Promise<void> {
    if (!this.#hasReceipts || Date.now() < this.#nextPrune) return;
    this.#nextPrune = Date.now() + HOUR_MS;
    await this.send(pruneWriters(this.shape));
  }

  #pause(failures: number): Promise<void> {
    return new Promise((resolve) => {
      const longest = this.#hurried ? HURRIED_PAUSE_MS : LONGEST_PAUSE_MS;
      const timer = setTimeout(resolve, Math.min(GATHER_MS * 2 ** failures, longest));
      // Counts are worth keeping the process alive for, but not for as long as an outage lasts.
      if (failures > 0) timer.unref();
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #drop(batch: Batch, reason: string, cause?: Error): void {
    if (this.#batches[0] !== batch) return;
    this.#batches.shift();
    this.#noteRemoved(batch.rows);
    this.report(this.#uncounted(reason, batch.rows, cause));
  }

  #noteRemoved(rows: readonly Row[]): void {
    this.#rowsRemoved += rows.length;
    for (const flush of this.#flushes) if (flush.rows <= this.#rowsRemoved) this.#endFlush(flush);
  }

  #endFlush(flush: Flush): void {
    this.#flushes.delete(flush);
    flush.resolve();
  }

  #uncounted(reason: string, rows: readonly Row[], cause?: Error): UncountedError {
    const keys = rows.map(({ id, count }) => ({ key: this.shape.keyOf(id), count: Number(count) }));
    return new UncountedError(reason, countIn(rows), keys, cause);
  }

  #warn(message: string): void {
    if (this.#warned.has(message) || this.#warned.size > 20) return;
    this.#warned.add(message);
    warn(message);
  }
}
