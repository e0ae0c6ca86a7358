import type { Knex } from 'knex';
import type { RequestCounter } from 'koa-versioned-routes/usage';
import type { RateLimiterAbstract } from 'rate-limiter-flexible';
import type { ApiKeyRow } from './db/rows.js';

/** What every request can reach as `ctx.services`. The routes file needs none of it, so the command loads no database. */
export interface Services {
  db: Knex;
  billing: RequestCounter<'api_key_id' | 'billing_period'>;
  limiters: Record<'requests' | 'logins', RateLimiterAbstract>;
  jwtSecret: Uint8Array;
  announce: (event: string, row: object) => void;
}

declare module 'koa' {
  interface DefaultContext {
    services: Services;
  }
  interface DefaultState {
    authorId?: number;
    apiKey?: ApiKeyRow;
  }
}
