import type { Context, Middleware, Next } from 'koa';
import { LayerIndex } from '../../koa-router/layer-index.js';
import { isRoute } from '../../koa-router/router-routes.js';
import type { Adoption } from '../../koa-router/adoption.js';
import { derive, type Router, type RouterLayer } from '../../koa-router/router.js';

/** What a router's view calls instead of the functions in the router's layers. */
export interface DispatchHooks {
  /** Called instead of each middleware that is not a route's last function. */
  guard(guard: Middleware, next: Next): unknown;
  /** Called at the start of a route, before its own middleware. */
  enter(layer: RouterLayer, next: Next): unknown;
  /** Called instead of a route's last function. */
  handle(layer: RouterLayer, next: Next): unknown;
}

/** Runs a router on a path. */
export type Dispatch = (ctx: Context, hooks: DispatchHooks, path: string, next: Next) => Promise<void>;

const HOOKS = Symbol('hooks');
type HookedContext = Context & { [HOOKS]: DispatchHooks };

/**
 * Builds the router's own dispatch on a view of the router, whose layers call the request's hooks. So the order of
 * its middleware, and all that it sets on `ctx`, are the router's own in every release. The router is not changed.
 */
export function buildDispatch({ router }: Adoption): Dispatch {
  const opts = { ...router.opts, routerPath: '' };
  const lastCaseInsensitive = router.stack.findLastIndex(
    (layer) => isRoute(layer) && layer.regexp.ignoreCase,
  );
  const stack = router.stack.map((layer, i) =>
    buildLayerView(i < lastCaseInsensitive ? makeCaseInsensitive(layer) : layer, router),
  );
  const originalLayers = new Map(stack.map((layer, i) => [layer, router.stack[i]!]));
  const index = new LayerIndex(stack);
  const view: Router & { stack: Router['stack'] } = derive(router, {
    opts,
    stack,
    match(path, method) {
      // Narrowed first, because the router would test every layer in turn.
      view.stack = index.findMatching(path);
      const matched = router.match.call(view, path, method);
      // Guards may read properties that the app put on the layers in `ctx.matched`, or on their functions.
      return { ...matched, path: matched.path.map((layer) => originalLayers.get(layer) ?? layer) };
    },
  });
  const dispatch = view.routes();

  /** Every release reads `routerPath` before its first `await`. A subclass that awaits first falls back on `ctx.path`. */
  function dispatchAt(path: string, ctx: Context, next: Next): unknown {
    opts.routerPath = path;
    try {
      return dispatch(ctx, next);
    } finally {
      opts.routerPath = '';
    }
  }

  return async (ctx, hooks, path, next) => {
    const hooked = ctx as HookedContext;
    const outerHooks = hooked[HOOKS];
    hooked[HOOKS] = hooks;
    try {
      await dispatchAt(path, ctx, next);
    } finally {
      hooked[HOOKS] = outerHooks;
    }
  };
}

/**
 * A case-sensitive `use()` before a case-insensitive route lets `/API/admin` through unguarded.
 * Releases 14 and 15 of @koa/router create such a `use()` by themselves.
 */
function makeCaseInsensitive(layer: RouterLayer): RouterLayer {
  const { regexp } = layer;
  if (isRoute(layer) || regexp.ignoreCase) return layer;
  return derive(layer, { regexp: new RegExp(regexp, `${regexp.flags}i`) });
}

function buildLayerView(layer: RouterLayer, router: Router): RouterLayer {
  const hasHandler = isRoute(layer);
  const guards = (hasHandler ? layer.stack.slice(0, -1) : layer.stack).map(
    (guard): Middleware =>
      (ctx, next) =>
        (ctx as HookedContext)[HOOKS].guard(guard, next),
  );
  const enter: Middleware = (ctx, next): unknown => {
    ctx.router = router;
    return hasHandler ? (ctx as HookedContext)[HOOKS].enter(layer, next) : next();
  };
  const handle: Middleware = (ctx, next) => (ctx as HookedContext)[HOOKS].handle(layer, next);
  return derive(layer, { stack: hasHandler ? [enter, ...guards, handle] : [enter, ...guards] });
}
