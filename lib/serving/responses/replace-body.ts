import type { Context } from 'koa';
import { isJsonBody } from '../../json/values.js';

/**
 * Sets the body without two side effects of Koa's. Koa would send the status's name for an undefined body,
 * and Koa 2 would reset a JSON type to `application/json`.
 */
export function replaceBody(ctx: Context, body: unknown, status?: number): void {
  const type = ctx.res.getHeader('content-type');
  ctx.body = body ?? null;
  if (status !== undefined) ctx.status = status;
  if (isJsonBody(body) && typeof type === 'string' && type.includes('json')) ctx.set('Content-Type', type);
}
