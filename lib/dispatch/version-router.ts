import { Router } from '@koa/router';

/** A router whose `use` takes effect, although dispatch runs only the one layer that it finds. */
export function newRouter(): Router {
  const router = new Router({ sensitive: true });
  let used = 0;
  return Object.assign(router, {
    use(...middleware: unknown[]): Router {
      if (!middleware.every((each) => typeof each === 'function')) {
        throw new TypeError(
          "use() takes no path on these routers. Write scope('path', { middleware }, block) in the routes file.",
        );
      }
      for (const layer of router.stack) layer.stack.splice(used, 0, ...(middleware as typeof layer.stack));
      used += middleware.length;
      return router;
    },
  });
}
