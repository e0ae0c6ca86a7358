import type { Middleware } from 'koa';
import { pino } from 'pino';
import { clientOf } from '../access/identify.js';

export const log = pino({ base: undefined }, process.stdout);

/** Logs the route's pattern, and never a header, a query or a body, any of which may hold a secret. */
export const logRequests: Middleware = async (ctx, next) => {
  const start = performance.now();
  await next();
  const route: unknown = ctx.routerPath;
  const ms = Math.round(performance.now() - start);
  log.info({
    method: ctx.method,
    route,
    version: ctx.state.apiVersion,
    status: ctx.status,
    client: clientOf(ctx),
    ms,
  });
};

/** Logs the stack alone, since a database error's other members can quote the row. */
export const logError = (error: Error): void => log.error(error.stack ?? error.message);
