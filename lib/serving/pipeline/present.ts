import type { Context } from 'koa';
import { hasResponse } from '../../controllers/callbacks.js';
import type { Contract } from '../../payloads/contract.js';
import type { PresentOptions } from '../../payloads/presenters/presenter-types.js';
import type { Route } from '../../table/route.js';
import { isJsonBody, isThenable } from '../../json/values.js';
import { PRESENT_OPTIONS } from '../../symbols.js';
import { NEWEST } from '../../versions/version.js';
import { setProducedType } from './produces.js';
import type { PipelineStep } from './step.js';
import { replaceBody } from '../responses/replace-body.js';
import { hasWarned, isSerializedJson, warnUnconverted } from '../responses/unconverted-json.js';

/** Gives the response its contract's status, and presents what the action returns or sets as the body. */
export const present: PipelineStep = (rest, { handler: { contract, around }, served: { route } }) => {
  if (!contract) return rest;
  const isMiddleware = !around;
  return (ctx, next, controller, input) => {
    let bodyBefore: unknown = ctx.response.body;
    const restoreStatus = presetStatus(ctx, contract.status);
    let hasPassedOn = false;

    // A middleware's `next`. The body is presented first, so that later middleware never sees raw rows.
    // A response that later middleware sets is not presented, since this contract does not describe it.
    async function passOn(): Promise<unknown> {
      if (ctx.response.body === bodyBefore) restoreStatus?.();
      else presentResult(ctx, route, contract!, undefined, bodyBefore, true);
      bodyBefore = ctx.response.body;
      hasPassedOn = true;
      try {
        return await next();
      } finally {
        bodyBefore = ctx.response.body;
      }
    }

    function finish(result: unknown): unknown {
      if (!hasPassedOn) return presentResult(ctx, route, contract!, result, bodyBefore, isMiddleware);
      if (ctx.response.body === bodyBefore) return undefined;
      presetStatus(ctx, contract!.status);
      return presentResult(ctx, route, contract!, undefined, bodyBefore, true);
    }

    try {
      const result = rest(ctx, isMiddleware ? passOn : next, controller, input);
      if (!isThenable(result)) return finish(result);
      const presenting = Promise.resolve(result).then(finish);
      if (!restoreStatus) return presenting;
      // Whatever rescues the error must not inherit the contract's status.
      return presenting.catch((error: unknown) => {
        restoreStatus();
        throw error;
      });
    } catch (error) {
      restoreStatus?.();
      throw error;
    }
  };
};

/**
 * Sets the contract's status before the action runs. Afterwards, a 200 that the action chose could not be told from
 * the 200 that Koa sets with a body. Returns a function that restores the previous status.
 */
function presetStatus(ctx: Context, status: number | undefined): (() => void) | undefined {
  if (status == null || (hasResponse(ctx) && ctx.status !== 200)) return undefined;
  const response = ctx.response as { _explicitStatus?: boolean };
  const before = ctx.status;
  const explicit = response._explicitStatus;
  ctx.status = status;
  return () => {
    if (ctx.status !== status) return;
    const hasNewBody = before === 404 && ctx.body != null;
    ctx.status = hasNewBody ? 200 : before;
    response._explicitStatus = explicit || hasNewBody;
  };
}

/**
 * Runs the presenter, and returns the value that stands for the action's result. Nothing reads a middleware's
 * result, so for a middleware it sets the body instead.
 */
function presentResult(
  ctx: Context,
  route: Route,
  contract: Contract,
  returned: unknown,
  bodyBefore: unknown,
  isMiddleware: boolean,
): unknown {
  const { response, responses, view, status } = contract;
  const wasSet = ctx.response.body !== bodyBefore;
  const result: unknown = wasSet ? ctx.response.body : returned;
  const presentOptions = isJsonBody(result)
    ? (result as { [PRESENT_OPTIONS]?: PresentOptions })[PRESENT_OPTIONS]
    : undefined;
  const actualStatus = hasResponse(ctx) ? ctx.status : 200;
  const statusPresenter = responses?.[actualStatus];
  const isOwnFailure = actualStatus >= 300 && actualStatus !== status && !presentOptions;
  const presenter = statusPresenter ?? (isOwnFailure ? undefined : response);
  if (presentOptions && !presenter)
    throw new TypeError('presentWith() needs a "response" in the action\'s contract.');

  if (contract.produces && (wasSet || !isMiddleware)) setProducedType(ctx, contract, result, actualStatus);

  if (!presenter || !isJsonBody(result)) {
    if (presenter && !hasWarned(route) && isSerializedJson(ctx, result)) warnUnconverted(route, 'presenter');
    const isEmpty = (result == null || isMiddleware) && ctx.body === undefined;
    if (isEmpty && actualStatus === status) replaceBody(ctx, null, status);
    return result;
  }
  const rows = (presentOptions ? (result as { rows: unknown }).rows : result) as never;
  const options = { view: statusPresenter ? undefined : (view ?? undefined), ctx, ...presentOptions };
  const presented = presenter.present(rows, ctx.state.apiVersion ?? NEWEST, options);
  return wasSet || isMiddleware ? replaceBody(ctx, presented) : presented;
}
