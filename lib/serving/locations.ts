// The pieces from which redirects and links are built.
import type { Context } from 'koa';
import { wellFormed } from '../paths/build-path.js';

/** What `koa-mount` has taken off the front of the path, however deeply mounts are nested. */
export function getMountPrefix(ctx: Context): string {
  const { mountPath } = ctx as { mountPath?: string };
  if (mountPath === undefined) return '';
  const original = ctx.originalUrl.replace(/^\w+:\/\/[^/]*/, '').split(/[?#]/, 1)[0] ?? '';
  const { path } = ctx;
  const inner = path.startsWith('/') ? path : `/${path}`;
  if (original.endsWith(inner)) return original.slice(0, -inner.length);
  return path === '/' ? original : mountPath.replace(/\/$/, '');
}

/** The query string as it was sent, with its question mark. */
export function getRawQuery({ originalUrl }: Context): string {
  const queryStart = originalUrl.indexOf('?');
  return queryStart < 0 ? '' : originalUrl.slice(queryStart);
}

/** Escapes what could end a header or a `<…>` link, or what browsers read as a slash. */
export const escapeUrl = (url: string): string =>
  wellFormed(url).replace(/[^!-~]+|[<>"\\]/g, encodeURIComponent);

/** Escapes a path and gives it exactly one leading slash, so that no browser reads it as another site's address. */
export const toLocalPath = (path: string): string => escapeUrl(path.replace(/^[/\\]*/, '/'));
