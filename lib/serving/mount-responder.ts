import type { Middleware } from 'koa';
import { MOUNTED } from '../paths/path-pattern.js';
import { runStack } from './run-stack.js';

/** Runs a mounted app with the mount point taken off the path, as `koa-mount` does. */
export function mountResponder(stack: readonly Middleware[]): Middleware {
  return async (ctx, next) => {
    const params = ctx.params as Record<string, string>;
    const { url, path } = ctx;
    const mountPath: unknown = ctx.mountPath;
    // The parameter is still encoded, and has lost only a trailing slash.
    const taken = params[MOUNTED] === undefined ? 0 : params[MOUNTED].length + 1;
    const at = path.replace(/\/$/, '').length - taken;
    delete params[MOUNTED];

    const enter = (): void => {
      ctx.path = path.slice(at) || '/';
      ctx.mountPath = path.slice(0, at);
    };
    const leave = (): void => {
      ctx.url = url;
      ctx.mountPath = mountPath;
    };
    enter();
    try {
      await runStack(stack, ctx, async () => {
        leave();
        await next().finally(enter);
      });
    } finally {
      leave();
    }
  };
}
