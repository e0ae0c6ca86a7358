import type { Knex } from 'knex';
import type { Middleware } from 'koa';
import { ApiError } from 'koa-versioned-routes';
import {
  RateLimiterMemory,
  RateLimiterPostgres,
  RateLimiterRes,
  type RateLimiterAbstract,
} from 'rate-limiter-flexible';
import type { Config } from '../config.js';
import type { Services } from '../context.js';

export function createLimiters(
  db: Knex,
  { databaseUrl, requestsPerMinute, loginsPerMinute }: Config,
): Services['limiters'] {
  const limiter = (keyPrefix: string, points: number): RateLimiterAbstract => {
    const options = { keyPrefix, points, duration: 60 };
    const inMemory = new RateLimiterMemory(options);
    const store = { storeClient: db, storeType: 'knex', tableName: 'rate_limits', tableCreated: true };
    return databaseUrl
      ? new RateLimiterPostgres({ ...options, ...store, insuranceLimiter: inMemory })
      : inMemory;
  };
  return { requests: limiter('requests', requestsPerMinute), logins: limiter('logins', loginsPerMinute) };
}

async function consume(limiter: RateLimiterAbstract, key: string): Promise<void> {
  try {
    await limiter.consume(key.slice(0, 100));
  } catch (refusal) {
    if (!(refusal instanceof RateLimiterRes)) throw refusal;
    const seconds = Math.max(1, Math.ceil(refusal.msBeforeNext / 1000));
    throw new ApiError(429, `Try again in ${seconds} seconds.`, {
      headers: { 'Retry-After': String(seconds) },
    });
  }
}

/** An author has one allowance, however many keys they make. */
export const limitRequests: Middleware = async (ctx, next) => {
  await consume(
    ctx.services.limiters.requests,
    ctx.state.authorId === undefined ? ctx.ip : `author ${ctx.state.authorId}`,
  );
  await next();
};

export const limitLogins: Middleware = async (ctx, next) => {
  await consume(ctx.services.limiters.logins, ctx.ip);
  await next();
};
