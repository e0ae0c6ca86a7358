// The @koa/router instances that `routes.routers()` returns. They hold the layers, and take no part in matching.
import { Router, type Layer } from '@koa/router';
import type { Context, Middleware, Next } from 'koa';
import { toArray } from '../json/values.js';

const middlewareByRouter = new WeakMap<Router, Layer['stack']>();

/** Creates a version's router. Dispatch runs only the matched layer, so `use` adds its middleware to every layer's stack. */
export function createVersionRouter(): Router {
  const router = new Router({ sensitive: true });
  const routerMiddleware: Layer['stack'] = [];
  middlewareByRouter.set(router, routerMiddleware);
  return Object.assign(router, {
    use(...middleware: unknown[]): Router {
      if (!middleware.every((each) => typeof each === 'function')) {
        throw new TypeError(
          "use() takes no path on these routers. Write scope('path', { middleware }, block) in the routes file.",
        );
      }
      const added = (middleware as Middleware[]).map(markAsParamHandler);
      for (const layer of router.stack) layer.stack.splice(routerMiddleware.length, 0, ...added);
      routerMiddleware.push(...added);
      return router;
    },
  });
}

/** No route's parameter can have this name, and the router ignores an empty one. */
const NO_PARAM = ' ';

/**
 * Keeps the order `use` middleware, `param` handlers, the route's own. The router inserts a `param` handler before the
 * first function that has no `param` property, so `use` middleware needs one to stay in front.
 */
const markAsParamHandler = (middleware: Middleware): Middleware =>
  Object.assign((ctx: Context, next: Next): unknown => middleware(ctx, next), { param: NO_PARAM });

/** Adds a layer, with the router's earlier `use` and `param` middleware, since layers are rebuilt once the controllers load. */
export function addLayer(router: Router, layer: Layer): void {
  for (const name in router.params)
    for (const handler of toArray(router.params[name])) layer.param(name, handler);
  const routerMiddleware = middlewareByRouter.get(router)!;
  if (routerMiddleware.length > 0) layer.stack.unshift(...routerMiddleware);
  router.stack.push(layer);
}
