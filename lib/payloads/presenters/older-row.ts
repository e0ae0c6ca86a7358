import { isRecord, isThenable } from '../../json/values.js';
import { compareVersions, type Version } from '../../versions/version.js';
import { defuse } from '../../json/promises.js';
import { runsFor } from '../step.js';
import type { FieldDeclarations } from './declaration.js';
import type { PresentOptions } from './presenter-types.js';

type Patch = Record<PropertyKey, unknown>;

/** A row with some members replaced. A copy would run every getter, and lose a model's methods and private fields. */
class OlderRow {
  patch: Patch = {};
  /** What the app's functions are given. Whatever they write to it goes into the patch. */
  readonly view: object = new Proxy<OlderRow>(this, OVERLAY);

  constructor(readonly row: object) {}
}

const OVERLAY: ProxyHandler<OlderRow> = {
  get({ row, patch }, key) {
    if (Object.hasOwn(patch, key)) return patch[key];
    const value = (row as Patch)[key];
    const isMethod = typeof value === 'function' && !Object.hasOwn(row, key) && !(key in Object.prototype);
    return isMethod ? (value.bind(row) as unknown) : value;
  },
  set: (older, key, value: unknown) => Boolean((older.patch = { ...older.patch, [key]: value })),
  deleteProperty: (older, key) => Boolean((older.patch = { ...older.patch, [key]: undefined })),
  has: ({ row, patch }, key) => key in patch || key in row,
  ownKeys: ({ row, patch }) => [...new Set([...Reflect.ownKeys(row), ...Reflect.ownKeys(patch)])],
  getOwnPropertyDescriptor({ row, patch }, key) {
    const found = Reflect.getOwnPropertyDescriptor(patch, key) ?? Reflect.getOwnPropertyDescriptor(row, key);
    return found && { ...found, configurable: true };
  },
  getPrototypeOf: ({ row }) => Reflect.getPrototypeOf(row),
};

/** Gives a function that takes a row back to a version, or nothing if the row is already as that version knows it. */
export function rowDowngrader(
  { downgrades }: FieldDeclarations,
  version: Version,
): ((row: unknown, options: PresentOptions) => OlderRow) | undefined {
  const newestFirst = downgrades
    .filter((step) => runsFor(version, step))
    .sort((a, b) => compareVersions(a.version, b.version))
    .reverse();
  if (newestFirst.length === 0) return undefined;
  return (row, options) => {
    const older = new OlderRow(Object(row) as object);
    for (const { give, place, owner } of newestFirst) {
      const members = give(older.view, options);
      if (members == null || members === older.view) continue;
      if (isThenable(defuse(members)))
        place.fail(`A downgrade of ${owner} returned a promise. Do the waiting in the action.`);
      if (!isRecord(members))
        place.fail(
          `A downgrade of ${owner} must give an object of the members that differ, such as { amount: 5 }.`,
        );
      older.patch = { ...older.patch, ...members };
    }
    return older;
  };
}
