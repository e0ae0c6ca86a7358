import type { Context } from 'koa';
import { wellFormed } from '../paths/build-path.js';

/** What `koa-mount` has taken off the front of the path, however deeply mounts are nested. */
export function mountPrefix(ctx: Context): string {
  const { mountPath } = ctx as { mountPath?: string };
  if (mountPath === undefined) return '';
  const original = ctx.originalUrl.replace(/^\w+:\/\/[^/]*/, '').split(/[?#]/, 1)[0] ?? '';
  const { path } = ctx;
  const inner = path.startsWith('/') ? path : `/${path}`;
  if (original.endsWith(inner)) return original.slice(0, -inner.length);
  return path === '/' ? original : mountPath.replace(/\/$/, '');
}

/** The query string as it was sent, with its question mark. */
export function rawQuery({ originalUrl }: Context): string {
  const mark = originalUrl.indexOf('?');
  return mark < 0 ? '' : originalUrl.slice(mark);
}

/** Escapes what could end a header or a `<…>` link, or what browsers read as a slash. */
export const escapeUrl = (url: string): string =>
  wellFormed(url).replace(/[^!-~]+|[<>"\\]/g, encodeURIComponent);

/** A path that no browser can read as another site's address. */
export const localPath = (path: string): string => escapeUrl(path.replace(/^[/\\]*/, '/'));
