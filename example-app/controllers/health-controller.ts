import type { Context } from 'koa';

export async function show(ctx: Context): Promise<object> {
  await ctx.services.db.raw('SELECT 1');
  return { status: 'ok' };
}
