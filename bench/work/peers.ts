// Other routers, each with one table for every version. All send the headers that this package sends.
import Router from '@koa/router';
import Fastify, { type FastifyReply, type RouteOptions } from 'fastify';
import findMyWay from 'find-my-way';
import type { Context, Middleware } from 'koa';
import TreeRouter from 'koa-tree-router';
import { TYPE, upTo, versionIn, type Served } from './work.js';

const CONTENT_TYPE = `${TYPE}; charset=utf-8`;

type Add = (method: string, path: string, ...handlers: Middleware[]) => void;

export const ROUTERS = {
  'koa-tree-router'(): [Add, () => Middleware] {
    const router = new TreeRouter();
    return [(method, path, ...handlers) => router.on(method, path, ...handlers), () => router.routes()];
  },
  'find-my-way'(): [Add, () => Middleware] {
    const router = findMyWay();
    const middleware: Middleware = (ctx, next) => {
      const found = router.find(ctx.method, ctx.path);
      if (!found) return next();
      ctx.params = found.params;
      return found.handler(ctx);
    };
    return [(method, path, handler) => router.on(method, path, handler), () => middleware];
  },
  '@koa/router'(): [Add, () => Middleware] {
    const router = new Router();
    return [(method, path, ...handlers) => router.register(path, [method], handlers), () => router.routes()];
  },
};

export function perVersion(
  router: keyof typeof ROUTERS,
  versions: number,
  declare: (add: Add, version: string) => void,
): Middleware {
  const tables = new Map<string, Middleware>();
  for (const version of upTo(versions).map(String)) {
    const [add, middleware] = ROUTERS[router]();
    declare(add, version);
    tables.set(version, middleware());
  }
  return (ctx, next) => tables.get(versionIn(ctx.req.headers.accept))(ctx, next);
}

/** The type is set before the body, which spares Koa from looking one up. */
export function respond(ctx: Context, version: string, body: unknown, vary = 'Accept'): void {
  ctx.set('Vary', vary);
  ctx.set('Api-Version', version);
  ctx.set('Content-Type', CONTENT_TYPE);
  ctx.body = body;
}

/** Fastify picks a version's route by a constraint of its own router. */
export async function onFastify(
  versions: number,
  declare: (add: (route: RouteOptions) => void, version: string) => void,
): Promise<Served> {
  const accepted = {
    name: 'accepted',
    storage: () => new Map(),
    deriveConstraint: ({ headers }) => versionIn(headers.accept),
  };
  const app = Fastify({ routerOptions: { constraints: { accepted } }, exposeHeadRoutes: false });
  for (const version of upTo(versions).map(String))
    declare((route) => app.route({ ...route, constraints: { accepted: version } }), version);
  await app.ready();
  return { listener: app.routing };
}

export function reply(to: FastifyReply, version: string, body: unknown, vary = 'Accept'): void {
  to.header('Vary', vary).header('Api-Version', version).header('Content-Type', CONTENT_TYPE).send(body);
}
