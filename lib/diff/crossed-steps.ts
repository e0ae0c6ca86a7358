// Reports the upgrades and downgrades that clients of one version go through, and clients of the other do not.
import type { StepSnapshot } from '../snapshots/snapshot-format.js';
import { toVersion } from '../versions/version.js';
import { createDifference, type Difference } from './difference.js';
import type { RoutePair } from './routes/route-pairs.js';

export function describeCrossedSteps(
  pairs: readonly RoutePair[],
  olderVersion: string,
  newerVersion: string,
): Difference[] {
  const describeSide = (side: 'older' | 'newer', otherVersion: string): Difference[] =>
    pairs.flatMap((pair) =>
      (pair.older && pair.newer ? (pair[side]!.steps ?? []) : [])
        .filter((step) => toVersion(otherVersion).atLeast(step.version))
        .flatMap(describeStep)
        .map((difference) => ({ ...difference, route: pair.label })),
    );
  return [...describeSide('older', newerVersion), ...describeSide('newer', olderVersion)];
}

/**
 * For a route that shows no break: a later step that only one of the two versions goes through, as when a field switches to
 * another presenter. A new field brings steps with it, so a step that only the newer has counts only if nothing else differs.
 */
export function diffLaterSteps(
  { older, newer }: RoutePair,
  versions: readonly string[],
  others: readonly Difference[],
): Difference[] {
  if (!older || !newer || others.some(({ verdict }) => verdict !== 'additive')) return [];
  const isLater = ({ version }: StepSnapshot): boolean =>
    versions.every((each) => !toVersion(each).atLeast(version));
  const [olderSteps, newerSteps] = [older, newer].map(({ steps = [] }) =>
    steps.filter((step) => isLater(step) && step.breaking !== false && (step.upgrade ?? step.downgrade)),
  ) as [StepSnapshot[], StepSnapshot[]];
  const listOnlyIn = (own: StepSnapshot[], other: StepSnapshot[]): StepSnapshot[] =>
    own.filter(
      (step) =>
        !other.some(
          (each) =>
            each.version === step.version &&
            each.upgrade === step.upgrade &&
            each.downgrade === step.downgrade,
        ),
    );
  const unshared = [
    ...listOnlyIn(olderSteps, newerSteps),
    ...(others.length === 0 ? listOnlyIn(newerSteps, olderSteps) : []),
  ];
  return unshared.map(({ payload, version }) =>
    createDifference(
      'changed',
      `Only one of the two versions has the values of ${payload} from before version ${version}.`,
      'Check that they still mean what you expect.',
    ),
  );
}

/** A step in its author's words, or else in ours. One that only renames is left to the schemas, if they can show it. */
function describeStep(step: StepSnapshot): Difference[] {
  const { payload, version, description, renamed, renamedInCases, renamesUnlisted, upgrade, downgrade } =
    step;
  const report = (isBreaking: boolean, message: string): Difference => ({
    ...createDifference(isBreaking ? 'breaking' : 'additive', message),
    payload: { name: payload, message },
  });
  const formatRenames = (moves: StepSnapshot['renamed']): string[] =>
    Object.entries(moves ?? {}).map(([from, to]) => `In ${payload}, "${from}" is renamed to "${to}".`);
  const unseen = formatRenames({ ...(renamesUnlisted && renamed), ...renamedInCases });
  const conversion = (upgrade ?? downgrade) && `Some values of ${payload} change in version ${version}.`;

  if (step.breaking === false) {
    const summary = description ?? conversion;
    return [...unseen.map((each) => report(true, each)), ...(summary ? [report(false, summary)] : [])];
  }
  if (description !== undefined) return [report(true, description)];
  if (!conversion) return unseen.map((each) => report(true, each));
  return [report(true, [...formatRenames({ ...renamed, ...renamedInCases }), conversion].join(' '))];
}
