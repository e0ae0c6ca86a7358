import type { Context } from 'koa';
import { toArray } from '../../json/values.js';

const FOR_PROXIES = ['CDN-Cache-Control', 'Surrogate-Control'];

/** The directives that forbid something, rather than allow it. */
const restrictionsIn = (header: unknown): string[] =>
  toArray(header)
    .join()
    .toLowerCase()
    .match(/\b(?:no-store|private|no-cache|no-transform)\b/g) ?? [];

/** Has caches ask again each time, and keeps whatever stricter rule the app has set. */
export function requireRevalidation(ctx: Context): void {
  const kept = restrictionsIn(ctx.res.getHeader('cache-control'));
  ctx.set('Cache-Control', [...new Set(kept.includes('no-store') ? kept : [...kept, 'no-cache'])].join(', '));
  ctx.remove('Expires');
  for (const name of FOR_PROXIES) if (ctx.res.hasHeader(name)) ctx.set(name, 'no-store');
}

/** The freshness that was meant for a success must not keep an error. With no rule at all, caches may keep a 404 or a 410. */
export function withdrawFreshness(ctx: Context): void {
  if (['Cache-Control', 'Expires', ...FOR_PROXIES].some((name) => ctx.res.hasHeader(name)))
    requireRevalidation(ctx);
}
