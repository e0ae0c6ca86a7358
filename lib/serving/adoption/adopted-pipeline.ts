import type { Context, Middleware, Next } from 'koa';
import { checkUnchanged, type Adoption } from '../../koa-router/adoption.js';
import type { Router } from '../../koa-router/router.js';
import type { RouteMatch } from '../../matching/route-match.js';
import { isAdopted } from '../../table/adoption/handler-slots.js';
import type { ServedRoute, Table } from '../../table/tables.js';
import { remember } from '../../json/values.js';
import type { RouteHandler } from '../handlers/route-handler.js';
import { runStack } from '../run-stack.js';
import { buildHandlerPipeline, buildConvertOncePipeline } from './handler-pipeline.js';
import { RequestUrls } from './request-urls.js';
import { buildDispatch, type Dispatch } from './router-view.js';
import { AdoptedDispatch, slotPipelines } from './adopted-dispatch.js';

/** The key on `ctx` under which `serving/dispatch.ts` leaves the match of a request that goes through an adopted router. */
export const ADOPTED_ROUTE_MATCH = Symbol('entering');

const dispatchers = new WeakMap<Adoption, Dispatch>();

/**
 * Builds the stack of a route that is adopted or replaces one that is. The stack runs the router,
 * and the route's own pipeline runs in the handler slot.
 */
export function buildAdoptedPipeline(
  served: ServedRoute,
  table: Table,
  routeHandler: RouteHandler,
): Middleware[] {
  const { slots, own } = served.adopted!;
  for (const { target, source } of slots.map(({ route }) => route)) {
    if (dispatchers.has(target.adoption)) continue;
    source.blame(() => checkUnchanged(target.adoption));
    dispatchers.set(target.adoption, buildDispatch(target.adoption));
  }
  // The middleware runs before the slot, so the pipeline in the slot must not run it again.
  const withoutMiddleware = { ...served, handling: { ...served.handling, middleware: [] } };
  const pipeline = isAdopted(served.route)
    ? buildHandlerPipeline(withoutMiddleware, table, routeHandler)
    : [buildConvertOncePipeline(withoutMiddleware, table, routeHandler)];
  slotPipelines.set(served, pipeline);
  const stackWithoutRouter = [...own, ...pipeline];

  function adopted(ctx: Context & { [ADOPTED_ROUTE_MATCH]?: RouteMatch }, next: Next): unknown {
    const match = ctx[ADOPTED_ROUTE_MATCH];
    // The request has one of this route's methods that the router does not serve.
    if (match?.endpoint.served !== served) return runStack(stackWithoutRouter, ctx, next);
    const { slot, routerPath: path } = match.adopted!;
    const { router } = slot.route.target.adoption;
    const outer = slot.outer.map((each) => (isInRouter(each, router) ? wrapInRouterUrl(each, path) : each));
    const dispatch = dispatchers.get(slot.route.target.adoption)!;
    return runStack([...outer, () => new AdoptedDispatch(ctx, match, next).run(dispatch)], ctx, next);
  }
  return [adopted];
}

const routerMiddleware = new WeakMap<Router, ReadonlySet<Middleware>>();

function isInRouter(middleware: Middleware, router: Router): boolean {
  const all = remember(routerMiddleware, router, () => new Set(router.stack.flatMap(({ stack }) => stack)));
  return all.has(middleware);
}

/** Middleware that both the routes file and the router list runs once, before the router, but with the router's URL. */
function wrapInRouterUrl(middleware: Middleware, path: string): Middleware {
  return (ctx, next) => {
    const urls = new RequestUrls(ctx, path);
    return urls.withRouterUrl(() => middleware(ctx, () => urls.withSentUrl(next)));
  };
}
