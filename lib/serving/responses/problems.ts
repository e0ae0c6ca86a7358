import type { Context } from 'koa';
import { ApiError } from '../../errors/api-error.js';
import { toArray } from '../../json/values.js';
import { withdrawFreshness } from './caching.js';

/** Writes an error in the app's own format. The status is already set. What it returns becomes the body. */
export type RenderError = (error: ApiError, ctx: Context) => unknown;

// These describe the answer that was being built, and would be wrong on the error.
const STALE = [
  'Content-Type',
  'Content-Disposition',
  'Content-Encoding',
  'Content-Range',
  'ETag',
  'Last-Modified',
  'Location',
];

/** Sets a header, but adds to `Vary` and `Link`. */
export function mergeHeader(ctx: Context, name: string, value: string | number | readonly string[]): void {
  const [current = '', added = ''] = [ctx.res.getHeader(name), value].map((each) => toArray(each).join(', '));
  const joins = /^(?:vary|link)$/i.test(name) && current && !`${added}, `.startsWith(`${current}, `);
  ctx.set(name, joins ? `${current}, ${added}` : (value as string));
}

export async function renderProblem(
  ctx: Context,
  error: ApiError,
  renderError: RenderError | undefined,
): Promise<void> {
  if (ctx.headerSent) throw error;
  if (ctx.body != null) ctx.body = undefined;
  for (const name of STALE) ctx.remove(name);
  withdrawFreshness(ctx);
  for (const [name, value] of Object.entries(error.headers)) mergeHeader(ctx, name, value);
  ctx.status = error.status;
  const before: unknown = ctx.body;
  const rendered: unknown = await renderError?.(error, ctx);
  if (ctx.body !== before || ctx.respond === false) return;
  if (rendered != null) ctx.body = rendered;
  else {
    ctx.body = error.toJSON();
    ctx.set('Content-Type', 'application/problem+json; charset=utf-8');
  }
}
