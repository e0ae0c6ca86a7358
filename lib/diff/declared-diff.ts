import { formatList } from '../errors/wording.js';
import { additive, breaking, changed, found, isSame, paired, without, type Found } from './difference.js';
import { diffHiddenRules } from './hidden-rules-diff.js';
import { schemaAt, worded } from './payload-diff.js';
import { describeStep } from '../snapshots/payload-steps.js';
import { admitsAll, diffMatching } from './route-diff.js';
import { diffLists, diffParsing } from './settings-diff.js';
import type {
  ChangeSnapshot,
  PresenterSnapshot,
  RouteSnapshot,
  Snapshot,
  StepSnapshot,
} from '../snapshots/snapshot-format.js';

/** Two records of one version, both in format 2. */
export interface Records {
  readonly older: Snapshot;
  readonly newer: Snapshot;
  /** Whether a version has a snapshot. */
  readonly isReleased: (version: string) => boolean;
  /** The new names of actions and guards whose code is the same. */
  readonly renamed: ReadonlyMap<string, string>;
}

/** How the code behind a route differs from its record. Between two versions all this may differ, and no client would care. */
export function diffDeclared(older: RouteSnapshot, newer: RouteSnapshot, records: Records): Found[] {
  const rename = (name: string): string => records.renamed.get(name) ?? name;
  const findings = [
    ...diffTargets(older.to?.map(rename), newer.to),
    ...diffGuards({ ...older, guards: older.guards?.map(rename) }, newer),
    ...diffMatching(older, newer),
    ...diffPaths(older, newer, records),
    ...diffParsing(older.parsing, newer.parsing),
  ];
  for (const [key, was, is] of paired(older.defaults, newer.defaults))
    if (!isSame(was, is))
      findings.push(
        changed(
          `The default for "${key}" changes from ${JSON.stringify(was) ?? 'none'} to ${JSON.stringify(is) ?? 'none'}.`,
        ),
      );
  for (const part of ['query', 'body'] as const) {
    const [was, is] = [older.takes?.[part], newer.takes?.[part]];
    if (was && is)
      findings.push(
        ...diffMaps(was, is, records),
        ...diffRules([was, is], [older[part], newer[part]], records),
      );
  }
  for (const [, was, is] of paired(older.shows, newer.shows))
    if (was && is) findings.push(...diffSources(was.presenter, is.presenter, records));
  return [
    ...findings,
    ...diffSteps(older.steps, newer.steps, records),
    ...diffChanges(older.changes, newer.changes, records),
  ];
}

function diffTargets(older: readonly string[] = [], newer: readonly string[] = []): Found[] {
  if (isSame(older, newer)) return [];
  const isFixedRedirect = (to: string): boolean => /^redirect\(\d+,/.test(to);
  const moves = older.every(isFixedRedirect) && newer.every(isFixedRedirect);
  return [
    found(
      moves ? 'breaking' : 'changed',
      `It is answered by ${formatList(newer, 'and')}, and not by ${formatList(older, 'and')}.`,
    ),
  ];
}

function diffGuards(older: RouteSnapshot, newer: RouteSnapshot): Found[] {
  const findings = [
    ...without(older.guards, newer.guards).map((guard) => changed(`It has lost the ${guard}.`)),
    ...without(newer.guards, older.guards).map((guard) => changed(`It has gained the ${guard}.`)),
  ];
  if (findings.length === 0 && !isSame(older.guards, newer.guards))
    findings.push(changed('Its middleware and callbacks run in another order.'));
  if (!admitsAll(newer, older)) findings.push(changed('It needs fewer credentials.'));
  const lifted = without(older.restricted, newer.restricted).filter((limit) => limit !== 'function');
  return [...findings, ...lifted.map((limit) => changed(`It is no longer limited to the ${limit}.`))];
}

function diffPaths(older: RouteSnapshot, newer: RouteSnapshot, records: Records): Found[] {
  // What the API as a whole gained or lost is said once, for the API.
  const [was, is] = [records.older.settings?.formats, records.newer.settings?.formats];
  const own = (endings: string[] | undefined): string[] =>
    without(endings, [...without(was, is), ...without(is, was)]);
  const findings = diffLists('ending', own(older.endings), own(newer.endings));
  const nameAt = (i: number): string => `Path parameter "${Object.keys(older.params ?? {})[i]}"`;
  for (const i of without(older.globs, newer.globs))
    findings.push(breaking(`${nameAt(i)} may no longer hold slashes.`, 'Escape them.'));
  for (const i of without(newer.globs, older.globs))
    findings.push(additive(`${nameAt(i)} may now hold slashes.`));
  return findings;
}

/** A difference that is the same wherever its payload is used. */
const inPayload = (name: string, each: Found): Found => ({
  ...each,
  message: `In ${name}: ${each.message}`,
  payload: { name, message: each.message },
});

/** A field that only one side has is reported by the schemas, so its rules are left out. */
function diffRules(
  [was, is]: readonly [string, string],
  schemas: readonly unknown[],
  { older, newer }: Records,
): Found[] {
  const [a, b] = [older.requests?.[was]?.rules ?? {}, newer.requests?.[is]?.rules ?? {}];
  const isShared = (path: string): boolean =>
    (schemaAt(schemas[0], path, older) === undefined) === (schemaAt(schemas[1], path, newer) === undefined);
  const shared = (rules: Record<string, string[]>): Record<string, string[]> =>
    Object.fromEntries(
      Object.keys({ ...a, ...b })
        .filter(isShared)
        .map((path) => [path, rules[path] ?? []]),
    );
  return diffHiddenRules(shared(a), shared(b)).map((each) =>
    inPayload(is, worded(['The input', 'Field'], each)),
  );
}

function diffMaps(was: string, is: string, { older, newer }: Records): Found[] {
  const [a, b] = [older.requests?.[was], newer.requests?.[is]];
  const moved = paired(a?.map, b?.map).filter(([from, before = from, after = from]) => before !== after);
  return moved.map(([from, before = from, after = from]) =>
    inPayload(is, changed(`"${from}" is mapped to "${after}", and not to "${before}".`)),
  );
}

function diffSources(was: string, is: string, records: Records, seen = new Set<string>()): Found[] {
  if (seen.has(`${was} ${is}`)) return [];
  seen.add(`${was} ${is}`);
  // A function's code is the app's behaviour, like an action's, and is left to the scenarios.
  const sourceOf = (field: PresenterSnapshot[string]): string =>
    (typeof field === 'string' ? field : field.source).replace(/\bfunction [\da-f]{8}/g, 'a function');
  return paired(records.older.presenters?.[was], records.newer.presenters?.[is]).flatMap(([path, a, b]) => {
    if (a === undefined || b === undefined) return [];
    const own =
      sourceOf(a) === sourceOf(b)
        ? []
        : [
            inPayload(
              is,
              changed(`Field "${path}" comes from "${sourceOf(b)}", and not from "${sourceOf(a)}".`),
            ),
          ];
    return typeof a === 'object' && typeof b === 'object'
      ? [...own, ...diffSources(a.presenter, b.presenter, records, seen)]
      : own;
  });
}

function diffSteps(
  older: readonly StepSnapshot[] = [],
  newer: readonly StepSnapshot[] = [],
  { isReleased }: Records,
): Found[] {
  const workOf = ({ version, renamed, upgrade, downgrade }: StepSnapshot): unknown => [
    version,
    renamed,
    upgrade,
    downgrade,
  ];
  const { lost, edited, added } = matchUp(older, newer, workOf, ({ payload, version, downgrade }) => [
    payload,
    version,
    !downgrade,
  ]);
  const say = (step: StepSnapshot, what: string): string =>
    `The step to version ${step.version} is ${what}: ${describeStep(step)}`;
  return [
    ...lost.map((step) => inPayload(step.payload, breaking(say(step, 'gone')))),
    ...edited.map((step) => inPayload(step.payload, changed(say(step, 'edited')))),
    // A version that is not released yet brings its own steps with it.
    ...added.map((step) =>
      inPayload(step.payload, found(isReleased(step.version) ? 'changed' : 'additive', say(step, 'new'))),
    ),
  ];
}

export function diffChanges(
  older: readonly ChangeSnapshot[] = [],
  newer: readonly ChangeSnapshot[] = [],
  records?: Records,
): Found[] {
  // One that moves between some routes and all of them is reported for the API.
  const [was, is] = [without(older, records?.newer.changes), without(newer, records?.older.changes)];
  const { lost, edited, added } = matchUp(
    was,
    is,
    ({ converts }) => converts,
    ({ description }) => description,
  );
  const isDescribed = ({ undescribed, converts }: ChangeSnapshot): boolean =>
    !undescribed && !converts.status && Object.keys(converts).length > 0;
  const findings = [
    ...lost.map(({ description }) => breaking(`The change "${description}" no longer applies.`)),
    ...edited.map(({ description }) => changed(`The change "${description}" is edited.`)),
    ...added.map((each) =>
      isDescribed(each)
        ? additive(`The change "${each.description}" is new.`)
        : changed(`The change "${each.description}" is new, and no schema says what it does.`),
    ),
  ];
  const isReordered =
    findings.length === 0 &&
    !isSame(
      was.map(({ converts }) => converts),
      is.map(({ converts }) => converts),
    );
  return isReordered ? [changed('The changes apply in another order.')] : findings;
}

/** Pairs up what does the same work, and then what goes by the same name. */
function matchUp<T>(
  older: readonly T[],
  newer: readonly T[],
  workOf: (each: T) => unknown,
  nameOf: (each: T) => unknown,
): Record<'lost' | 'edited' | 'added', T[]> {
  const added = [...newer];
  const take = (one: T, keyOf: (each: T) => unknown): T | undefined => {
    const at = added.findIndex((other) => isSame(keyOf(one), keyOf(other)));
    return at < 0 ? undefined : added.splice(at, 1)[0];
  };
  const unmatched = older
    .filter((each) => !take(each, workOf))
    .map((each) => [each, take(each, nameOf)] as const);
  return {
    lost: unmatched.flatMap(([each, now]) => (now ? [] : [each])),
    edited: unmatched.flatMap(([, now]) => (now ? [now] : [])),
    added,
  };
}
