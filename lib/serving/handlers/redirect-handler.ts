import type { Context, Middleware } from 'koa';
import { PLACEHOLDER, type Redirect } from '../../dsl/redirect.js';
import { show } from '../../errors/wording.js';
import { encodeSegment, wellFormed } from '../../paths/build-path.js';
import { escapeUrl, toLocalPath, getMountPrefix, getRawQuery } from '../locations.js';

const ABSOLUTE_URL = /^[a-z][a-z\d+.-]*:/i;

/** The handler of a route whose `to` is a `redirect()`. */
export function createRedirectHandler({ target, status }: Redirect): Middleware {
  return async (ctx) => {
    const params = ctx.params as Record<string, string>;
    const template: unknown = typeof target === 'string' ? target : await target(params, ctx);
    if (typeof template !== 'string')
      throw new TypeError(`A redirect's function gave ${show(template)}. Return a path or a URL.`);
    const url = typeof target === 'string' ? fillPlaceholders(target, params) : template;
    const [, address = '', query = '', fragment = ''] = /^([^?#]*)(\?[^#]*)?(#.*)?$/s.exec(url) ?? [];

    // The template, not the filled URL, decides whether the target is absolute, so no parameter can redirect off the site.
    const prefix = /^[/\\]/.test(template) ? '' : `${getMountPrefix(ctx)}/`;
    const base = ABSOLUTE_URL.test(template) ? escapeUrl(address) : toLocalPath(prefix + address);
    sendRedirect(ctx, status, base + joinQueries(escapeUrl(query), getRawQuery(ctx)) + escapeUrl(fragment));
  };
}

/** Each query string is empty or starts with its question mark. */
function joinQueries(targetQuery: string, requestQuery: string): string {
  if (!targetQuery) return requestQuery;
  return requestQuery.length > 1 ? `${targetQuery}&${requestQuery.slice(1)}` : targetQuery;
}

function fillPlaceholders(template: string, params: Record<string, string | undefined>): string {
  const pathStart = ABSOLUTE_URL.test(template) ? `${template}/`.search(/(?<![:/])\//) : 0;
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
