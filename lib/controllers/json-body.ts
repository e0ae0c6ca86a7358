import type { Context } from 'koa';

/** The key under which `ctx` holds the negotiated `Content-Type` for a JSON body. */
export const JSON_TYPE = Symbol('JSON type');

/** The `Content-Type` that Koa sets for a JSON body. */
export const PLAIN_JSON = 'application/json; charset=utf-8';

/**
 * Does what `ctx.body = data` does for JSON. Koa's setter would look up a type that we already have, and then split
 * it twice, which costs more than finding the route.
 */
export function setJsonBody(ctx: Context, data: object): void {
  const { res } = ctx;
  const response = ctx.response as Context['response'] & { _body?: unknown; _explicitStatus?: boolean };
  if (!res.headersSent && !res.hasHeader('content-type')) {
    res.setHeader('Content-Type', (ctx as { [JSON_TYPE]?: string })[JSON_TYPE] ?? PLAIN_JSON);
    // The shortcut applies only where Koa's own setter would run, and would have no header to remove.
    const hasOwnSetter = Object.hasOwn(response, 'body') || Object.hasOwn(ctx.app.response, 'body');
    if (!hasOwnSetter && response.body === undefined && !res.hasHeader('content-length')) {
      response._body = data;
      if (!response._explicitStatus) response.status = 200;
      if (response.body === data) return;
    }
  }
  response.body = data;
}
