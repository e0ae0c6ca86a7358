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

/** Each seated route's way from the handler's place on. */
export const ways = new WeakMap<ServedRoute, readonly Middleware[]>();

type Params = Record<string, unknown>;

/** One request inside an adopted router. */
export class AdoptedDispatch implements DispatchHooks {
  readonly #passage: AdoptedMatch;
  readonly #exit: ResponseFinalizer;
  readonly #urls: RequestUrls;
  readonly #ran: Set<Middleware>;
  /** What stands in the handler's place in the route that the request is in. */
  #occupant: RouteMatch | undefined;
  /** The route whose answer this is, as far as is known. */
  #answerer: RouteMatch;
  #owed: UnpresentedBodyCheck | undefined;
  /** The name that something after the router gave to its own answer. */
  #laterRoute: unknown;

  constructor(
    readonly ctx: Context,
    readonly found: RouteMatch,
    readonly next: Next,
  ) {
    this.#passage = found.adopted!;
    this.#exit = ResponseFinalizer.ahead(ctx);
    this.#urls = new RequestUrls(ctx, this.#passage.path);
    this.#ran = new Set(this.#passage.slot.outer);
    this.#answerer = found;
  }

  /** Shows the router's middleware the request as the router alone would have, and puts back what is ours afterwards. */
  async run(dispatch: Dispatch): Promise<void> {
    const { ctx } = this;
    const { path } = this.#passage;
    const { pattern, served } = this.found.endpoint;
    const params = { ...(ctx.params as Params) };
    for (const name of pattern.names)
      if (params[name] !== served.handling.defaults?.[name]) delete params[name];
    ctx.params = params;
    // koa-router up to 10 takes `routerPath` for the path to match, and a handler may call one.
    ctx.routerPath = ctx.routerName = ctx._matchedRouteName = undefined;
    try {
      await this.#urls.asRouter(() => dispatch(ctx, this, path, () => this.#leaveAsSent()));
      this.#owed?.check();
    } finally {
      // The router leaves the path of whichever layer came last, which may be a `use`.
      ctx._matchedRoute = this.#laterRoute ?? this.#answerer.endpoint.layer!.path;
    }
  }

  guard(guard: Middleware, next: Next): unknown {
    const { outer, skipped } = this.#passage.slot;
    if (skipped.includes(guard) || outer.includes(guard)) return next();
    this.#ran.add(guard);
    return guard(this.ctx, next);
  }

  /** Makes a route the answerer while the request is in it, so that the changes that are undone are its own. */
  async enter(layer: RouterLayer, next: Next): Promise<unknown> {
    const { ctx } = this;
    const occupant = this.#passage.findHandlerRoute(layer);
    const hasBody = hasResponse(ctx) && ctx.body != null;
    if (isApiError(occupant)) {
      // An answer that is already there stands. It only has no later route to go on to.
      if (hasBody) return this.#leaveAsSent();
      throw occupant;
    }
    this.#occupant = occupant;
    if (!occupant || hasBody) return next();
    const before = this.#answerer;
    this.#answerAs(occupant);
    const result: unknown = await next();
    if (!hasResponse(ctx)) this.#answerAs(before);
    return result;
  }

  handle(layer: RouterLayer, next: Next): unknown {
    const occupant = this.#occupant;
    const handler = layer.stack.at(-1);
    if (!occupant) return handler ? this.guard(handler, next) : next();
    const { served } = occupant.endpoint;
    if (isAdopted(served.route)) return this.#runAdopted(layer, served, next);

    const replace = (): Promise<unknown> => this.#urls.asSent(() => this.#replace(layer, occupant));
    const isGuard = handler !== undefined && this.#passage.slot.route.target.adoption.fronts.has(layer);
    return isGuard ? this.guard(handler, replace) : replace();
  }

  #runAdopted(layer: RouterLayer, served: ServedRoute, next: Next): unknown {
    const { ctx } = this;
    const handler = layer.stack.at(-1);
    if (handler) this.#ran.add(handler);
    if (served.route.contract?.response) this.#owed = new UnpresentedBodyCheck(ctx, layer, served.route);
    const runWay = (onward: Next): unknown => runStack(ways.get(served)!, ctx, onward);
    const keepsUrl = !this.#urls.differ || this.#passage.mayGuard(layer);
    const run = keepsUrl ? runWay : (onward: Next) => this.#urls.asHandler(runWay, onward);
    return this.#owed ? this.#owed.watch(run, next) : run(next);
  }

  /** Runs a later version's route in a handler's place. Its `next` leaves the router, as any route's does. */
  #replace(layer: RouterLayer, { endpoint, params }: RouteMatch): unknown {
    const { ctx } = this;
    const { served, pattern } = endpoint;
    this.#owed = undefined;
    // The route gets the very values that the guards saw, under its own names.
    const checked = ctx.params as Params;
    const captures = layer.captures(this.#passage.path);
    const theirs = layer.paramNames.filter((_, i) => captures[i]).map(({ name }) => name);
    const names = pattern.names.filter((name) => name !== 'format' && params?.[name] !== undefined);
    const mine: Params = { ...checked, ...params };
    if (names.length === theirs.length) names.forEach((name, i) => (mine[name] = checked[theirs[i]!]));
    ctx.params = (ctx.request as { params?: unknown }).params = mine;
    if (typeof params?.format === 'string') ctx.state.format = params.format;
    ctx.routerPath = ctx._matchedRoute = endpoint.layer!.path;
    ctx.routerName = ctx._matchedRouteName = endpoint.layer!.name;

    const own = served.adopted?.own.filter((each) => !this.#ran.has(each));
    const stack = own ? [...own, ...ways.get(served)!] : (endpoint.layer!.stack as Middleware[]);
    return runStack(stack, ctx, () => this.#leave());
  }

  #answerAs(found: RouteMatch): void {
    this.#answerer = found;
    this.#exit.setRoute(found.endpoint.served);
  }

  async #leave(): Promise<void> {
    const { ctx } = this;
    const before: unknown = ctx._matchedRoute;
    const wasAnswered = hasResponse(ctx);
    const body: unknown = ctx.body;
    try {
      await this.next();
    } finally {
      if (ctx.body !== body) this.#owed = undefined;
      if (!wasAnswered && ctx._matchedRoute !== before) this.#laterRoute = ctx._matchedRoute;
    }
  }

  #leaveAsSent(): Promise<unknown> {
    return this.#urls.asSent(() => this.#leave());
  }
}
