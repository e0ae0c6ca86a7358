import type { Contract } from '../payloads/contract.js';
import { computeFingerprint } from './fingerprint.js';
import { formatValuePath } from '../json/value-path.js';
import { getDeclaration, isWithinLimits } from '../payloads/presenters/declaration.js';
import { isInView, listPresenterParts } from '../payloads/presenters/presenter-parts.js';
import { getRequestShape } from '../payloads/requests/request-history.js';
import { listRequestSteps } from '../payloads/requests/request-parts.js';
import { runsFor } from '../payloads/step.js';
import type { ParsedVersion } from '../versions/version.js';
import type { StepSnapshot } from './snapshot-format.js';

/**
 * The upgrades and downgrades that run for a version, in a contract's payloads and in those that they embed.
 */
export function listSteps(contract: Contract, version: ParsedVersion): StepSnapshot[] {
  return [...listUpgrades(contract, version), ...listDowngrades(contract, version)];
}

function listUpgrades({ request, query }: Contract, version: ParsedVersion): StepSnapshot[] {
  const steps = [request, query].flatMap((each) =>
    each ? listRequestSteps(getRequestShape(each, version), version) : [],
  );
  return [...new Set(steps)].map((step) => {
    const moves = step.renamed?.moves.all;
    return {
      payload: step.owner,
      version: step.version.label,
      description: step.description,
      renamed:
        moves &&
        Object.fromEntries(moves.map(({ from, to }) => [formatValuePath(from), formatValuePath(to)])),
      upgrade: step.upgrade && computeFingerprint(step.upgrade),
    };
  });
}

function listDowngrades(contract: Contract, version: ParsedVersion): StepSnapshot[] {
  const presenters = [
    { presenter: contract.response, view: contract.view ?? undefined },
    ...Object.values(contract.responses ?? {}).map((presenter) => ({ presenter, view: undefined })),
  ];
  const steps = presenters.flatMap(({ presenter, view }) => {
    const declaration = getDeclaration(presenter);
    if (!declaration) return [];
    const { downgrades } = listPresenterParts(
      declaration,
      view,
      (field, fieldView) => isWithinLimits(version, field) && isInView(field, fieldView),
    );
    return downgrades.filter((step) => runsFor(version, step));
  });
  return [...new Set(steps)].map((step) => ({
    payload: step.owner,
    version: step.version.label,
    description: step.description,
    downgrade: computeFingerprint(step.getChanges),
  }));
}

/** A step in its author's words, or else in ours. */
export function describeStep({
  payload,
  version,
  description,
  renamed = {},
  upgrade,
  downgrade,
}: StepSnapshot): string {
  const renames = Object.entries(renamed).map(
    ([from, to]) => `In ${payload}, "${from}" is renamed to "${to}".`,
  );
  return (
    description ??
    [
      ...renames,
      ...((upgrade ?? downgrade) ? [`Some values of ${payload} change in version ${version}.`] : []),
    ].join(' ')
  );
}
