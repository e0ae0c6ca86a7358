import type { Context, Next } from 'koa';
import mime from 'mime-types';
import { isJsonBody, isThenable } from '../json/values.js';
import type { Action } from './action-lookup.js';
import { blameController } from './blame-controller.js';
import { resolveCallbacks, hasResponse, runCallbacks } from './callbacks.js';
import { instantiator, type ControllerDependencies } from './instantiate.js';
import { setJsonBody } from './json-body.js';

/** The rest of a request's way. It gives a promise only when it has to wait. */
export type Handler = (ctx: Context, next: Next, controller?: object, input?: unknown) => unknown;

/** Gives each request its controller, runs `act` inside the action's callbacks, and answers with what it returns. */
export function controllerRunner(action: Action, outfit: ControllerDependencies): (act: Handler) => Handler {
  const instantiate = instantiator(action, outfit);
  const callbacks = blameController(action, () =>
    resolveCallbacks(action.value, [action.name, action.action]),
  );

  if (callbacks.chain.length + callbacks.rescuers.length === 0) {
    return (act) => {
      const run = (ctx: Context, next: Next, instance: object): unknown => {
        const before: unknown = ctx.response.body;
        const result = act(ctx, next, instance);
        if (!isThenable(result)) return finish(ctx, result, before);
        return Promise.resolve(result).then((value) => finish(ctx, value, before));
      };
      if (!outfit.instantiate) return (ctx, next) => run(ctx, next, instantiate(ctx));
      return (ctx, next) => {
        const made = instantiate(ctx);
        return made instanceof Promise
          ? made.then((late: object) => run(ctx, next, late))
          : run(ctx, next, made);
      };
    };
  }

  return (act) => async (ctx, next) => {
    const made = instantiate(ctx);
    const instance: object = made instanceof Promise ? await made : made;
    const answerWith = async (work: () => unknown): Promise<void> => {
      const before: unknown = ctx.response.body;
      finish(ctx, await work(), before);
    };
    try {
      await runCallbacks(callbacks, instance, ctx, () => answerWith(() => act(ctx, next, instance)));
    } catch (error) {
      const rescuer = callbacks.rescuers.find(({ errorClass }) => error instanceof errorClass);
      if (!rescuer) throw error;
      await answerWith(() => rescuer.run.call(instance, error, ctx));
    }
    finish(ctx, undefined, undefined);
  };
}

/** What an action returned becomes the body, unless it set one. With no answer at all, the status is 204. */
function finish(ctx: Context, result: unknown, before: unknown): void {
  const returned = typeof result === 'string' || (typeof result === 'object' && result !== null);
  if (!returned || ctx.respond === false) {
    if (!hasResponse(ctx)) ctx.status = 204;
    return;
  }
  if (ctx.response.body !== before) return;
  if (isJsonBody(result)) return setJsonBody(ctx, result);
  if (typeof result === 'string' && ctx.state.format !== 'json' && !ctx.type)
    ctx.type = mime.lookup(ctx.state.format) || '';
  ctx.response.body = result;
}
