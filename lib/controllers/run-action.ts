import type { Context } from 'koa';
import mime from 'mime-types';
import { RoutesError, shortPath } from '../errors/source.js';
import { messageOf } from '../errors/wording.js';
import type { Action } from './action-lookup.js';
import { callbacksOf, hasAnswered, runCallbacks, type Callbacks } from './callbacks.js';
import { LINKER, type Linker } from './controller.js';
import { BASE } from './members.js';

/** Answers a request. It gives a promise only when it has to wait. */
export type Responder = (ctx: Context) => Promise<void> | void;

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';

export function actionResponder(action: Action, linker: Linker): Responder {
  const { method } = action;
  const instantiate = instantiator(action.value, linker);
  const callbacks = checkedCallbacks(action);

  if (callbacks.chain.length + callbacks.rescuers.length === 0) {
    return (ctx) => {
      const before: unknown = ctx.body;
      const result = method.call(instantiate(ctx), ctx);
      if (!isThenable(result)) return finish(ctx, result, before);
      return Promise.resolve(result).then((value) => finish(ctx, value, before));
    };
  }

  return async (ctx) => {
    const instance = instantiate(ctx);
    const answerWith = async (work: () => unknown): Promise<void> => {
      const before: unknown = ctx.body;
      finish(ctx, await work(), before);
    };
    try {
      await runCallbacks(callbacks, instance, ctx, () => answerWith(() => method.call(instance, ctx)));
    } catch (error) {
      const rescuer = callbacks.rescuers.find(({ errorClass }) => error instanceof errorClass);
      if (!rescuer) throw error;
      await answerWith(() => rescuer.run.call(instance, error, ctx));
    }
    finish(ctx, undefined, undefined);
  };
}

function instantiator(controller: object, linker: Linker): (ctx: Context) => object {
  if (typeof controller !== 'function') return () => controller;
  const Class = controller as new (ctx: Context) => { ctx?: Context; [LINKER]?: Linker };
  if (!(BASE in Class.prototype)) return (ctx) => new Class(ctx);
  return (ctx) => {
    const instance = new Class(ctx);
    // A subclass's constructor may not have passed the context on.
    instance.ctx = ctx;
    instance[LINKER] = linker;
    return instance;
  };
}

function checkedCallbacks({ value, name, action, file, controller }: Action): Callbacks {
  try {
    return callbacksOf(value, [name, action]);
  } catch (error) {
    throw new RoutesError(
      `The controller ${file ? shortPath(file) : controller} is wrong: ${messageOf(error)}`,
    );
  }
}

/** What an action returned becomes the body, unless it set one. With no answer at all, the status is 204. */
function finish(ctx: Context, result: unknown, before: unknown): void {
  const returned = typeof result === 'string' || (typeof result === 'object' && result !== null);
  if (!returned || ctx.respond === false) {
    if (!hasAnswered(ctx)) ctx.status = 204;
    return;
  }
  if (ctx.body !== before) return;
  if (typeof result === 'string' && ctx.state.format !== 'json' && !ctx.type)
    ctx.type = mime.lookup(ctx.state.format) || '';
  ctx.body = result;
}
