import type { Context, Next } from 'koa';
import { hasAnswered } from '../controllers/callbacks.js';
import { JSON_TYPE } from '../controllers/run-action.js';
import { ApiError, isApiError } from '../errors/api-error.js';
import { listOf } from '../errors/wording.js';
import type { Miss, Negotiated, Outcome } from '../matching/outcome.js';
import type { Found } from '../matching/route-finder.js';
import { downgrade } from '../payloads/changes/apply-changes.js';
import type { Change } from '../payloads/changes/change.js';
import { changesAfter } from '../table/changes.js';
import { isThenable } from '../values.js';
import { dayOf, isRetired } from '../versions/lifecycle.js';
import { requireRevalidation } from './caching.js';
import { localPath, mountPrefix, rawQuery } from './locations.js';
import { keepHeaders, renderProblem, type RenderError } from './problems.js';
import { sendRedirect } from './redirect-responder.js';
import { runStack } from './run-stack.js';
import { restoreLinks, setVary, setVersionHeaders } from './version-headers.js';

export interface AnswerSettings {
  readonly formats: readonly string[];
  readonly now: () => Date;
  readonly renderError: RenderError | undefined;
}

/** Carries out an outcome that ends the search. */
export function answer(
  ctx: Context,
  next: Next,
  outcome: Exclude<Outcome, Miss>,
  settings: AnswerSettings,
): unknown {
  const { negotiated } = outcome;
  if (negotiated) setVary(ctx, negotiated);
  if (negotiated?.choice) ctx.state.apiVersion = negotiated.choice.version;
  if (outcome.kind === 'route') {
    const { changes } = outcome.found.endpoint.served;
    const result = serve(ctx, next, outcome, settings);
    return changes.length ? thenDowngrade(ctx, result, changes) : result;
  }

  setVersionHeaders(ctx, negotiated);
  if (outcome.kind === 'refusal') return refuse(ctx, outcome.error, negotiated, settings);
  requireRevalidation(ctx);
  return sendRedirect(ctx, outcome.status, localPath(mountPrefix(ctx) + outcome.path) + rawQuery(ctx));
}

function serve(
  ctx: Context,
  next: Next,
  { negotiated, found }: Extract<Outcome, { kind: 'route' }>,
  settings: AnswerSettings,
): unknown {
  const { endpoint, params } = found;
  const layer = endpoint.layer!;
  const offer = negotiated?.choice?.offer;
  setVersionHeaders(ctx, negotiated, endpoint.served.route.around.lifecycle);

  ctx.routerPath = ctx._matchedRoute = layer.path;
  ctx.routerName = ctx._matchedRouteName = layer.name;
  ctx.params = (ctx.request as { params?: unknown }).params = params ?? {};
  ctx.state.format = (params?.format as string | undefined) ?? offer?.format ?? settings.formats[0]!;

  (ctx as { [JSON_TYPE]?: string })[JSON_TYPE] = offer?.contentType;

  const refusal = routeRefusal(found, settings.now);
  if (refusal) return fail(ctx, refusal, settings);
  let result: unknown;
  try {
    result = runStack(layer.stack as never, ctx, next);
  } catch (error) {
    return fail(ctx, error, settings);
  }
  if (!isThenable(result)) return conclude(ctx, negotiated);
  return result.then(
    () => conclude(ctx, negotiated),
    (error: unknown) => fail(ctx, error, settings),
  );
}

async function thenDowngrade(ctx: Context, answering: unknown, changes: readonly Change[]): Promise<void> {
  await answering;
  try {
    await downgrade(ctx, changes);
  } catch (error) {
    keepHeaders(ctx);
    throw error;
  }
}

/** A refusal belongs to no route, so it takes only the changes that are for all of them. */
function refuse(
  ctx: Context,
  error: ApiError,
  negotiated: Negotiated | undefined,
  settings: AnswerSettings,
): Promise<void> {
  const changes = negotiated?.choice ? changesAfter(negotiated.section.api, negotiated.choice.version) : [];
  return thenDowngrade(
    ctx,
    fail(ctx, error, settings),
    changes.filter(({ routes }) => routes == null),
  );
}

/** Why a route that matched does not run, if it does not. */
export function routeRefusal({ endpoint, params }: Found, now: () => Date): ApiError | undefined {
  const { lifecycle } = endpoint.served.route.around;
  if (lifecycle?.sunset && isRetired(lifecycle, now)) {
    return new ApiError(410, `This route was retired on ${dayOf(lifecycle.sunset)}.`, {
      code: 'route_retired',
    });
  }
  if (params) return undefined;
  return new ApiError(
    400,
    'The path has a percent sign that is not a UTF-8 escape. Write a literal % as %25.',
    { code: 'malformed_path' },
  );
}

function conclude(ctx: Context, negotiated: Negotiated | undefined): void {
  restoreLinks(ctx);
  if (!negotiated) return;
  // An action that sets `Vary` outright would let a cache mix up the versions.
  setVary(ctx, negotiated);
  const vendorType = negotiated.choice?.offer.contentType;
  if (vendorType && ctx.res.getHeader('content-type') !== vendorType && ctx.type === 'application/json')
    ctx.set('Content-Type', vendorType);
}

/** Renders an `ApiError`. Any other error travels up, with the version's headers on it. */
export async function fail(ctx: Context, error: unknown, { renderError }: AnswerSettings): Promise<void> {
  restoreLinks(ctx);
  try {
    if (!isApiError(error) || ctx.headerSent) throw error;
    if (error.status >= 500)
      ctx.app.emit('error', !error.expose && error.cause instanceof Error ? error.cause : error, ctx);
    await renderProblem(ctx, error, renderError);
  } catch (unhandled) {
    keepHeaders(ctx);
    throw unhandled;
  }
}

/** Lets the rest of the app try a known path, and answers only if nothing does. */
export async function answerMisses(
  ctx: Context,
  rest: () => unknown,
  misses: readonly Miss[],
  settings: AnswerSettings,
): Promise<void> {
  try {
    await rest();
  } catch (error) {
    keepHeaders(ctx);
    throw error;
  }
  if (hasAnswered(ctx)) return;

  const { miss, allowed, error } = settleMisses(ctx.method, misses);
  if (miss.negotiated?.choice) ctx.state.apiVersion = miss.negotiated.choice.version;
  setVersionHeaders(ctx, miss.negotiated);
  if (allowed.length) ctx.set('Allow', allowed.join(', '));
  if (error) await refuse(ctx, error, miss.negotiated, settings);
  else ctx.status = 204;
}

/** The answer to a request that only missed. It has no error when it is a plain OPTIONS request. */
export function settleMisses(
  method: string,
  misses: readonly Miss[],
): { miss: Miss; allowed: string[]; error?: ApiError } {
  const miss = misses.find((each) => each.allowed.length > 0) ?? misses[0]!;
  if (miss.allowed.length === 0) return { miss, allowed: [], error: miss.error?.() };
  const allowed = [...new Set([...misses.flatMap((each) => each.allowed), 'OPTIONS'])];
  if (method === 'OPTIONS') return { miss, allowed };
  return {
    miss,
    allowed,
    error: new ApiError(405, `This path does not answer ${method}. Use ${listOf(allowed)}.`, {
      code: 'method_not_allowed',
    }),
  };
}
