import type { Context, Next } from 'koa';
import mime from 'mime-types';
import { isJsonBody, isThenable } from '../json/values.js';
import type { Action } from './action-lookup.js';
import { blameController } from './blame-controller.js';
import { resolveCallbacks, hasResponse, runCallbacks } from './callbacks.js';
import { createInstantiator, type ControllerDependencies } from './instantiate.js';
import { setJsonBody } from './json-body.js';

/** The rest of a request's pipeline. It returns a promise only when it has to wait. */
export type Handler = (ctx: Context, next: Next, controller?: object, input?: unknown) => unknown;

/**
 * Returns a wrapper for the handler that calls an action. For each request it creates the controller, runs the handler
 * inside the action's callbacks, and makes the result the response.
 */
export function createControllerRunner(
  action: Action,
  dependencies: ControllerDependencies,
): (callAction: Handler) => Handler {
  const instantiate = createInstantiator(action, dependencies);
  const callbacks = blameController(action, () =>
    resolveCallbacks(action.value, [action.name, action.action]),
  );

  // Without callbacks, a synchronous action needs no promise.
  if (callbacks.chain.length + callbacks.rescuers.length === 0) {
    return (callAction) => {
      const run = (ctx: Context, next: Next, instance: object): unknown => {
        const previousBody: unknown = ctx.response.body;
        const result = callAction(ctx, next, instance);
        if (!isThenable(result)) return applyResult(ctx, result, previousBody);
        return Promise.resolve(result).then((value) => applyResult(ctx, value, previousBody));
      };
      if (!dependencies.instantiate) return (ctx, next) => run(ctx, next, instantiate(ctx));
      return (ctx, next) => {
        const created = instantiate(ctx);
        return created instanceof Promise
          ? created.then((resolved: object) => run(ctx, next, resolved))
          : run(ctx, next, created);
      };
    };
  }

  return (callAction) => async (ctx, next) => {
    const created = instantiate(ctx);
    const instance: object = created instanceof Promise ? await created : created;
    const respondWith = async (work: () => unknown): Promise<void> => {
      const previousBody: unknown = ctx.response.body;
      applyResult(ctx, await work(), previousBody);
    };
    try {
      await runCallbacks(callbacks, instance, ctx, () => respondWith(() => callAction(ctx, next, instance)));
    } catch (error) {
      const rescuer = callbacks.rescuers.find(({ errorClass }) => error instanceof errorClass);
      if (!rescuer) throw error;
      await respondWith(() => rescuer.run.call(instance, error, ctx));
    }
    applyResult(ctx, undefined, undefined);
  };
}

/** Makes an action's result the body, unless the action set one itself. If there is no response at all, the status is 204. */
function applyResult(ctx: Context, result: unknown, previousBody: unknown): void {
  const isBody = typeof result === 'string' || (typeof result === 'object' && result !== null);
  if (!isBody || ctx.respond === false) {
    if (!hasResponse(ctx)) ctx.status = 204;
    return;
  }
  if (ctx.response.body !== previousBody) return;
  if (isJsonBody(result)) return setJsonBody(ctx, result);
  if (typeof result === 'string' && ctx.state.format !== 'json' && !ctx.type)
    ctx.type = mime.lookup(ctx.state.format) || '';
  ctx.response.body = result;
}
