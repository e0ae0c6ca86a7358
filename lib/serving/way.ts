import type { Middleware } from 'koa';
import type { Run } from '../controllers/run-action.js';
import type { ServedRoute } from '../table/tables.js';
import { CHANGE } from '../values.js';
import type { Answerer } from './answerers.js';
import { readBody } from './bodies/body-parser.js';
import { keepUploads } from './bodies/uploads.js';
import { present } from './present.js';
import type { Step, Way } from './step.js';
import { validate } from './validate.js';

/** The changes that convert a route's input. */
export const upgradesOf = ({ changes }: ServedRoute): ServedRoute['changes'] =>
  changes.filter((change) => 'request' in change || 'query' in change);

const upgrades: Step = (rest, { served }) => {
  const changes = upgradesOf(served);
  const upgrade = changes[0]?.[CHANGE].upgrade;
  return upgrade ? (ctx, next) => upgrade(ctx, changes).then(() => rest(ctx, next)) : rest;
};

/** Makes the controller and runs its callbacks, so that a before action can refuse a request before it is validated. */
const callbacks: Step = (rest, { answerer }) => answerer.around?.(rest) ?? rest;

/** Each step does its part and calls the rest. `present` does its part on the way back. */
const STEPS: readonly Step[] = [readBody, upgrades, callbacks, validate, keepUploads, present];

/**
 * The way of a route's requests in one version: guards, body, upgrade, validate, action, present.
 * A step that the route does not need is not in it. The downgrade is `Exit`'s, since a refusal needs it too.
 */
export function wayOf(served: ServedRoute, table: Way['table'], answerer: Answerer): Middleware[] {
  const way: Way = { served, table, answerer };
  const guards = served.handling.middleware;
  return guards.concat(STEPS.reduceRight((rest: Run, step) => step(rest, way), answerer.act));
}
