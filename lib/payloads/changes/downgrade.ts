import type { Context } from 'koa';
import { ApiError } from '../../errors/api-error.js';
import { isJsonBody, isRecord, parseJson } from '../../json/values.js';
import type { Change } from './change.js';
import { copyJson } from '../../json/copy-json.js';

type ReplaceBody = (ctx: Context, body: unknown, status?: number) => void;

/** Brings the response down to an older client's version. */
export async function downgrade(
  ctx: Context,
  changes: readonly Change[],
  replaceBody: ReplaceBody,
): Promise<void> {
  const isOurs = ctx.respond !== false && !ctx.headerSent;
  for (const change of changes.toReversed()) {
    if (isOurs && change.response && isJsonBody(ctx.response.body)) {
      const copy = copyJson(ctx.response.body);
      replaceBody(ctx, asBody(copy, ctx));
      const older: unknown = await change.response(copy as object, ctx);
      if (older !== undefined) replaceBody(ctx, asBody(older, ctx));
    }
    const status = isOurs ? change.status?.[ctx.status] : undefined;
    if (status !== undefined) changeStatus(ctx, Number(status), replaceBody);
    if (change.after) await change.after(ctx);
  }
}

/** Koa sends a string as it is, and null as no body, so under a JSON type a lone value is written out here. */
function asBody(value: unknown, ctx: Context): unknown {
  const isWritten = typeof value === 'string' && isJsonBody(parseJson(value));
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
