import type { Context } from 'koa';
import { formatDay } from '../versions/lifecycle.js';
import type { KeyValue } from './counter-table.js';
import type { Key } from './request-counter.js';

/**
 * Options for a counter of who calls which version and route. The `usage` command reads its table.
 *
 * @example
 * app.use(countRequests(new RequestCounter(knex, versionUsage), (ctx) => versionUsageKey(ctx, ctx.state.clientId)));
 */
export const versionUsage = Object.freeze({
  table: 'api_usage',
  keys: Object.freeze({ version: 'text', route: 'text', client: 'text', day: 'date' }),
});

/** The key for `versionUsage`, or nothing when no versioned route matched. With no client it is `'anonymous'`. */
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
