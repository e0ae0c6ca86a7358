import type { Context } from 'koa';
import { isData } from '../controllers/contracts.js';
import type { Change } from '../dsl/change.js';
import { invalidRequest, isTooDeep, TOO_DEEP } from '../errors/invalid-request.js';

/** Brings an older client's body and query up to the newest shape. */
export async function upgrade(ctx: Context, changes: readonly Change[]): Promise<void> {
  const request = ctx.request as { body?: unknown };
  if (isTooDeep(request.body)) throw invalidRequest([TOO_DEEP]);
  let body = structuredClone(request.body);
  let query: unknown;
  try {
    for (const change of changes) {
      if (change.request && isData(body)) body = (await change.request(body, ctx)) ?? body;
      if (change.query)
        query =
          (await change.query((query ??= structuredClone({ ...ctx.query })) as Context['query'], ctx)) ??
          query;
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
  let copied = false;
  for (const change of changes.toReversed()) {
    if (change.response && isData(ctx.body)) {
      // The app may hold the object in a cache. Through JSON, the copy is what a client would see.
      const body = (copied ? ctx.body : JSON.parse(JSON.stringify(ctx.body))) as object;
      ctx.body = body;
      const older: unknown = await change.response(body, ctx);
      if (older !== undefined) ctx.body = older;
      // What it returned may be an object of its own, which the next change must not alter either.
      copied = older === undefined;
    }
    const status = change.status?.[ctx.status];
    if (status === undefined) continue;
    // With no body at all, Koa would send the status's name as one.
    if (ctx.body === undefined) ctx.body = null;
    ctx.status = Number(status);
  }
}
