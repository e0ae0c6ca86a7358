import type { Context, Middleware, Next } from 'koa';
import { hasResponse } from '../../controllers/callbacks.js';
import type { RouterLayer } from '../../koa-router/router.js';
import { isApiError } from '../../errors/api-error.js';
import type { AdoptedMatch, RouteMatch } from '../../matching/route-match.js';
import { isAdopted } from '../../table/adoption/handler-slots.js';
import type { ServedRoute } from '../../table/tables.js';
import { ResponseFinalizer } from '../responses/response-finalizer.js';
import { runStack } from '../run-stack.js';
import { UnpresentedBodyCheck } from './unpresented-body-check.js';
import { RequestUrls } from './request-urls.js';
import type { Dispatch, DispatchHooks } from './router-view.js';

/** For each route that has a handler slot, the pipeline that runs in that slot. */
export const slotPipelines = new WeakMap<ServedRoute, readonly Middleware[]>();

type Params = Record<string, unknown>;

/** The state of one request inside an adopted router. The router calls its hooks, through `router-view.ts`. */
export class AdoptedDispatch implements DispatchHooks {
  readonly #adopted: AdoptedMatch;
  readonly #finalizer: ResponseFinalizer;
  readonly #urls: RequestUrls;
  /** The middleware that has run, so that a replacement does not run it again. */
  readonly #alreadyRun: Set<Middleware>;
  /** The route that fills the handler slot of the layer that the request is in. */
  #handlerRoute: RouteMatch | undefined;
  /** The route that the response belongs to, as far as is known. */
  #respondingRoute: RouteMatch;
  #bodyCheck: UnpresentedBodyCheck | undefined;
  /** The `_matchedRoute` set by middleware after the router, if that middleware responded. */
  #downstreamRoute: unknown;

  constructor(
    readonly ctx: Context,
    readonly match: RouteMatch,
    readonly next: Next,
  ) {
    this.#adopted = match.adopted!;
    this.#finalizer = ResponseFinalizer.getPending(ctx);
    this.#urls = new RequestUrls(ctx, this.#adopted.routerPath);
    this.#alreadyRun = new Set(this.#adopted.slot.outer);
    this.#respondingRoute = match;
  }

  /** Runs the router with `ctx` as the router alone would have had it, and restores our values afterwards. */
  async run(dispatch: Dispatch): Promise<void> {
    const { ctx } = this;
    const { routerPath: path } = this.#adopted;
    const { pattern, served } = this.match.endpoint;
    // The router sets the path's parameters itself. Only the defaults stay.
    const params = { ...(ctx.params as Params) };
    for (const name of pattern.names)
      if (params[name] !== served.handling.defaults?.[name]) delete params[name];
    ctx.params = params;
    // koa-router up to 10 takes `routerPath` for the path to match, and a handler may call one.
    ctx.routerPath = ctx.routerName = ctx._matchedRouteName = undefined;
    try {
      await this.#urls.withRouterUrl(() => dispatch(ctx, this, path, () => this.#leaveWithSentUrl()));
      this.#bodyCheck?.check();
    } finally {
      // The router leaves the path of whichever layer came last, which may be a `use()`.
      ctx._matchedRoute = this.#downstreamRoute ?? this.#respondingRoute.endpoint.layer!.path;
    }
  }

  guard(guard: Middleware, next: Next): unknown {
    const { outer, skipped } = this.#adopted.slot;
    if (skipped.includes(guard) || outer.includes(guard)) return next();
    this.#alreadyRun.add(guard);
    return guard(this.ctx, next);
  }

  /** Attributes the response to a layer's route while the request is in it, so that the response gets that route's changes. */
  async enter(layer: RouterLayer, next: Next): Promise<unknown> {
    const { ctx } = this;
    const handlerRoute = this.#adopted.findHandlerRoute(layer);
    const hasBody = hasResponse(ctx) && ctx.body != null;
    if (isApiError(handlerRoute)) {
      // A response that is already set is kept. There is just no later route to run.
      if (hasBody) return this.#leaveWithSentUrl();
      throw handlerRoute;
    }
    this.#handlerRoute = handlerRoute;
    if (!handlerRoute || hasBody) return next();
    const before = this.#respondingRoute;
    this.#setRespondingRoute(handlerRoute);
    const result: unknown = await next();
    if (!hasResponse(ctx)) this.#setRespondingRoute(before);
    return result;
  }

  handle(layer: RouterLayer, next: Next): unknown {
    const handlerRoute = this.#handlerRoute;
    const handler = layer.stack.at(-1);
    if (!handlerRoute) return handler ? this.guard(handler, next) : next();
    const { served } = handlerRoute.endpoint;
    if (isAdopted(served.route)) return this.#runAdopted(layer, served, next);

    const replace = (): Promise<unknown> =>
      this.#urls.withSentUrl(() => this.#runReplacement(layer, handlerRoute));
    const isGuard = handler !== undefined && this.#adopted.slot.route.target.adoption.guardRoutes.has(layer);
    return isGuard ? this.guard(handler, replace) : replace();
  }

  #runAdopted(layer: RouterLayer, served: ServedRoute, next: Next): unknown {
    const { ctx } = this;
    const handler = layer.stack.at(-1);
    if (handler) this.#alreadyRun.add(handler);
    if (served.route.contract?.response) this.#bodyCheck = new UnpresentedBodyCheck(ctx, layer, served.route);
    const runPipeline = (onward: Next): unknown => runStack(slotPipelines.get(served)!, ctx, onward);
    const keepsRouterUrl = !this.#urls.isRewritten || this.#adopted.mayGuard(layer);
    const run = keepsRouterUrl
      ? runPipeline
      : (onward: Next) => this.#urls.withHandlerUrl(runPipeline, onward);
    return this.#bodyCheck ? this.#bodyCheck.watch(run, next) : run(next);
  }

  /** Runs a later version's route in a handler slot. Its `next` leaves the router, as any native route's does. */
  #runReplacement(layer: RouterLayer, match: RouteMatch): unknown {
    const { ctx } = this;
    const { endpoint, params } = match;
    const { served } = endpoint;
    this.#bodyCheck = undefined;
    ctx.params = (ctx.request as { params?: unknown }).params = this.#renameParams(layer, match);
    if (typeof params?.format === 'string') ctx.state.format = params.format;
    ctx.routerPath = ctx._matchedRoute = endpoint.layer!.path;
    ctx.routerName = ctx._matchedRouteName = endpoint.layer!.name;

    const own = served.adopted?.own.filter((each) => !this.#alreadyRun.has(each));
    const stack = own ? [...own, ...slotPipelines.get(served)!] : (endpoint.layer!.stack as Middleware[]);
    return runStack(stack, ctx, () => this.#leave());
  }

  /** A replacement gets the very values that the guards saw, under its own parameter names. */
  #renameParams(layer: RouterLayer, { endpoint, params }: RouteMatch): Params {
    const guarded = this.ctx.params as Params;
    const captures = layer.captures(this.#adopted.routerPath);
    const routerNames = layer.paramNames.filter((_, i) => captures[i]).map(({ name }) => name);
    const ownNames = endpoint.pattern.names.filter(
      (name) => name !== 'format' && params?.[name] !== undefined,
    );
    const renamed: Params = { ...guarded, ...params };
    if (ownNames.length !== routerNames.length) return renamed;
    ownNames.forEach((name, i) => {
      renamed[name] = guarded[routerNames[i]!];
    });
    return renamed;
  }

  #setRespondingRoute(match: RouteMatch): void {
    this.#respondingRoute = match;
    this.#finalizer.setRoute(match.endpoint.served);
  }

  /** Runs the app's middleware after the router. */
  async #leave(): Promise<void> {
    const { ctx } = this;
    const before: unknown = ctx._matchedRoute;
    const hadResponse = hasResponse(ctx);
    const body: unknown = ctx.body;
    try {
      await this.next();
    } finally {
      if (ctx.body !== body) this.#bodyCheck = undefined;
      if (!hadResponse && ctx._matchedRoute !== before) this.#downstreamRoute = ctx._matchedRoute;
    }
  }

  #leaveWithSentUrl(): Promise<unknown> {
    return this.#urls.withSentUrl(() => this.#leave());
  }
}
