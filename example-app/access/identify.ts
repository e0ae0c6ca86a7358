import type { Context, Middleware } from 'koa';
import { unauthorized } from './guards.js';
import { hashApiKey, readToken } from './tokens.js';

/** Finds who is calling, from an API key or else a token. It runs before the routes, since a key can pin a version. */
export const identify: Middleware = async (ctx, next) => {
  const { db, jwtSecret } = ctx.services;
  const key = ctx.get('X-Api-Key');
  const token = /^Bearer (.+)$/i.exec(ctx.get('Authorization'))?.[1];
  if (key) {
    ctx.state.apiKey = await db('api_keys')
      .where({ key_hash: hashApiKey(key) })
      .where('expires_at', '>', new Date())
      .first();
    ctx.state.authorId = ctx.state.apiKey?.author_id;
  } else if (token) ctx.state.authorId = await readToken(token, jwtSecret);
  await next();
};

/** It is apart from `identify` so that the rate limit can come between them, and guessing is limited too. */
export const refuseBadCredentials: Middleware = (ctx, next) => {
  if ((ctx.get('X-Api-Key') || ctx.get('Authorization')) && ctx.state.authorId === undefined) {
    throw unauthorized('The API key or token is wrong, or has expired.');
  }
  return next();
};

/** A name for the caller that holds no secret. */
export function clientOf({ state: { apiKey, authorId } }: Context): string | undefined {
  if (apiKey) return `key ${apiKey.id}`;
  return authorId === undefined ? undefined : `author ${authorId}`;
}
