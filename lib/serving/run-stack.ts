import type { Context, Middleware, Next } from 'koa';

/**
 * Runs middleware like `koa-compose`, with two differences. It reads the array on each request, so that later changes
 * to a router's layers take effect. And it creates no promise for a lone synchronous handler.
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
