import type { Middleware } from 'koa';
import type { Handler } from '../../controllers/run-action.js';
import type { ServedRoute } from '../../table/tables.js';
import { CHANGE } from '../../symbols.js';
import type { RouteHandler } from '../handlers/route-handler.js';
import { readBody } from '../bodies/body-parser.js';
import { keepUploads } from '../bodies/uploads.js';
import { present } from './present.js';
import type { PipelineStep, RouteBinding } from './step.js';
import { validate } from './validate.js';

/** The changes that convert a route's input. */
export const listRequestChanges = ({ changes }: ServedRoute): ServedRoute['changes'] =>
  changes.filter((change) => 'request' in change || 'query' in change);

const upgrades: PipelineStep = (rest, { served }) => {
  const changes = listRequestChanges(served);
  const upgrade = changes[0]?.[CHANGE].upgrade;
  return upgrade ? (ctx, next) => upgrade(ctx, changes).then(() => rest(ctx, next)) : rest;
};

/** Makes the controller and runs its callbacks, so that a before action can refuse a request before it is validated. */
const callbacks: PipelineStep = (rest, { handler: answerer }) => answerer.around?.(rest) ?? rest;

/** Each step does its part and calls the rest. `present` does its part on the way back. */
const STEPS: readonly PipelineStep[] = [readBody, upgrades, callbacks, validate, keepUploads, present];

/**
 * The way of a route's requests in one version: guards, body, upgrade, validate, action, present.
 * A step that the route does not need is not in it. The downgrade is `Exit`'s, since a refusal needs it too.
 */
export function buildPipeline(
  served: ServedRoute,
  table: RouteBinding['table'],
  answerer: RouteHandler,
): Middleware[] {
  const way: RouteBinding = { served, table, handler: answerer };
  const guards = served.handling.middleware;
  return guards.concat(STEPS.reduceRight((rest: Handler, step) => step(rest, way), answerer.act));
}
