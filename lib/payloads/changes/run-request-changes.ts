import type { Context } from 'koa';
import { internalError } from '../../errors/api-error.js';
import { invalidRequest, isTooDeep, TOO_DEEP } from '../../errors/invalid-request.js';
import { isJsonBody } from '../../json/values.js';
import { CHANGE } from '../../symbols.js';
import type { MadeChange } from './change.js';
import { isShapeError } from './shape-errors.js';

/** Runs each change's `request` and `query`, oldest first, to convert an older client's input to the newest shape. */
export async function runRequestChanges(ctx: Context, changes: readonly MadeChange[]): Promise<void> {
  const request = ctx.request as { body?: unknown };
  let { body } = request;
  let query: unknown;
  for (const change of changes) {
    try {
      if (change.request && isJsonBody(body)) {
        if (isTooDeep(body)) throw invalidRequest([TOO_DEEP]);
        const copy = structuredClone(body);
        body = (await change.request(copy, ctx)) ?? copy;
      }
      if (change.query) {
        const copy = structuredClone({ ...(query ?? ctx.query) });
        query = (await change.query(copy, ctx)) ?? copy;
      }
    } catch (cause) {
      if (!(cause instanceof TypeError)) throw cause;
      if (!isShapeError(cause)) throw internalError(cause);
      warnOnce(change, cause);
      const detail = `Does not have the shape of version ${String(ctx.state.apiVersion)}`;
      throw invalidRequest([{ pointer: '#', detail }], 1, cause);
    }
  }
  request.body = body;
  // Koa's setter would rewrite the URL.
  if (query)
    Object.defineProperty(ctx.request, 'query', { value: query, writable: true, configurable: true });
}

const warned = new WeakSet<MadeChange>();

/**
 * A bug in the change, such as reading a missing `settings.rates.usd`, throws the same error as a property that the
 * client left out.
 */
function warnOnce(change: MadeChange, cause: TypeError): void {
  if (warned.has(change)) return;
  warned.add(change);
  process.emitWarning(
    `${change[CHANGE].place.toString()}: The change "${change.description}" threw ${JSON.stringify(cause.message.slice(0, 200))}, and the client got a 422. ` +
      'If the request was valid, this is a bug in the change.',
    'RoutesWarning',
  );
}
