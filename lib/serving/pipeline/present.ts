import type { Context } from 'koa';
import { hasResponse } from '../../controllers/callbacks.js';
import type { Contract } from '../../payloads/contract.js';
import type { PresentOptions } from '../../payloads/presenters/presenter-types.js';
import type { Route } from '../../table/route.js';
import { isJsonBody, isThenable } from '../../json/values.js';
import { PRESENT_OPTIONS } from '../../symbols.js';
import { NEWEST } from '../../versions/version.js';
import type { PipelineStep } from './step.js';
import { hasWarned, isSerializedJson, warnUnconverted } from '../responses/unconverted-json.js';

/** Gives the response its contract's status, and presents what the action returns or sets as the body. */
export const present: PipelineStep = (rest, { handler: { contract, around }, served: { route } }) => {
  if (!contract) return rest;
  const isHandler = !around;
  return (ctx, next, controller, input) => {
    let bodyBefore: unknown = ctx.response.body;
    const withdraw = offerStatus(ctx, contract.status);
    let hasPassedOn = false;

    // What comes after a handler never sees its raw rows, and gives an answer that this contract does not describe.
    async function passOn(): Promise<unknown> {
      if (ctx.response.body === bodyBefore) withdraw?.();
      else show(ctx, route, contract!, undefined, bodyBefore, true);
      bodyBefore = ctx.response.body;
      hasPassedOn = true;
      try {
        return await next();
      } finally {
        bodyBefore = ctx.response.body;
      }
    }

    function finish(result: unknown): unknown {
      if (!hasPassedOn) return show(ctx, route, contract!, result, bodyBefore, isHandler);
      if (ctx.response.body === bodyBefore) return undefined;
      offerStatus(ctx, contract!.status);
      return show(ctx, route, contract!, undefined, bodyBefore, true);
    }

    try {
      const result = rest(ctx, isHandler ? passOn : next, controller, input);
      if (!isThenable(result)) return finish(result);
      const showing = Promise.resolve(result).then(finish);
      // Whatever rescues an error starts afresh.
      return withdraw ? showing.catch((error: Error) => (withdraw(), Promise.reject(error))) : showing;
    } catch (error) {
      withdraw?.();
      throw error;
    }
  };
};

/**
 * Sets the status ahead of the action, since afterwards a 200 that it chose looks like the 200 that comes with a body.
 * It gives a function that takes the status back.
 */
function offerStatus(ctx: Context, status: number | undefined): (() => void) | undefined {
  if (status == null || (hasResponse(ctx) && ctx.status !== 200)) return undefined;
  const response = ctx.response as { _explicitStatus?: boolean };
  const [before, explicit] = [ctx.status, response._explicitStatus];
  ctx.status = status;
  return () => {
    if (ctx.status !== status) return;
    const hasNewBody = before === 404 && ctx.body != null;
    ctx.status = hasNewBody ? 200 : before;
    response._explicitStatus = explicit || hasNewBody;
  };
}

/** Gives what the action should be taken to have returned. Nothing reads a handler's result, so for one it sets the body. */
function show(
  ctx: Context,
  route: Route,
  contract: Contract,
  returned: unknown,
  bodyBefore: unknown,
  isHandler: boolean,
): unknown {
  const { response, responses, view, status } = contract;
  const wasSet = ctx.response.body !== bodyBefore;
  const result: unknown = wasSet ? ctx.response.body : returned;
  const given = isJsonBody(result)
    ? (result as { [PRESENT_OPTIONS]?: PresentOptions })[PRESENT_OPTIONS]
    : undefined;
  const actual = hasResponse(ctx) ? ctx.status : 200;
  const further = responses?.[actual];
  const isOwnFailure = actual >= 300 && actual !== status && !given;
  const presenter = further ?? (isOwnFailure ? undefined : response);
  if (given && !presenter) throw new TypeError('presentWith() needs a "response" in the action\'s contract.');

  if (!presenter || !isJsonBody(result)) {
    if (presenter && !hasWarned(route) && isSerializedJson(ctx, result)) warnUnconverted(route, 'presenter');
    const isEmpty = (result == null || isHandler) && ctx.body === undefined;
    if (isEmpty && actual === status) replaceBody(ctx, null, status);
    return result;
  }
  const rows = (given ? (result as { rows: unknown }).rows : result) as never;
  const options = { view: further ? undefined : (view ?? undefined), ctx, ...given };
  const shown = presenter.present(rows, ctx.state.apiVersion ?? NEWEST, options);
  return wasSet || isHandler ? replaceBody(ctx, shown) : shown;
}

/** Koa would send a status's name where there is no body at all, and Koa 2 would set the type back to `application/json`. */
export function replaceBody(ctx: Context, body: unknown, status?: number): void {
  const type = ctx.res.getHeader('content-type');
  ctx.body = body ?? null;
  if (status !== undefined) ctx.status = status;
  if (isJsonBody(body) && typeof type === 'string' && type.includes('json')) ctx.set('Content-Type', type);
}
