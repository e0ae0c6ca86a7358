import type { Context, Middleware } from 'koa';
import { RECORD, type Key, type RequestCounter } from './request-counter.js';
import { onResponseEnd } from './response-end.js';

type KeyOrNothing<Name extends string> = Key<Name> | null | undefined;

/**
 * Counts each response that is sent with a 2xx status, unless the server breaks it off. It never delays or fails one.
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
    // Middleware further out can still change the status, so only the end of the response tells.
    onResponseEnd(ctx, (broke) => {
      const { headersSent, statusCode } = ctx.res;
      if (headersSent && statusCode >= 200 && statusCode < 300 && !broke) counter[RECORD](() => keyOf(ctx));
    });
    return next();
  };
}
