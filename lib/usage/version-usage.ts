import type { Context } from 'koa';
import { formatDay } from '../versions/lifecycle.js';
import type { Key, KeyValue } from './counter-table.js';

/**
 * Options for a counter of who calls which version and route. The `usage` command reads its table.
 *
 * @example
 * app.use(countRequests(new RequestCounter(knex, versionUsage), (ctx) => versionUsageKey(ctx, ctx.state.clientId)));
 */
export const versionUsage = Object.freeze({
  /** The table that the `usage` command reads, unless it is given `--table`. */
  table: 'api_usage',
  /** One row for each version, route, client and day in UTC. */
  keys: Object.freeze({ version: 'text', route: 'text', client: 'text', day: 'date' }),
});

/**
 * Returns a request's key for a `versionUsage` counter, or `undefined` when no versioned route matched.
 *
 * @param client Who made the request. When it is missing or empty, the client is `'anonymous'`.
 *
 * @example
 * versionUsageKey(ctx, 'acme');
 * // { version: '2', route: 'GET /api/users/:id', client: 'acme', day: '2026-12-21' }
 */
export function versionUsageKey(
  ctx: Context,
  client?: KeyValue | null,
): Key<keyof typeof versionUsage.keys> | undefined {
  const route: unknown = ctx._matchedRoute;
  if (ctx.state.apiVersion === undefined || typeof route !== 'string') return undefined;
  return {
    version: ctx.state.apiVersion.toString(),
    route: `${ctx.method} ${route}`,
    client: client == null || client === '' ? 'anonymous' : client,
    day: formatDay(new Date()),
  };
}
