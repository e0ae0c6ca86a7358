import { listAlternatives } from '../../json-schema/alternatives.js';
import { listSchemaFields } from '../../json-schema/compare/schema-fields.js';
import { formatValuePath, type MapPath } from '../../json/value-path.js';
import { remember } from '../../json/values.js';
import type { Contract } from '../../payloads/contract.js';
import { findTargetPath } from '../../payloads/requests/links/trace-leaves.js';
import { getRequestHistory, getRequestShape } from '../../payloads/requests/request-history.js';
import { listRequestSteps } from '../../payloads/requests/request-parts.js';
import type { VersionedRequest } from '../../payloads/requests/request-types.js';
import {
  isEmbedded,
  traceForward,
  type RequestStep,
  type Step,
} from '../../payloads/requests/request-steps.js';
import type { ParsedVersion } from '../../versions/version.js';
import type { Fingerprints } from '../fingerprints/fingerprints.js';
import type { StepSnapshot } from '../snapshot-format.js';
import { unlessEmpty } from '../unless-empty.js';
import { buildInferredSchema } from './request-schema.js';
import { listCaseMoves, listPlainMoves } from './request-snapshot.js';

/** The steps that run for a version, in a contract's requests and in those that they embed. */
export function listUpgrades(
  { request, query, headers }: Contract,
  version: ParsedVersion,
  fingerprints: Fingerprints,
): StepSnapshot[] {
  const requests = [request, query, headers].filter((each) => each != null);
  const reached = listReachedRequests(requests, version);
  const orderedBy = findOrderingRequests(reached, version);
  const unlisted = reached.flatMap((each) => findUnlistedRenames(each, version)).map(getStepKey);
  const steps = new Set(
    requests.flatMap((each) => listRequestSteps(getRequestShape(each, version), version)),
  );
  return [...steps].map((step) => ({
    payload: step.owner,
    version: step.version.label,
    description: step.description,
    renamed: step.renamed && Object.fromEntries(listPlainMoves(step.renamed)),
    upgrade: step.upgrade && fingerprints.compute(step.upgrade),
    renamedInCases: step.renamed && unlessEmpty(Object.fromEntries(listCaseMoves(step.renamed))),
    renamesUnlisted: unlisted.includes(getStepKey(step)) || undefined,
    breaking: step.breaking ? undefined : false,
    orderedBy: orderedBy.get(getStepKey(step)),
  }));
}

/** A step is copied for each order that it runs in, so the object does not identify it. */
const getStepKey = ({ owner, version }: RequestStep): string => `${version.label} ${owner}`;

function listReachedRequests(
  requests: readonly VersionedRequest[],
  version: ParsedVersion,
): VersionedRequest[] {
  const reached = new Set(requests);
  // `reached` grows during the loop.
  for (const request of reached)
    for (const { getRequest } of getRequestShape(request, version).embeds) reached.add(getRequest());
  return [...reached];
}

/** For the key of each step of an embedded request, the requests around it that have `stepOrder: 'version'`. */
function findOrderingRequests(
  requests: readonly VersionedRequest[],
  version: ParsedVersion,
): Map<string, Record<string, number>> {
  const orderedBy = new Map<string, Record<string, number>>();
  for (const request of requests.filter((each) => getRequestHistory(each).stepOrder === 'version')) {
    const depths = new Map<Step, number>(
      getRequestShape(request, version)
        .steps.filter(isEmbedded)
        .map((step) => [step, 0]),
    );
    // `depths` grows during the loop.
    for (const [step, depth] of depths) {
      if (isEmbedded(step)) {
        for (const inner of step.getSteps()) remember(depths, inner, () => depth + 1);
      } else {
        remember(orderedBy, getStepKey(step), (): Record<string, number> => ({}))[request.name] ??= depth;
      }
    }
  }
  return orderedBy;
}

/** A request's own steps that move a key out of a value whose keys the schema does not list, such as a record. */
function findUnlistedRenames(request: VersionedRequest, version: ParsedVersion): RequestStep[] {
  const shape = getRequestShape(request, version);
  if (shape.steps.every((step) => isEmbedded(step) || !step.renamed)) return [];
  const schema = buildInferredSchema(shape, version, request.name);
  const isOpen = (each: unknown): boolean =>
    listAlternatives(each, schema).some(
      ({ type = 'object', properties, additionalProperties }) =>
        type === 'object' && (!properties || Boolean(additionalProperties)),
    );
  let fields = listSchemaFields(schema, schema).map(({ segments, schemas }) => ({
    path: findTargetPath(shape.withoutSteps, version, segments),
    isOpen: schemas.some(isOpen),
  }));
  const found: RequestStep[] = [];
  for (const step of shape.steps) {
    if (!isEmbedded(step) && step.renamed?.moves.all.some(({ from }) => isUnlisted(from, fields)))
      found.push(step);
    fields = fields.map((field) => ({ ...field, path: traceForward([step], field.path) }));
  }
  return found;
}

/** Whether the nearest field around a path is open, and not that path itself. */
function isUnlisted(path: MapPath, fields: readonly { path: MapPath; isOpen: boolean }[]): boolean {
  for (let { length } = path; length >= 0; length--) {
    const wanted = formatValuePath(path.slice(0, length));
    const nearest = fields.find((field) => formatValuePath(field.path) === wanted);
    if (nearest) return length < path.length && nearest.isOpen;
  }
  return false;
}
