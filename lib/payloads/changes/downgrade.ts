import type { Context } from 'koa';
import { ApiError } from '../../errors/api-error.js';
import { isData, isRecord, isThenable, parseJson } from '../../values.js';
import { BodyRelay } from './body-relay.js';
import type { Change } from './change.js';

type ReplaceBody = (ctx: Context, body: unknown, status?: number) => void;

/** Brings the response down to an older client's version. */
export async function downgrade(
  ctx: Context,
  changes: readonly Change[],
  replaceBody: ReplaceBody,
): Promise<void> {
  const isOurs = ctx.respond !== false && !ctx.headerSent;
  const relay = new BodyRelay(changes);
  const put = (body: unknown): object => {
    if (body !== ctx.response.body) replaceBody(ctx, body);
    return body as object;
  };

  for (const change of changes.toReversed()) {
    const body: unknown = ctx.response.body;
    if (isOurs && change.response && isData(body)) {
      let older: unknown;
      try {
        older = change.response(put(relay.hand(body, change)), ctx);
        if (isThenable(older)) older = await older;
      } catch (error) {
        older = await change.response(put(relay.restore(error)), ctx);
      }
      if (older !== undefined) put(asBody(older, ctx));
    }
    const status = isOurs ? change.status?.[ctx.status] : undefined;
    const endsWatch = status !== undefined || change.after !== undefined || change === changes[0];
    if (endsWatch && relay.isWatching) put(relay.plain(ctx.response.body));
    if (status !== undefined) changeStatus(ctx, Number(status), replaceBody);
    if (change.after) await change.after(ctx);
  }
}

/** Koa sends a string as it is, and null as no body, so under a JSON type a lone value is written out here. */
function asBody(value: unknown, ctx: Context): unknown {
  const isWritten = typeof value === 'string' && isData(parseJson(value));
  const isLone = value === null || (typeof value === 'string' && !isWritten);
  return isLone && ctx.type.includes('json') ? JSON.stringify(value) : value;
}

/** An error's body repeats its status, and the words that come with a status. */
function changeStatus(ctx: Context, status: number, replaceBody: ReplaceBody): void {
  const { body, status: newer } = ctx as { body: unknown; status: number };
  if (body === undefined) return replaceBody(ctx, null, status);
  ctx.status = status;
  if (newer < 400 || !isRecord(body) || body.status !== newer) return;
  const [was, is] = [newer, status < 400 ? newer : status].map((each) => new ApiError(each).toJSON());
  const standard = ['title', 'detail', 'code'].filter((name) => body[name] === was![name]);
  replaceBody(ctx, { ...body, ...Object.fromEntries(standard.map((name) => [name, is![name]])), status });
}
