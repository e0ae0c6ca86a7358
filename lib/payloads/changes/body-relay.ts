import { isData, remember } from '../../values.js';
import type { Change } from './change.js';
import { JsonCopier } from './json-copier.js';

/** With fewer changes than this, or a body of fewer objects, watching would save too little. */
const WORTH_WATCHING = 10;

/** For each route's changes, those that were seen to work on its body. */
const working = new WeakMap<readonly Change[], Set<Change>>();

interface Watch {
  readonly proxy: object;
  /** The last one that was handed it. */
  change: Change;
  /** The copy as JSON, from when something first reached into it. */
  before?: string;
}

/**
 * Hands a body from change to change, as a copy of its own to each. In a long history most changes are for other
 * routes, and only glance at the top of the body. A proxy shows that, and the next change can then take the same copy.
 */
export class BodyRelay {
  readonly #copier = new JsonCopier();
  readonly #working: Set<Change> | undefined;
  #copy: unknown;
  #watch: Watch | undefined;

  constructor(changes: readonly Change[]) {
    if (changes.length >= WORTH_WATCHING) this.#working = remember(working, changes, () => new Set());
  }

  get isWatching(): boolean {
    return this.#watch !== undefined;
  }

  /** The body to give a change. */
  hand(body: object, change: Change): unknown {
    const isWatchable = this.#working?.has(change) === false;
    if (isWatchable && this.#isUntouched(body)) {
      this.#watch!.change = change;
      return body;
    }
    const copy = this.plain(body);
    return isWatchable && this.#copier.size >= WORTH_WATCHING ? this.#watched(copy as object, change) : copy;
  }

  /** A copy of the body that holds no proxy. */
  plain(body: unknown): unknown {
    const watch = this.#watch;
    if (!this.#isUntouched(body)) {
      if (watch) this.#working!.add(watch.change);
      this.#copy = isData(body)
        ? this.#copier.copy(body === watch?.proxy ? (this.#copy as object) : body)
        : body;
    }
    this.#watch = undefined;
    return this.#copy;
  }

  /** `structuredClone` refuses a proxy. For that error, this gives the body with which to run the change again. */
  restore(error: unknown): unknown {
    if (!this.#watch || (error as Error | undefined)?.name !== 'DataCloneError') throw error;
    return this.plain(JSON.parse(this.#watch.before ?? JSON.stringify(this.#copy)));
  }

  #isUntouched(body: unknown): boolean {
    return this.#watch !== undefined && this.#watch.proxy === body && this.#watch.before === undefined;
  }

  #watched(copy: object, change: Change): object {
    const touch = (): string => (watch.before ??= JSON.stringify(copy));
    const proxy = new Proxy(copy, {
      get(_, key) {
        const value: unknown = Reflect.get(copy, key);
        if (typeof value === 'object' && value !== null) touch();
        return value;
      },
      // Every assignment asks for this first.
      getOwnPropertyDescriptor: (_, key) => (touch(), Reflect.getOwnPropertyDescriptor(copy, key)),
      defineProperty: (_, key, descriptor) => (touch(), Reflect.defineProperty(copy, key, descriptor)),
      deleteProperty: (_, key) => (key in copy && touch(), Reflect.deleteProperty(copy, key)),
      preventExtensions: () => (touch(), Reflect.preventExtensions(copy)),
    });
    const watch: Watch = { proxy, change };
    this.#watch = watch;
    return proxy;
  }
}
