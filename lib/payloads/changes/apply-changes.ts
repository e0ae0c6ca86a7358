import type { Context } from 'koa';
import { serverFault } from '../../errors/api-error.js';
import { invalidRequest, isTooDeep, TOO_DEEP } from '../../errors/invalid-request.js';
import { replaceBody, setEmpty } from '../../serving/present.js';
import type { Step } from '../../serving/step.js';
import { isData } from '../../values.js';
import type { Change } from './change.js';

/** Brings an older client's body and query up to the newest shape. */
export const upgrade: Step = (rest, { served }) => {
  const changes = served.changes.filter((change) => 'request' in change || 'query' in change);
  return changes.length ? (ctx, next) => upgradeInput(ctx, changes).then(() => rest(ctx, next)) : rest;
};

/** How V8 words a value of the wrong shape. A failed `fetch` is a TypeError too, and is the server's own. */
const MISREAD =
  /^Cannot (?:read|set|destructure|convert|create property|use 'in')|is not (?:a function|iterable)/;

async function upgradeInput(ctx: Context, changes: readonly Change[]): Promise<void> {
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
    if (ctx.body === undefined) setEmpty(ctx, Number(status));
    else ctx.status = Number(status);
  }
}
