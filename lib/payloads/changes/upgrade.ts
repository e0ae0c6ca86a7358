import type { Context } from 'koa';
import { serverFault } from '../../errors/api-error.js';
import { invalidRequest, isTooDeep, TOO_DEEP } from '../../errors/invalid-request.js';
import { isData } from '../../values.js';
import type { Change } from './change.js';

/** How V8 words a value of the wrong shape. A failed `fetch` is a TypeError too, and is the server's own. */
const MISREAD =
  /^Cannot (?:read|set|destructure|convert|create property|use 'in')|is not (?:a function|iterable)/;

/** Brings an older client's body and query up to the newest shape. */
export async function upgrade(ctx: Context, changes: readonly Change[]): Promise<void> {
  const request = ctx.request as { body?: unknown };
  let { body } = request;
  let query: unknown;
  try {
    for (const change of changes) {
      if (change.request && isData(body)) {
        if (isTooDeep(body)) throw invalidRequest([TOO_DEEP]);
        const copy = structuredClone(body);
        body = (await change.request(copy, ctx)) ?? copy;
      }
      if (change.query) {
        const copy = structuredClone({ ...(query ?? ctx.query) });
        query = (await change.query(copy, ctx)) ?? copy;
      }
    }
  } catch (cause) {
    // A change runs before validation, so reading a part that the client left out is the client's fault.
    if (!(cause instanceof TypeError)) throw cause;
    if (!MISREAD.test(cause.message)) throw serverFault(cause);
    throw invalidRequest(
      [{ pointer: '#', detail: `Does not have the shape of version ${String(ctx.state.apiVersion)}` }],
      1,
      cause,
    );
  }
  request.body = body;
  // Koa's setter would rewrite the URL.
  if (query)
    Object.defineProperty(ctx.request, 'query', { value: query, writable: true, configurable: true });
}
