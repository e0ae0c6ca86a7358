import type { Context, Middleware } from 'koa';
import { RECORD, type Key, type RequestCounter } from './request-counter.js';

type KeyOrNothing<Name extends string> = Key<Name> | null | undefined;

/**
 * Counts each response that is sent with a 2xx status. It never delays or fails one.
 * `keyOf` runs once the response is sent, and gives nothing for a request that should not count.
 *
 * @example
 * app.use(countRequests(counter, (ctx) => ctx.state.apiKey && { api_key_id: ctx.state.apiKey.id }));
 */
export function countRequests<Name extends string>(
  counter: RequestCounter<Name>,
  keyOf: (ctx: Context) => KeyOrNothing<NoInfer<Name>> | PromiseLike<KeyOrNothing<NoInfer<Name>>>,
): Middleware {
  if (typeof counter?.[RECORD] !== 'function' || typeof keyOf !== 'function') {
    throw new TypeError('countRequests() needs a RequestCounter, then a function from ctx to a key.');
  }
  return function countRequests(ctx, next) {
    let settled = false;
    const settle = (): void => {
      const { headersSent, statusCode } = ctx.res;
      const broke = (ctx.body as { errored?: unknown } | null | undefined)?.errored instanceof Error;
      if (!settled && headersSent && statusCode >= 200 && statusCode < 300 && !broke)
        counter[RECORD](() => keyOf(ctx));
      settled = true;
    };
    // Middleware further out can still change the status, so only the end of the response tells.
    // A client that hangs up on a stream's last byte causes no "finish".
    ctx.res.once('finish', settle).once('close', settle);
    return next();
  };
}
