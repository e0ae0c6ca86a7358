// Names what `snapshot` changes in a file although no difference accounts for it, such as a later sunset.
import { isSame, pairByKey } from '../diff/collections.js';
import { additive, type Difference } from '../diff/difference.js';
import { getOwn } from '../json/value-path.js';
import { isRecord } from '../json/values.js';
import type { SnapshotDifference } from '../scenarios/deviation.js';
import type { LifecycleSnapshot, Snapshot } from '../snapshots/snapshot-format.js';

const LIFECYCLE_KEYS = ['deprecated', 'sunset', 'afterSunset', 'brownouts'] as const;

export function describeOtherChanges(
  older: Snapshot,
  newer: Snapshot,
  differences: readonly SnapshotDifference[],
): Difference[] {
  const lifecycle = [
    ...describeLifecycle(older, newer, null),
    ...pairByKey(older.routes, newer.routes).flatMap(([route, was, is]) =>
      was && is ? describeLifecycle(was, is, route) : [],
    ),
  ];
  if (older.format !== newer.format) {
    const move = additive(`The file moves from format ${older.format} to format ${newer.format}.`);
    // Format 1 lacks some of the dates, so they would all seem new.
    return older.format === 1 ? [move] : [...lifecycle, move];
  }
  const declared = differences.filter(({ deviation }) => !deviation);
  const explainedRoutes = new Set([...declared, ...lifecycle].map(({ route }) => route));

  const changes = pairByKey<unknown>({ ...older }, { ...newer }).flatMap(([key, was, is]): Difference[] => {
    if (isSame(was, is) || LIFECYCLE_KEYS.some((each) => each === key)) return [];
    if (key === 'scenarios') return declared.length < differences.length ? [] : [noteKey(key)];
    // A difference in a route shows in the schemas, payloads and code that the route refers to.
    if (key !== 'routes') return declared.length > 0 ? [] : listChangedKeys(key, was, is).map(noteKey);
    return pairByKey(older.routes, newer.routes).flatMap(([route, before, after]) => {
      // A route that was removed or moved has a difference under its old key.
      const isExplained = explainedRoutes.has(route) || (!before && declared.length > 0);
      if (isExplained || isSame(before, after)) return [];
      return listChangedKeys('routes.*', before, after).map((each) => ({ ...noteKey(each), route }));
    });
  });
  return [...lifecycle, ...changes];
}

/** The diff reports what takes something from a client. This is the rest: a date that is postponed or withdrawn. */
function describeLifecycle(
  older: LifecycleSnapshot,
  newer: LifecycleSnapshot,
  route: string | null,
): Difference[] {
  const isReported = {
    deprecated: route !== null && !older.deprecated,
    sunset: newer.sunset !== undefined && (older.sunset === undefined || newer.sunset < older.sunset),
    afterSunset: newer.sunset !== undefined && !newer.afterSunset,
    brownouts: (older.brownouts ?? []).every((each) => newer.brownouts?.includes(each)),
  };
  const format = (value: unknown): string => JSON.stringify(value) ?? 'not set';
  return LIFECYCLE_KEYS.filter((key) => !isSame(older[key], newer[key]) && !isReported[key]).map((key) => ({
    ...additive(`"${key}" was ${format(older[key])}, and is now ${format(newer[key])}.`),
    route,
  }));
}

function listChangedKeys(parent: string, older: unknown, newer: unknown): string[] {
  const names = [older, newer].filter(isRecord).flatMap((each) => Object.keys(each));
  const keys = [...new Set(names)].filter((name) => !isSame(getOwn(older, name), getOwn(newer, name)));
  return keys.length > 0 ? keys.map((name) => `${parent}.${name}`) : [parent];
}

const noteKey = (key: string): Difference =>
  additive(`The file changes at "${key}", with no difference that check reports.`);
