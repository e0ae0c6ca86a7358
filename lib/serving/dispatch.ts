import type { Context, Next } from 'koa';
import { hasResponse } from '../controllers/callbacks.js';
import { JSON_TYPE } from '../controllers/json-body.js';
import type { Miss, Negotiated, Outcome } from '../matching/outcome.js';
import { routeRefusal, settleMisses } from '../matching/refusals.js';
import type { Endpoint, RouteMatch } from '../matching/route-finder.js';
import type { Search, Sections } from '../matching/sections.js';
import { isThenable } from '../json/values.js';
import { ENTERING } from './adoption/adopted-pipeline.js';
import { requireRevalidation } from './responses/caching.js';
import { ResponseFinalizer, setVary } from './responses/response-finalizer.js';
import { localPath, mountPrefix, rawQuery } from './locations.js';
import type { RenderError } from './responses/problems.js';
import { sendRedirect } from './handlers/redirect-handler.js';
import { toLayerPath } from './routers.js';
import { runStack } from './run-stack.js';
import { trace } from './tracing.js';

export interface DispatchSettings {
  readonly formats: readonly string[];
  readonly now: () => Date;
  readonly renderError: RenderError | undefined;
}

/** Finds what a request gets, and carries that out. */
export function dispatch(ctx: Context, next: Next, sections: Sections, settings: DispatchSettings): unknown {
  const search = sections.search(ctx);
  if (!(search instanceof Promise)) return carryOut(ctx, next, search, settings);
  return search.then(
    (found) => carryOut(ctx, next, found, settings),
    (error: unknown) => new ResponseFinalizer(ctx, sections.failedIn(ctx)).fail(error, settings.renderError),
  );
}

function carryOut(
  ctx: Context,
  next: Next,
  { outcome, misses }: Search,
  settings: DispatchSettings,
): unknown {
  if (misses) return answerMisses(ctx, next, outcome, misses, settings);
  if (!outcome) return next();
  if (outcome.kind === 'route') return serve(ctx, next, outcome.negotiated, outcome.found, settings);

  const exit = new ResponseFinalizer(ctx, outcome.negotiated);
  if (outcome.sought) trace(ctx, patternOf(outcome.sought, undefined), undefined);
  if (outcome.kind === 'refusal') {
    if (outcome.matched) nameRoute(ctx, outcome.matched, outcome.negotiated);
    return exit.fail(outcome.error, settings.renderError);
  }
  requireRevalidation(ctx);
  sendRedirect(ctx, outcome.status, localPath(mountPrefix(ctx) + outcome.path) + rawQuery(ctx));
  return exit.leave();
}

/** Tells logs and counters which route a request was turned away from, in the words that a served one gets. */
function nameRoute(ctx: Context, endpoint: Endpoint, negotiated: Negotiated | undefined): void {
  const pattern = patternOf(endpoint, negotiated);
  ctx.routerPath = ctx._matchedRoute = pattern;
  ctx.routerName = ctx._matchedRouteName = endpoint.served.names[0];
  trace(ctx, pattern, negotiated);
}

function patternOf({ served, table }: Endpoint, negotiated: Negotiated | undefined): string {
  const { path } = served.route.pattern;
  return toLayerPath(table.api?.displayPath(path, negotiated?.choice?.version) ?? path);
}

function serve(
  ctx: Context,
  next: Next,
  negotiated: Negotiated | undefined,
  found: RouteMatch,
  settings: DispatchSettings,
): unknown {
  const { endpoint, params } = found;
  const layer = endpoint.layer!;
  const offer = negotiated?.choice?.offer;
  const exit = new ResponseFinalizer(ctx, negotiated, endpoint.served);

  ctx.routerPath = ctx._matchedRoute = layer.path;
  ctx.routerName = ctx._matchedRouteName = layer.name;
  ctx.params = (ctx.request as { params?: unknown }).params = params ?? {};
  ctx.state.format = (params?.format as string | undefined) ?? offer?.format ?? settings.formats[0]!;
  (ctx as { [JSON_TYPE]?: string })[JSON_TYPE] = offer?.contentType;
  trace(ctx, layer.path, negotiated);
  if (found.adopted) (ctx as { [ENTERING]?: RouteMatch })[ENTERING] = found;

  let result: unknown;
  try {
    const refusal = routeRefusal(found, settings.now);
    if (refusal) throw refusal;
    result = runStack(layer.stack as never, ctx, next);
  } catch (error) {
    return exit.fail(error, settings.renderError);
  }
  if (!isThenable(result)) return exit.leave();
  return result.then(
    () => exit.leave(),
    (error: unknown) => exit.fail(error, settings.renderError),
  );
}

/** Lets the rest of the app try a known path, and answers only if nothing does. */
async function answerMisses(
  ctx: Context,
  next: Next,
  outcome: Exclude<Outcome, Miss> | undefined,
  misses: readonly Miss[],
  settings: DispatchSettings,
): Promise<void> {
  for (const { negotiated } of misses) if (negotiated) setVary(ctx, negotiated);
  try {
    await carryOut(ctx, next, { outcome, misses: undefined }, settings);
  } catch (error) {
    (ResponseFinalizer.of(ctx) ?? new ResponseFinalizer(ctx)).passOn(error);
  }
  if (hasResponse(ctx)) return;

  const { miss, allowed, error } = settleMisses(ctx.method, misses);
  const exit = new ResponseFinalizer(ctx, miss.negotiated);
  if (miss.sought) trace(ctx, patternOf(miss.sought, miss.negotiated), miss.negotiated);
  if (allowed.length) ctx.set('Allow', allowed.join(', '));
  if (error) return exit.fail(error, settings.renderError);
  ctx.status = 204;
  return exit.leave();
}
