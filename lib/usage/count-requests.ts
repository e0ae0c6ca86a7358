import type { Context, Middleware } from 'koa';
import { checkOptions, FUNCTION } from '../errors/check-options.js';
import { isThenable } from '../json/values.js';
import { OPEN_RESPONSES, RECORD, type Key, type RequestCounter } from './request-counter.js';
import { onResponseEnd } from './response-end.js';

type KeyOrNothing<Name extends string> = Key<Name> | null | undefined;

/**
 * Counts each response that is sent with a 2xx status, unless the server breaks it off. It never delays or fails one.
 * `keyOf` runs once the response is sent, and gives nothing for a request that should not count.
 * `when` replaces the test of the status.
 *
 * @example
 * app.use(countRequests(counter, (ctx) => ctx.state.apiKey && { api_key_id: ctx.state.apiKey.id }));
 */
export function countRequests<Name extends string>(
  counter: RequestCounter<Name>,
  keyOf: (ctx: Context) => KeyOrNothing<NoInfer<Name>> | PromiseLike<KeyOrNothing<NoInfer<Name>>>,
  options: { when?: (ctx: Context) => boolean | PromiseLike<boolean> } = {},
): Middleware {
  if (typeof counter?.[RECORD] !== 'function' || typeof keyOf !== 'function') {
    throw new TypeError('countRequests() needs a RequestCounter, then a function from ctx to a key.');
  }
  const { when } = checkOptions<typeof options>('countRequests()', options, { when: FUNCTION });
  const keyIfWanted = (ctx: Context): unknown => {
    const wanted = when!(ctx);
    const keyIf = (counts: boolean): unknown => (counts ? keyOf(ctx) : undefined);
    return isThenable(wanted) ? Promise.resolve(wanted).then(keyIf) : keyIf(wanted);
  };
  return function countRequests(ctx, next) {
    // Middleware further out can still change the status, so only the end of the response tells.
    onResponseEnd(ctx, counter[OPEN_RESPONSES], (broke) => {
      const { headersSent, statusCode } = ctx.res;
      if (!headersSent || broke) return;
      if (when) counter[RECORD](() => keyIfWanted(ctx));
      else if (statusCode >= 200 && statusCode < 300) counter[RECORD](() => keyOf(ctx));
    });
    return next();
  };
}
