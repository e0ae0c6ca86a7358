// Compares the code behind a route with its snapshot: its handler, guards, path options, maps and field sources.
// Only a version and its own snapshot are compared like this. Between two versions all of it may differ
// unseen by clients.
import { formatList } from '../errors/wording.js';
import type { PresenterSnapshot, RouteSnapshot, Snapshot } from '../snapshots/snapshot-format.js';
import { isSame, pairByKey, without } from './collections.js';
import { additive, breaking, changed, createDifference, inPayload, type Difference } from './difference.js';
import { diffHiddenRules } from './hidden-rules-diff.js';
import { diffParsing } from './parsing-diff.js';
import { addSubject } from './payload-diff.js';
import { findSchemaAt } from './payload-paths.js';
import { admitsSameClients, diffMatching } from './route-diff.js';
import { diffLists } from './settings-diff.js';
import { diffChanges, diffSteps } from './step-diff.js';

/** Two snapshots of one version: the stored one, and one of the code as it is now. */
export interface SnapshotPair {
  readonly older: Snapshot;
  readonly newer: Snapshot;
  /** Whether a version has a snapshot. */
  readonly isReleased: (version: string) => boolean;
  /** The new names of actions and guards whose code is the same. */
  readonly renamed: ReadonlyMap<string, string>;
}

/** Both snapshots must be in format 2 or later. */
export function diffDeclared(
  older: RouteSnapshot,
  newer: RouteSnapshot,
  snapshots: SnapshotPair,
): Difference[] {
  const rename = (name: string): string => snapshots.renamed.get(name) ?? name;
  const differences = [
    ...diffTargets(older.to?.map(rename), newer.to),
    ...diffGuards({ ...older, guards: older.guards?.map(rename) }, newer),
    ...diffMatching(older, newer),
    ...diffPaths(older, newer, snapshots),
    ...diffParsing(older.parsing, newer.parsing),
    ...diffParamDefaults(older.defaults, newer.defaults),
  ];
  for (const part of ['query', 'body'] as const) {
    const [was, is] = [older.takes?.[part], newer.takes?.[part]];
    if (was && is)
      differences.push(
        ...diffMaps(was, is, snapshots),
        ...diffRules([was, is], [older[part], newer[part]], snapshots),
      );
  }
  for (const [, was, is] of pairByKey(older.shows, newer.shows))
    if (was && is) differences.push(...diffSources(was.presenter, is.presenter, snapshots));
  return [
    ...differences,
    ...diffSteps(older.steps, newer.steps, snapshots.older.version, snapshots.isReleased),
    ...diffChanges(older.changes, newer.changes, snapshots),
  ];
}

function diffParamDefaults(older: RouteSnapshot['defaults'], newer: RouteSnapshot['defaults']): Difference[] {
  const format = (value: unknown): string => JSON.stringify(value) ?? 'none';
  return pairByKey(older, newer)
    .filter(([, was, is]) => !isSame(was, is))
    .map(([key, was, is]) =>
      changed(`The default for "${key}" changes from ${format(was)} to ${format(is)}.`),
    );
}

function diffTargets(older: readonly string[] = [], newer: readonly string[] = []): Difference[] {
  if (isSame(older, newer)) return [];
  const isFixedRedirect = (to: string): boolean => /^redirect\(\d+,/.test(to);
  // Another action may respond in the same way. A redirect to another URL cannot.
  const areRedirects = older.every(isFixedRedirect) && newer.every(isFixedRedirect);
  return [
    createDifference(
      areRedirects ? 'breaking' : 'changed',
      `It is answered by ${formatList(newer, 'and')}, and not by ${formatList(older, 'and')}.`,
    ),
  ];
}

function diffGuards(older: RouteSnapshot, newer: RouteSnapshot): Difference[] {
  const differences = [
    ...without(older.guards, newer.guards).map((guard) => changed(`It has lost the ${guard}.`)),
    ...without(newer.guards, older.guards).map((guard) => changed(`It has gained the ${guard}.`)),
  ];
  if (differences.length === 0 && !isSame(older.guards, newer.guards))
    differences.push(changed('Its middleware and callbacks run in another order.'));
  if (!admitsSameClients(newer, older)) differences.push(changed('It needs fewer credentials.'));
  const lifted = without(older.restricted, newer.restricted).filter((limit) => limit !== 'function');
  return [...differences, ...lifted.map((limit) => changed(`It is no longer limited to the ${limit}.`))];
}

function diffPaths(older: RouteSnapshot, newer: RouteSnapshot, snapshots: SnapshotPair): Difference[] {
  // A format that the whole API gained or lost is reported once, for the API.
  const [was, is] = [snapshots.older.settings?.formats, snapshots.newer.settings?.formats];
  const withoutApiWide = (endings: string[] | undefined): string[] =>
    without(endings, [...without(was, is), ...without(is, was)]);
  const differences = diffLists('path ending', withoutApiWide(older.endings), withoutApiWide(newer.endings));
  const formatParam = (i: number): string => `Path parameter "${Object.keys(older.params ?? {})[i]}"`;
  for (const i of without(older.globs, newer.globs))
    differences.push(breaking(`${formatParam(i)} may no longer hold slashes.`, 'Escape them.'));
  for (const i of without(newer.globs, older.globs))
    differences.push(additive(`${formatParam(i)} may now hold slashes.`));
  return differences;
}

/** Compares a request's hidden rules. A field that only one side has is skipped, since the schemas report it. */
function diffRules(
  [was, is]: readonly [string, string],
  schemas: readonly unknown[],
  { older, newer }: SnapshotPair,
): Difference[] {
  const [a, b] = [older.requests?.[was]?.rules ?? {}, newer.requests?.[is]?.rules ?? {}];
  const isShared = (path: string): boolean =>
    (findSchemaAt(schemas[0], path, older) === undefined) ===
    (findSchemaAt(schemas[1], path, newer) === undefined);
  const keepShared = (rules: Record<string, string[]>): Record<string, string[]> =>
    Object.fromEntries(
      Object.keys({ ...a, ...b })
        .filter(isShared)
        .map((path) => [path, rules[path] ?? []]),
    );
  return diffHiddenRules(keepShared(a), keepShared(b)).map((each) =>
    inPayload(is, addSubject({ whole: 'The input', field: 'Field' }, each)),
  );
}

function diffMaps(was: string, is: string, { older, newer }: SnapshotPair): Difference[] {
  const [a, b] = [older.requests?.[was], newer.requests?.[is]];
  const moved = pairByKey(a?.map, b?.map).filter(([from, before = from, after = from]) => before !== after);
  return moved.map(([from, before = from, after = from]) =>
    inPayload(is, changed(`"${from}" is mapped to "${after}", and not to "${before}".`)),
  );
}

/** Compares where the fields of two presenters get their values, and likewise for the presenters nested in them. */
function diffSources(
  olderName: string,
  newerName: string,
  snapshots: SnapshotPair,
  seen = new Set<string>(),
): Difference[] {
  const key = `${olderName} ${newerName}`;
  if (seen.has(key)) return [];
  seen.add(key);
  const fields = pairByKey(snapshots.older.presenters?.[olderName], snapshots.newer.presenters?.[newerName]);
  const differences: Difference[] = [];
  for (const [path, older, newer] of fields) {
    if (older === undefined || newer === undefined) continue;
    const [was, is] = [formatSource(older), formatSource(newer)];
    if (was !== is)
      differences.push(
        inPayload(newerName, changed(`Field "${path}" comes from "${is}", and not from "${was}".`)),
      );
    if (typeof older === 'object' && typeof newer === 'object')
      differences.push(...diffSources(older.presenter, newer.presenter, snapshots, seen));
  }
  return differences;
}

/** A function's fingerprint is dropped: like an action's code, that is behaviour, which scenarios guard. */
const formatSource = (field: PresenterSnapshot[string]): string =>
  (typeof field === 'string' ? field : field.source).replace(/\bfunction [\da-f]{8}/g, 'a function');
