import { Router, type Layer } from '@koa/router';
import type { Context, Middleware, Next } from 'koa';
import { toArray } from '../json/values.js';

const used = new WeakMap<Router, Layer['stack']>();

/** A router whose `use` takes effect, although dispatch runs only the one layer that it finds. */
export function newRouter(): Router {
  const router = new Router({ sensitive: true });
  const own: Layer['stack'] = [];
  used.set(router, own);
  return Object.assign(router, {
    use(...middleware: unknown[]): Router {
      if (!middleware.every((each) => typeof each === 'function')) {
        throw new TypeError(
          "use() takes no path on these routers. Write scope('path', { middleware }, block) in the routes file.",
        );
      }
      const added = (middleware as Middleware[]).map(aheadOfParams);
      for (const layer of router.stack) layer.stack.splice(own.length, 0, ...added);
      own.push(...added);
      return router;
    },
  });
}

/** A layer puts a `param` handler before the first middleware that is not one, so this passes for the first of them. */
const aheadOfParams = (middleware: Middleware): Middleware =>
  Object.assign((ctx: Context, next: Next): unknown => middleware(ctx, next), { param: ' ' });

/** Layers are made anew once the controllers load, and must keep what `use` and `param` were given before. */
export function addLayer(router: Router, layer: Layer): void {
  for (const name in router.params)
    for (const handler of toArray(router.params[name])) layer.param(name, handler);
  const own = used.get(router)!;
  if (own.length > 0) layer.stack.unshift(...own);
  router.stack.push(layer);
}
