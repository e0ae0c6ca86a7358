import type { Context, Middleware, Next } from 'koa';
import { LayerIndex } from '../../koa-router/layer-index.js';
import { isRoute } from '../../koa-router/router-routes.js';
import { derive, type Adoption, type Router, type RouterLayer } from '../../koa-router/router.js';

/** What a request does at each point of a router. */
export interface DispatchHooks {
  guard(guard: Middleware, next: Next): unknown;
  enter(layer: RouterLayer, next: Next): unknown;
  handle(layer: RouterLayer, next: Next): unknown;
}

/** Runs a router on a path. */
export type Dispatch = (ctx: Context, stops: DispatchHooks, path: string, next: Next) => Promise<void>;

const STOPS = Symbol('stops');
type Visitor = Context & { [STOPS]: DispatchHooks };

/**
 * The router's own dispatch, on a view of it in which each handler's place is left to the request's version.
 * So the order of its middleware, and all that it sets on `ctx`, are its own in every release. The router is not changed.
 */
export function buildDispatch({ router }: Adoption): Dispatch {
  const opts = { ...router.opts, routerPath: '' };
  const lastInAnyCase = router.stack.findLastIndex((layer) => isRoute(layer) && layer.regexp.ignoreCase);
  const stack = router.stack.map((layer, i) =>
    viewOfLayer(i < lastInAnyCase ? inAnyCase(layer) : layer, router),
  );
  const ownLayers = new Map(stack.map((layer, i) => [layer, router.stack[i]!]));
  const index = new LayerIndex(stack);
  const view: Router & { stack: Router['stack'] } = derive(router, {
    opts,
    stack,
    match(path, method) {
      // The router would try each of its layers in turn.
      view.stack = index.matching(path);
      const matched = router.match.call(view, path, method);
      // Guards read marks on the layers in `ctx.matched`, and on their functions.
      return { ...matched, path: matched.path.map((layer) => ownLayers.get(layer) ?? layer) };
    },
  });
  const dispatch = view.routes();

  /** Every release reads its path before it waits for anything. A subclass that waits first falls back on `ctx.path`. */
  function dispatchAt(path: string, ctx: Context, next: Next): unknown {
    opts.routerPath = path;
    try {
      return dispatch(ctx, next);
    } finally {
      opts.routerPath = '';
    }
  }

  return async (ctx, stops, path, next) => {
    const visitor = ctx as Visitor;
    const outer = visitor[STOPS];
    visitor[STOPS] = stops;
    try {
      await dispatchAt(path, ctx, next);
    } finally {
      visitor[STOPS] = outer;
    }
  };
}

/**
 * A `use` that heeds letter case before a route that ignores it lets `/API/admin` by unguarded.
 * Releases 14 and 15 make such a `use` by themselves.
 */
function inAnyCase(layer: RouterLayer): RouterLayer {
  const { regexp } = layer;
  if (isRoute(layer) || regexp.ignoreCase) return layer;
  return derive(layer, { regexp: new RegExp(regexp, `${regexp.flags}i`) });
}

function viewOfLayer(layer: RouterLayer, router: Router): RouterLayer {
  const hasHandler = isRoute(layer);
  const guards = (hasHandler ? layer.stack.slice(0, -1) : layer.stack).map(
    (guard): Middleware =>
      (ctx, next) =>
        (ctx as Visitor)[STOPS].guard(guard, next),
  );
  const enter: Middleware = (ctx, next): unknown => {
    ctx.router = router;
    return hasHandler ? (ctx as Visitor)[STOPS].enter(layer, next) : next();
  };
  const handle: Middleware = (ctx, next) => (ctx as Visitor)[STOPS].handle(layer, next);
  return derive(layer, { stack: hasHandler ? [enter, ...guards, handle] : [enter, ...guards] });
}
