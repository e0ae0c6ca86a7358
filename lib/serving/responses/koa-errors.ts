import type { Context } from 'koa';
import { isJsonBody, isRecord } from '../../json/values.js';
import { withdrawFreshness } from './caching.js';
import { mergeHeader } from './problems.js';
import { REPORT_HEADERS } from './version-report.js';

const KEPT = ['Vary', 'Api-Version', 'Deprecation', 'Sunset', 'Link', 'Cache-Control', ...REPORT_HEADERS];

/**
 * Koa drops every header when it handles an error, and ends the response at once. This holds the end back, puts the
 * version's headers in again and runs `finish`. They cannot travel as `error.headers`, which may be another library's.
 */
export function afterKoaHandles(ctx: Context, finish: () => Promise<void> | undefined): void {
  const { res } = ctx;
  ctx.onerror = (error) => {
    const koa = ctx.app.context as Context;
    if (error == null || res.headersSent) return koa.onerror.call(ctx, error);
    withdrawFreshness(ctx);
    const kept = KEPT.map((name) => [name, res.getHeader(name)] as const);
    const end = res.end.bind(res);
    res.end = (text?: unknown) => {
      res.end = end;
      Reflect.deleteProperty(ctx, 'set');
      for (const [name, ours] of res.headersSent ? [] : kept) {
        const theirs = res.getHeader(name);
        if (ours !== undefined) res.setHeader(name, ours);
        if (theirs !== undefined) mergeHeader(ctx, name, theirs);
      }
      ctx.body = text ?? '';
      const finishing = finish()?.catch((failure: unknown) => ctx.app.emit('error', failure, ctx));
      if (!finishing) return end(text);
      void finishing.then(() => end(isJsonBody(ctx.body) ? JSON.stringify(ctx.body) : ctx.body));
      return res;
    };
    // Koa 2 would send the methods of a `Headers` object as headers, and throw.
    if (!isRecord((error as { headers?: unknown }).headers ?? {})) ctx.set = () => {};
    koa.onerror.call(ctx, error);
  };
}
