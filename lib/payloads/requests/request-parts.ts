// Lists what a request reaches through its embeds, for one version. A recursive request reaches itself.

import type { MapPath } from '../../json/value-path.js';
import type { ParsedVersion } from '../../versions/version.js';
import { getObjectId } from '../step.js';
import type { RequestShape } from './request-shape.js';
import { flattenSteps, type RequestStep } from './request-steps.js';

/** Whether a request embeds itself, directly or through others. */
export function isRecursive(shape: RequestShape, version: ParsedVersion): boolean {
  return shape.embeds.some(({ shapeAt }) =>
    shapeAt(version)
      .listReached(version)
      .some((reached) => reached.withoutSteps === shape.withoutSteps),
  );
}

/** A request's shape and those that it embeds, each with the path that it is sent at. A recursive one is listed once. */
export function listShapes(root: RequestShape, version: ParsedVersion): [MapPath, RequestShape][] {
  const listed: [MapPath, RequestShape][] = [];
  function visit(shape: RequestShape, path: MapPath): void {
    const isListed = listed.some(([, other]) => other.withoutSteps === shape.withoutSteps);
    if (isListed && isRecursive(shape, version)) return;
    listed.push([path, shape]);
    for (const embed of shape.embeds) visit(embed.shapeAt(version), [...path, ...embed.path]);
  }
  visit(root, []);
  return listed;
}

/** Every step that runs for a version's clients, in a request and in those that it embeds. */
export const listRequestSteps = (shape: RequestShape, version: ParsedVersion): RequestStep[] =>
  flattenSteps(shape.listReached(version).flatMap(({ steps }) => steps));

/** The shape key is equal for versions whose clients send the same input with the same meaning. */
export function buildShapeKey(shape: RequestShape, version: ParsedVersion): string {
  const schemas = shape.listReached(version).map(({ schema }) => getObjectId(schema));
  const upgrades = listRequestSteps(shape, version).filter(({ upgrade }) => upgrade);
  return `${schemas.join()} ${upgrades.length}`;
}
