import type { Middleware } from 'koa';
import { ApiError, isApiError } from '../../errors/api-error.js';
import { checkOptions, FUNCTION } from '../../errors/check-options.js';
import { ResponseFinalizer } from './response-finalizer.js';
import { renderProblem, type RenderError } from './problems.js';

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
      await (ResponseFinalizer.of(ctx)?.render(error, renderError) ?? renderProblem(ctx, error, renderError));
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
