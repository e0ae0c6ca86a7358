// Lists what a request reaches through its embeds, for one version.

import { ITEM, type MapPath } from '../../json/value-path.js';
import type { ParsedVersion } from '../../versions/version.js';
import type { RequestShape } from './request-shape.js';
import type { RequestStep } from './run-upgrades.js';

/** A request's shape and those that it embeds, each with the path that it is sent at. */
export function listShapes(
  shape: RequestShape,
  version: ParsedVersion,
  path: MapPath = [],
): [MapPath, RequestShape][] {
  const inner = shape.embeds.flatMap(({ at, list, shapeAt }) =>
    listShapes(shapeAt(version), version, list ? [...path, ...at, ITEM] : [...path, ...at]),
  );
  return [[path, shape], ...inner];
}

/** Every step that runs for a version's clients, in a request and in those that it embeds. */
export const listRequestSteps = (shape: RequestShape, version: ParsedVersion): RequestStep[] => [
  ...new Set(listShapes(shape, version).flatMap(([, each]) => each.steps)),
];
