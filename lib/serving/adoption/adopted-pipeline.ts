import type { Context, Middleware, Next } from 'koa';
import { checkUnchanged, type Adoption, type Router } from '../../koa-router/router.js';
import type { RouteMatch } from '../../matching/route-match.js';
import { isAdopted } from '../../table/adoption/handler-slots.js';
import type { ServedRoute, Table } from '../../table/tables.js';
import { remember } from '../../json/values.js';
import type { RouteHandler } from '../handlers/route-handler.js';
import { runStack } from '../run-stack.js';
import { buildHandlerPipeline, onceConverted } from './handler-pipeline.js';
import { RequestUrls } from './request-urls.js';
import { buildDispatch, type Dispatch } from './router-view.js';
import { AdoptedDispatch, ways } from './adopted-dispatch.js';

/** Where `answer` leaves what was found, for a request that goes through an adopted router. */
export const ENTERING = Symbol('entering');

const dispatchers = new WeakMap<Adoption, Dispatch>();

/** The layer's stack for a route that is adopted or replaces one that is. Its own way starts in the handler's place. */
export function buildAdoptedPipeline(
  served: ServedRoute,
  table: Table,
  answerer: RouteHandler,
): Middleware[] {
  const { slots: seats, own } = served.adopted!;
  for (const { target, source } of seats.map(({ route }) => route)) {
    if (dispatchers.has(target.adoption)) continue;
    source.blame(() => checkUnchanged(target.adoption));
    dispatchers.set(target.adoption, buildDispatch(target.adoption));
  }
  const bare = { ...served, handling: { ...served.handling, middleware: [] } };
  const way = isAdopted(served.route)
    ? buildHandlerPipeline(bare, table, answerer)
    : [onceConverted(bare, table, answerer)];
  ways.set(served, way);
  const unseated = [...own, ...way];

  function adopted(ctx: Context & { [ENTERING]?: RouteMatch }, next: Next): unknown {
    const found = ctx[ENTERING];
    // The request has one of this route's methods that the router does not answer.
    if (found?.endpoint.served !== served) return runStack(unseated, ctx, next);
    const { slot: seat, path } = found.adopted!;
    const { router } = seat.route.target.adoption;
    const outer = seat.outer.map((each) => (isInRouter(each, router) ? withRouterUrl(each, path) : each));
    const dispatch = dispatchers.get(seat.route.target.adoption)!;
    return runStack([...outer, () => new AdoptedDispatch(ctx, found, next).run(dispatch)], ctx, next);
  }
  return [adopted];
}

const routerMiddleware = new WeakMap<Router, ReadonlySet<Middleware>>();

const isInRouter = (middleware: Middleware, router: Router): boolean =>
  remember(routerMiddleware, router, () => new Set(router.stack.flatMap(({ stack }) => stack))).has(
    middleware,
  );

/** Middleware that both the routes file and the router list runs once, outside the router, and still as the router's. */
function withRouterUrl(middleware: Middleware, path: string): Middleware {
  return (ctx, next) => {
    const urls = new RequestUrls(ctx, path);
    return urls.asRouter(() => middleware(ctx, () => urls.asSent(next)));
  };
}
