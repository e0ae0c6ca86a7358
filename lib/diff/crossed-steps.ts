// Reports the upgrades and downgrades that clients of one version go through, and clients of the other do not.
import type { StepSnapshot } from '../snapshots/snapshot-format.js';
import { toVersion } from '../versions/version.js';
import { createDifference, type Difference } from './difference.js';
import type { RoutePair } from './route-pairs.js';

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
