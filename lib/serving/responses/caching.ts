import type { Context } from 'koa';
import { toArray } from '../../json/values.js';

const PROXY_CACHE_HEADERS = ['CDN-Cache-Control', 'Surrogate-Control'];

/** The directives that forbid something, rather than allow it. */
const findRestrictions = (header: unknown): string[] =>
  toArray(header)
    .join()
    .toLowerCase()
    .match(/\b(?:no-store|private|no-cache|no-transform)\b/g) ?? [];

/** Makes caches revalidate the response each time, and keeps any stricter directive that the app has set. */
export function requireRevalidation(ctx: Context): void {
  const kept = findRestrictions(ctx.res.getHeader('cache-control'));
  const directives = kept.includes('no-store') ? kept : [...kept, 'no-cache'];
  ctx.set('Cache-Control', [...new Set(directives)].join(', '));
  ctx.remove('Expires');
  for (const name of PROXY_CACHE_HEADERS) if (ctx.res.hasHeader(name)) ctx.set(name, 'no-store');
}

/**
 * Stops caching headers that were meant for a success from applying to an error. They are replaced rather than
 * removed, since caches may store a 404 or a 410 that has none.
 */
export function withdrawFreshness(ctx: Context): void {
  if (['Cache-Control', 'Expires', ...PROXY_CACHE_HEADERS].some((name) => ctx.res.hasHeader(name)))
    requireRevalidation(ctx);
}
