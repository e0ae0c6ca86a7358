import type { Context } from 'koa';
import { isData, replaceBody } from '../controllers/contracts.js';
import type { Change } from '../dsl/change.js';
import { invalidRequest, isTooDeep, TOO_DEEP } from '../errors/invalid-request.js';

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

/** Brings the response down to an older client's version. */
export async function downgrade(ctx: Context, changes: readonly Change[]): Promise<void> {
  if (ctx.respond === false || ctx.headerSent) return;
  for (const change of changes.toReversed()) {
    if (change.response && isData(ctx.body)) {
      // The app may hold the object in a cache. Through JSON, the copy is what a client would see.
      const copy = JSON.parse(JSON.stringify(ctx.body)) as object;
      replaceBody(ctx, copy);
      const older: unknown = await change.response(copy, ctx);
      if (older !== undefined) replaceBody(ctx, older);
    }
    const status = change.status?.[ctx.status];
    if (status === undefined) continue;
    // With no body at all, Koa would send the status's name as one.
    if (ctx.body === undefined) ctx.body = null;
    ctx.status = Number(status);
  }
}
