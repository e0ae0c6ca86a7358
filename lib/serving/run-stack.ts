import type { Context, Middleware, Next } from 'koa';

/**
 * Runs middleware as `koa-compose` would, but reads the list as it is now, so that changes to a router's
 * layers count, and makes no promise for a lone handler that needs none.
 */
export function runStack(stack: readonly Middleware[], ctx: Context, next: Next, from = 0): unknown {
  const middleware = stack[from];
  if (!middleware) return next();
  if (from === stack.length - 1) return middleware(ctx, next);
  let called = false;
  return middleware(ctx, async () => {
    if (called) throw new Error('next() called multiple times');
    called = true;
    return await runStack(stack, ctx, next, from + 1);
  });
}
