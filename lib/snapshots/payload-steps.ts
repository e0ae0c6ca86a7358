import type { Contract } from '../payloads/contract.js';
import { computeFingerprint } from './fingerprint.js';
import { formatValuePath } from '../json/value-path.js';
import { getDeclaration, isIn } from '../payloads/presenters/declaration.js';
import { inView, partsOfPresenter } from '../payloads/presenters/presenter-parts.js';
import { getRequestShape } from '../payloads/requests/request-history.js';
import type { RequestShape } from '../payloads/requests/request-shape.js';
import { runsFor } from '../payloads/step.js';
import type { ParsedVersion } from '../versions/version.js';
import type { StepSnapshot } from './snapshot-format.js';

/** The steps that stand between a version and the app, in a contract's payloads and all that they lead to. */
export function listSteps(
  { request, query, response, responses, view }: Contract,
  version: ParsedVersion,
): StepSnapshot[] {
  const shapes = (shape: RequestShape): RequestShape[] => [
    shape,
    ...shape.embeds.flatMap(({ shapeAt }) => shapes(shapeAt(version))),
  ];
  const upgrades = [request, query]
    .flatMap((each) => (each ? shapes(getRequestShape(each, version)) : []))
    .flatMap(({ steps }) => steps);
  const shown = [
    { presenter: response, its: view },
    ...Object.values(responses ?? {}).map((presenter) => ({ presenter, its: null })),
  ];
  const downgrades = shown.flatMap(({ presenter, its }) => {
    const declaration = getDeclaration(presenter);
    const parts =
      declaration &&
      partsOfPresenter(
        declaration,
        its ?? undefined,
        (member, inner) => isIn(version, member) && inView(member, inner),
      );
    return parts?.downgrades.filter((step) => runsFor(version, step)) ?? [];
  });
  return [
    ...[...new Set(upgrades)].map(({ owner, version: at, description, renamed, upgrade }): StepSnapshot => ({
      payload: owner,
      version: at.label,
      description,
      renamed:
        renamed &&
        Object.fromEntries(
          renamed.moves.all.map(({ from, to }) => [formatValuePath(from), formatValuePath(to)]),
        ),
      upgrade: upgrade && computeFingerprint(upgrade),
    })),
    ...[...new Set(downgrades)].map(({ owner, version: at, description, give }): StepSnapshot => ({
      payload: owner,
      version: at.label,
      description,
      downgrade: computeFingerprint(give),
    })),
  ];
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
