import cors from '@koa/cors';
import etag from '@koa/etag';
import type { Knex } from 'knex';
import Koa, { type Context, type Middleware } from 'koa';
import { ApiError, problemDetails } from 'koa-versioned-routes';
import { apiDocs } from 'koa-versioned-routes/openapi';
import {
  billingPeriod,
  countRequests,
  RequestCounter,
  versionUsage,
  versionUsageKey,
} from 'koa-versioned-routes/usage';
import { clientOf, identify, refuseBadCredentials } from './access/identify.js';
import { jwtSecretFor } from './access/tokens.js';
import type { Config } from './config.js';
import { billingCounter } from './db/migrations/002-counters.js';
import { conditionalGet } from './middleware/conditional-get.js';
import { logError, logRequests } from './middleware/log.js';
import { createLimiters, limitRequests } from './middleware/rate-limits.js';
import routes from './routes.js';
import { announcer } from './webhooks.js';

const exposeHeaders = ['Api-Version', 'Deprecation', 'Sunset', 'Link', 'Location', 'ETag', 'Retry-After'];

// It waits for the rest of the app, so that the routes can still answer 405 to a path that they know.
const notFound: Middleware = async (ctx, next) => {
  await next();
  if (ctx.status === 404 && ctx.body === undefined)
    throw new ApiError(404, 'There is no such route. See /docs.');
};

// A 410 is a client that a brownout, a sunset or a removal turned away, and who still has to move.
const isServedOrGone = ({ status }: Context): boolean => (status >= 200 && status < 300) || status === 410;

/** The app, and a function that writes its pending counts. */
export async function createApp(
  db: Knex,
  config: Config,
): Promise<{ app: Koa; writeCounts: () => Promise<unknown> }> {
  await routes.ready();
  const billing = new RequestCounter(db, { ...billingCounter, onError: logError });
  const usage = new RequestCounter(db, { ...versionUsage, onError: logError });

  const app = new Koa({ proxy: config.trustProxy, maxIpsCount: 1 });
  app.context.services = {
    db,
    billing,
    limiters: createLimiters(db, config),
    jwtSecret: await jwtSecretFor(db, config),
    announce: announcer(config),
  };
  app.on('error', logError);

  app.use(logRequests);
  app.use(cors({ exposeHeaders }));
  app.use(problemDetails());
  app.use(notFound);
  app.use(apiDocs(routes));
  app.use(identify);
  app.use(limitRequests);
  app.use(refuseBadCredentials);
  app.use(countRequests(usage, (ctx) => versionUsageKey(ctx, clientOf(ctx)), { when: isServedOrGone }));
  app.use(
    countRequests(
      billing,
      ({ state }) => state.apiKey && { api_key_id: state.apiKey.id, billing_period: billingPeriod().id },
    ),
  );
  app.use(conditionalGet);
  app.use(etag());
  app.use(routes.middleware());

  return { app, writeCounts: () => Promise.all([billing.close(), usage.close()]) };
}
