import type { Context, Middleware } from 'koa';
import { PLACEHOLDER, type Redirect } from '../../dsl/redirect.js';
import { show } from '../../errors/wording.js';
import { encodeSegment, wellFormed } from '../../paths/build-path.js';
import { escapeUrl, localPath, mountPrefix, rawQuery } from '../locations.js';

const ABSOLUTE = /^[a-z][a-z\d+.-]*:/i;

/** Answers a route whose `to` is a `redirect()`. */
export function redirectResponder({ target, status }: Redirect): Middleware {
  return async (ctx) => {
    const params = ctx.params as Record<string, string>;
    const written: unknown = typeof target === 'string' ? target : await target(params, ctx);
    if (typeof written !== 'string')
      throw new TypeError(`A redirect's function gave ${show(written)}. Return a path or a URL.`);
    const [, address = '', query = '', fragment = ''] =
      /^([^?#]*)(\?[^#]*)?(#.*)?$/s.exec(typeof target === 'string' ? fill(target, params) : written) ?? [];

    // The template decides what kind of target this is, so that no parameter can make it another site's.
    const prefix = /^[/\\]/.test(written) ? '' : `${mountPrefix(ctx)}/`;
    const base = ABSOLUTE.test(written) ? escapeUrl(address) : localPath(prefix + address);
    const sent = rawQuery(ctx);
    const queries =
      query && sent.length > 1 ? `${escapeUrl(query)}&${sent.slice(1)}` : escapeUrl(query) || sent;
    sendRedirect(ctx, status, base + queries + escapeUrl(fragment));
  };
}

function fill(template: string, params: Record<string, string | undefined>): string {
  const pathStart = ABSOLUTE.test(template) ? `${template}/`.search(/(?<![:/])\//) : 0;
  const pathEnd = `${template}?`.search(/[?#]/);
  return template.replace(PLACEHOLDER, (_, name: string, at: number) => {
    const value = wellFormed(String(params[name] ?? ''));
    return at >= pathStart && at < pathEnd
      ? value.split('/').map(encodeSegment).join('/')
      : encodeURIComponent(value);
  });
}

/** Koa's own `redirect` would encode the URL again. */
export function sendRedirect(ctx: Context, status: number, location: string): void {
  ctx.status = status;
  ctx.set('Location', location);
}
