import type { Context } from 'koa';
import { hasAnswered } from '../controllers/callbacks.js';
import type { Contract } from '../payloads/contract.js';
import type { PresentOptions } from '../payloads/presenters/presenter-types.js';
import { isData, isThenable, PRESENT_OPTIONS } from '../values.js';
import { NEWEST } from '../versions/version.js';
import type { Step } from './step.js';

/** Gives the response its contract's status, and presents what the action returns or sets as the body. */
export const present: Step = (rest, { answerer: { contract } }) => {
  if (!contract) return rest;
  return (ctx, next, controller, input) => {
    const bodyBefore: unknown = ctx.response.body;
    const undo = offerStatus(ctx, contract.status);
    try {
      const result = rest(ctx, next, controller, input);
      if (!isThenable(result)) return show(ctx, contract, result, bodyBefore);
      const showing = Promise.resolve(result).then((value) => show(ctx, contract, value, bodyBefore));
      return undo ? showing.catch(undo) : showing;
    } catch (error) {
      if (undo) undo(error);
      throw error;
    }
  };
};

/**
 * Sets the status ahead of the action, since afterwards a 200 that it chose looks like the 200 that comes with a body.
 * It gives a function that takes the status back and throws, because whatever rescues an error starts afresh.
 */
function offerStatus(ctx: Context, status: number | undefined): ((error: unknown) => never) | undefined {
  if (status == null || (hasAnswered(ctx) && ctx.status !== 200)) return undefined;
  const response = ctx.response as { _explicitStatus?: boolean };
  const [before, explicit] = [ctx.status, response._explicitStatus];
  ctx.status = status;
  return (error) => {
    if (ctx.status === status) {
      ctx.status = before;
      response._explicitStatus = explicit;
    }
    throw error;
  };
}

function show(ctx: Context, contract: Contract, returned: unknown, bodyBefore: unknown): unknown {
  const { response, view, status } = contract;
  const wasSet = ctx.response.body !== bodyBefore;
  const result: unknown = wasSet ? ctx.response.body : returned;
  if (result == null && ctx.body === undefined && ctx.status === status) replaceBody(ctx, null, status);
  if (!isData(result)) return result;

  const given = (result as { [PRESENT_OPTIONS]?: PresentOptions })[PRESENT_OPTIONS];
  if (given && !response) throw new TypeError('presentWith() needs a "response" in the action\'s contract.');
  const isOwnFailure = ctx.status >= 300 && ctx.status !== status && hasAnswered(ctx);
  if (!response || (isOwnFailure && !given)) return result;

  const options = { view: view ?? undefined, ctx, ...given };
  const shown = response.present(
    (given ? (result as { rows: unknown }).rows : result) as never,
    ctx.state.apiVersion ?? NEWEST,
    options,
  );
  return wasSet ? replaceBody(ctx, shown) : shown;
}

/** Koa would send a status's name where there is no body at all, and Koa 2 would set the type back to `application/json`. */
export function replaceBody(ctx: Context, body: unknown, status?: number): void {
  const type = ctx.res.getHeader('content-type');
  ctx.body = body ?? null;
  if (status !== undefined) ctx.status = status;
  if (isData(body) && typeof type === 'string' && type.includes('json')) ctx.set('Content-Type', type);
}
