import type { Context, Middleware } from 'koa';
import { ApiError, isApiError } from '../errors/api-error.js';
import { checkOptions, FUNCTION, toList } from '../errors/check-options.js';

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
  'Cache-Control',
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

// An app may throw one error object many times, and must not carry one request's headers into the next.
const ownHeaders = new WeakMap<object, object | undefined>();

/** Copies the version's headers onto an error, since Koa drops all others when it handles one. */
export function keepHeaders(ctx: Context, error: unknown): void {
  if (typeof error !== 'object' || error === null) return;
  if (!ownHeaders.has(error)) ownHeaders.set(error, (error as { headers?: object }).headers);
  const headers: Record<string, unknown> = {};
  for (const name of KEPT) if (ctx.res.hasHeader(name)) headers[name] = ctx.res.getHeader(name);
  // Koa sets these in order, so of two spellings of one name the later counts.
  for (const [name, value] of Object.entries(ownHeaders.get(error) ?? {}))
    headers[name] = isList(name) ? joinLists(ctx.res.getHeader(name), value) : value;
  Reflect.set(error, 'headers', headers);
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
