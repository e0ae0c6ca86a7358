import type { Context, Middleware } from 'koa';
import { ApiError, isApiError } from '../errors/api-error.js';
import { checkOptions, FUNCTION } from '../errors/check-options.js';
import { isRecord, toList } from '../values.js';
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
const KEPT = ['Vary', 'Api-Version', 'Deprecation', 'Sunset', 'Link'];

const isList = (name: string): boolean => /^(?:vary|link)$/i.test(name);

function joinLists(current: unknown, added: unknown): string {
  const [first = '', second = ''] = [current, added].map((value) => toList(value).join(', '));
  return first && !`${second}, `.startsWith(`${first}, `) ? `${first}, ${second}` : second;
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
  for (const [name, value] of Object.entries(error.headers)) {
    ctx.set(name, isList(name) ? joinLists(ctx.res.getHeader(name), value) : value);
  }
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

/**
 * Koa drops every header when it handles an error, so the version's are put back as it ends the response.
 * They cannot travel as `error.headers`, which may be another library's.
 */
export function keepHeaders(ctx: Context): void {
  const { res } = ctx;
  const onerror = ctx.onerror.bind(ctx);
  ctx.onerror = (error) => {
    if (error == null || res.headersSent) return onerror(error);
    withdrawFreshness(ctx);
    const kept = [...KEPT, 'Cache-Control'].map((name) => [name, res.getHeader(name)] as const);
    const end = res.end.bind(res) as (...args: unknown[]) => typeof res;
    res.end = (...args: unknown[]) => {
      for (const [name, value] of res.headersSent ? [] : kept) {
        const set = res.getHeader(name);
        if (value !== undefined)
          res.setHeader(name, set !== undefined && isList(name) ? joinLists(value, set) : (set ?? value));
      }
      return end(...args);
    };
    // Koa 2 would send the methods of a `Headers` object as headers, and throw.
    if (!isRecord((error as { headers?: unknown }).headers ?? {})) ctx.set = () => {};
    onerror(error);
  };
}

/**
 * Middleware that answers every error below it as `application/problem+json`.
 * A server error's message is hidden from the client and emitted on the app.
 *
 * @example
 * app.use(problemDetails());
 * app.use(routes.middleware());
 */
export function problemDetails(options: { renderError?: RenderError } = {}): Middleware {
  const { renderError } = checkOptions<typeof options>('problemDetails()', options, {
    renderError: FUNCTION,
  });
  return async function problemDetails(ctx, next) {
    try {
      await next();
    } catch (thrown) {
      if (ctx.headerSent) throw thrown;
      const error = isApiError(thrown) ? thrown : toApiError(thrown);
      if (error.status >= 500) ctx.app.emit('error', thrown instanceof Error ? thrown : error, ctx);
      await renderProblem(ctx, error, renderError);
    }
  };
}

function toApiError(cause: unknown): ApiError {
  const thrown = (cause ?? {}) as {
    status?: unknown;
    statusCode?: unknown;
    expose?: unknown;
    message?: string;
    headers?: Record<string, string>;
  };
  const given = Number(thrown.status ?? thrown.statusCode);
  const status = Number.isInteger(given) && given >= 400 && given <= 599 ? given : 500;
  // An HTTP client's error also has `headers`, which are another server's and not for our client.
  const headers = typeof thrown.expose === 'boolean' ? thrown.headers : undefined;
  return new ApiError(status, thrown.expose === true ? thrown.message : undefined, { headers, cause });
}
