// Runs a presenter's `downgrade` steps, which change a row before its fields are read.

import { isRecord, isThenable } from '../../json/values.js';
import { compareVersions, type Version } from '../../versions/version.js';
import { markHandled } from '../../json/promises.js';
import { runsFor } from '../step.js';
import type { FieldDeclarations } from './declaration.js';
import type { PresentOptions } from './presenter-types.js';

type Patch = Record<PropertyKey, unknown>;

/**
 * A row with some properties replaced. It is a proxy because a copy would run every getter, and lose a model's methods
 * and private fields.
 */
class DowngradedRow {
  patch: Patch = {};
  /** What the app's functions receive as the row. Whatever they write to it goes into the patch. */
  readonly proxy: object = new Proxy<DowngradedRow>(this, OVERLAY);

  constructor(readonly row: object) {}
}

const OVERLAY: ProxyHandler<DowngradedRow> = {
  get({ row, patch }, key) {
    if (Object.hasOwn(patch, key)) return patch[key];
    const value = (row as Patch)[key];
    const isMethod = typeof value === 'function' && !Object.hasOwn(row, key) && !(key in Object.prototype);
    return isMethod ? (value.bind(row) as unknown) : value;
  },
  set(older, key, value: unknown) {
    older.patch = { ...older.patch, [key]: value };
    return true;
  },
  deleteProperty(older, key) {
    older.patch = { ...older.patch, [key]: undefined };
    return true;
  },
  has: ({ row, patch }, key) => key in patch || key in row,
  ownKeys: ({ row, patch }) => [...new Set([...Reflect.ownKeys(row), ...Reflect.ownKeys(patch)])],
  getOwnPropertyDescriptor({ row, patch }, key) {
    const descriptor =
      Reflect.getOwnPropertyDescriptor(patch, key) ?? Reflect.getOwnPropertyDescriptor(row, key);
    return descriptor && { ...descriptor, configurable: true };
  },
  getPrototypeOf: ({ row }) => Reflect.getPrototypeOf(row),
};

export type RunDowngrades = (row: unknown, options: PresentOptions) => DowngradedRow;

/** Returns a function that runs a block's downgrades for one version, newest first, or undefined if none applies. */
export function compileDowngrades(
  { downgrades }: FieldDeclarations,
  version: Version,
): RunDowngrades | undefined {
  const newestFirst = downgrades
    .filter((step) => runsFor(version, step))
    .sort((a, b) => compareVersions(a.version, b.version))
    .reverse();
  if (newestFirst.length === 0) return undefined;
  return function runDowngrades(row, options) {
    const older = new DowngradedRow(Object(row) as object);
    for (const { getChanges, location, owner } of newestFirst) {
      const changes = getChanges(older.proxy, options);
      if (changes == null || changes === older.proxy) continue;
      if (isThenable(markHandled(changes)))
        location.fail(`A downgrade of ${owner} returned a promise. Do the waiting in the action.`);
      if (!isRecord(changes))
        location.fail(
          `A downgrade of ${owner} must return an object of the properties that differ, such as { amount: 5 }.`,
        );
      older.patch = { ...older.patch, ...changes };
    }
    return older;
  };
}
