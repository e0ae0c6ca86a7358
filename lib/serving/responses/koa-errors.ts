import type { Context } from 'koa';
import { isJsonBody, isRecord } from '../../json/values.js';
import { withdrawFreshness } from './caching.js';
import { mergeHeader } from './problems.js';
import { REPORT_HEADERS } from './version-report.js';

const KEPT_HEADERS = [
  'Vary',
  'Api-Version',
  'Deprecation',
  'Sunset',
  'Link',
  'Cache-Control',
  ...REPORT_HEADERS,
];

/**
 * Koa's error handler removes every header and ends the response at once. This delays the end, restores the version's
 * headers and runs `finalize`. The headers cannot be passed in `error.headers`, which may belong to another library.
 */
export function finalizeAfterKoaError(ctx: Context, finalize: () => Promise<void> | undefined): void {
  const { res } = ctx;
  ctx.onerror = (error) => {
    const koa = ctx.app.context as Context;
    if (error == null || res.headersSent) return koa.onerror.call(ctx, error);
    withdrawFreshness(ctx);
    const kept = KEPT_HEADERS.map((name): SavedHeader => [name, res.getHeader(name)]);
    const end = res.end.bind(res);
    res.end = (text?: unknown) => {
      res.end = end;
      // Undoes the override of `ctx.set` below.
      Reflect.deleteProperty(ctx, 'set');
      if (!res.headersSent) restoreHeaders(ctx, kept);
      ctx.body = text ?? '';
      const finalizing = finalize()?.catch((failure: unknown) => ctx.app.emit('error', failure, ctx));
      if (!finalizing) return end(text);
      void finalizing.then(() => end(isJsonBody(ctx.body) ? JSON.stringify(ctx.body) : ctx.body));
      return res;
    };
    // Koa 2 would send the methods of a `Headers` object as headers, and throw.
    if (!isRecord((error as { headers?: unknown }).headers ?? {})) ctx.set = () => {};
    koa.onerror.call(ctx, error);
  };
}

type SavedHeader = readonly [name: string, value: string | number | string[] | undefined];

/** Puts saved headers back, and merges in those that Koa has set from the error. */
function restoreHeaders(ctx: Context, saved: readonly SavedHeader[]): void {
  for (const [name, value] of saved) {
    const fromError = ctx.res.getHeader(name);
    if (value !== undefined) ctx.res.setHeader(name, value);
    if (fromError !== undefined) mergeHeader(ctx, name, fromError);
  }
}
