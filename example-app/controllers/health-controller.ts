import type { Context } from 'koa';

export async function show(ctx: Context): Promise<{ status: string }> {
  await ctx.services.db.raw('SELECT 1');
  return { status: 'ok' };
}
