import { setImmediate as nextTurn } from 'node:timers/promises';
import { countIn, halves, takeBatch } from './batches.js';
import type { CounterTable } from './counter-table.js';
import type { Send } from './send.js';
import { upsert, type Row } from './statements.js';

interface Bump extends Row {
  readonly committed: Promise<void>;
  readonly resolve: () => void;
  readonly reject: (error: Error) => void;
}

const CONFLICT_TRIES = 5;

/** Merges the bumps that arrive while one statement is on its way into the next. */
export class BumpQueue {
  readonly #waiting = new Map<string, Bump>();
  readonly #unsettled = new Set<Bump>();
  #draining: Promise<void> | undefined;

  constructor(
    readonly shape: CounterTable,
    readonly send: Send,
  ) {}

  /** How much is not yet known to be written. */
  get pending(): number {
    return countIn(this.#unsettled);
  }

  /** Resolves when nothing is left to write. */
  async idle(): Promise<void> {
    await this.#draining;
  }

  /** Resolves when the bumps that are here now have succeeded or failed. */
  async flush(): Promise<void> {
    await Promise.allSettled([...this.#unsettled].map((bump) => bump.committed));
  }

  add(id: string, count: bigint): Promise<void> {
    let bump = this.#waiting.get(id);
    if (bump) bump.count += count;
    else {
      let settle!: Pick<Bump, 'resolve' | 'reject'>;
      const committed = new Promise<void>((resolve, reject) => (settle = { resolve, reject }));
      bump = { id, count, committed, ...settle };
      this.#waiting.set(id, bump);
      this.#unsettled.add(bump);
    }
    this.#draining ??= this.#drain();
    return bump.committed;
  }

  async #drain(): Promise<void> {
    do {
      // The callers that were just answered get this turn to join the next statement.
      await nextTurn();
      await this.#write(takeBatch(this.#waiting), CONFLICT_TRIES);
    } while (this.#waiting.size > 0);
    this.#draining = undefined;
  }

  async #write(bumps: readonly Bump[], tries: number): Promise<void> {
    const delivery = await this.send(upsert(this.shape, bumps));
    if (delivery.outcome === 'conflict' && tries > 1) return this.#write(bumps, tries - 1);
    if (delivery.outcome === 'bad data' && bumps.length > 1) {
      for (const half of halves(bumps)) await this.#write(half, tries);
      return;
    }
    for (const bump of bumps) {
      this.#unsettled.delete(bump);
      if (delivery.outcome === 'committed') bump.resolve();
      else bump.reject(delivery.error);
    }
  }
}
