// What the app's functions are given in place of a row that has downgrades.

import { isRecord, isThenable } from '../../../json/values.js';
import { markHandled } from '../../../json/promises.js';
import type { Downgrade } from '../declaration.js';
import type { PresentOptions } from '../presenter-types.js';

export type Patch = Record<PropertyKey, unknown>;

/**
 * A row with some properties replaced. It is a proxy because a copy would run every getter, and lose a model's methods
 * and private fields.
 */
export class DowngradedRow {
  patch: Patch = {};
  /** What the app's functions receive as the row. Whatever they write to it goes into the patch. */
  readonly proxy: object = new Proxy<DowngradedRow>(this, OVERLAY);

  constructor(public row: object) {}

  read(key: PropertyKey): unknown {
    const { row, patch } = this;
    if (Object.hasOwn(patch, key)) return patch[key];
    const value = (row as Patch)[key];
    const isMethod = typeof value === 'function' && !Object.hasOwn(row, key) && !(key in Object.prototype);
    return isMethod ? (value.bind(row) as unknown) : value;
  }

  write(changes: Patch): void {
    this.patch = { ...this.patch, ...changes };
  }

  listKeys(): (string | symbol)[] {
    return [...Reflect.ownKeys(this.row), ...Reflect.ownKeys(this.patch)];
  }

  describe(key: PropertyKey): PropertyDescriptor | undefined {
    const descriptor =
      Reflect.getOwnPropertyDescriptor(this.patch, key) ?? Reflect.getOwnPropertyDescriptor(this.row, key);
    return descriptor && { ...descriptor, configurable: true };
  }

  run({ getChanges, location, owner }: Downgrade, options: PresentOptions): void {
    const changes = getChanges(this.proxy, options);
    if (changes == null || changes === this.proxy) return;
    if (isThenable(markHandled(changes)))
      location.fail(`A downgrade of ${owner} returned a promise. Do the waiting in the action.`);
    if (isRecord(changes)) return this.write(changes);
    location.fail(
      `A downgrade of ${owner} must return an object of the properties that differ, such as { amount: 5 }.`,
    );
  }
}

const OVERLAY: ProxyHandler<DowngradedRow> = {
  get: (older, key) => older.read(key),
  set(older, key, value: unknown) {
    older.write({ [key]: value });
    return true;
  },
  deleteProperty(older, key) {
    older.write({ [key]: undefined });
    return true;
  },
  has: ({ row, patch }, key) => key in patch || key in row,
  ownKeys: (older) => [...new Set(older.listKeys())],
  getOwnPropertyDescriptor: (older, key) => older.describe(key),
  getPrototypeOf: ({ row }) => Reflect.getPrototypeOf(row),
};
