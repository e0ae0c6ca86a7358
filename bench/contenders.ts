// One API, on each contender. Every version declares every route, and every answer has the same headers.
import Router from '@koa/router';
import findMyWay from 'find-my-way';
import type { Context, Middleware } from 'koa';
import TreeRouter from 'koa-tree-router';
import { Controller, draw, type RouteSet } from 'koa-versioned-routes';

export interface Setup {
  contender: keyof typeof CONTENDERS;
  routes: number;
  versions: number;
}

export interface Sample {
  method: string;
  path: string;
  accept: string;
  version: string;
  body: string;
}

const TYPE = 'application/vnd.acme+json';
const ROUTES = [
  ['GET', ''],
  ['POST', ''],
  ['GET', '/:id'],
  ['PATCH', '/:id'],
  ['PUT', '/:id'],
  ['DELETE', '/:id'],
];

const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i + 1);
const namesOf = ({ routes }: Setup): string[] => upTo(routes / ROUTES.length).map((i) => `things${i}`);

/** GET requests spread over the whole table and all the versions. Half have an id. */
export function samplesOf(setup: Setup): Sample[] {
  const names = namesOf(setup);
  return upTo(100).map((i) => {
    const [name, version] = [
      names[Math.ceil((i * names.length) / 100) - 1],
      String(((i * 7) % setup.versions) + 1),
    ];
    const id = i % 2 ? String(i) : undefined;
    const prefix = setup.contender === 'ours, path strategy' ? `/api/v${version}` : '/api';
    return {
      method: 'GET',
      path: `${prefix}/${name}${id ? `/${id}` : ''}`,
      accept: `${TYPE}; version=${version}`,
      version,
      body: JSON.stringify({ name, id }),
    };
  });
}

export function drawApi(setup: Setup): RouteSet {
  const controllers = Object.fromEntries(
    namesOf(setup).map((name) => {
      const act = (ctx: Context): object => ({ name, id: ctx.params.id });
      class Things extends Controller {}
      const holder = setup.contender === 'ours, class controllers' ? Things.prototype : {};
      Object.assign(holder, { index: act, create: act, show: act, update: act, destroy: act });
      return [`api/v1/${name}`, holder === Things.prototype ? Things : holder];
    }),
  );
  const versionFrom = { accept: true, path: setup.contender === 'ours, path strategy' };
  return draw({ controllers, apiOnly: true }, ({ api, version, resources }) =>
    api({ vendorString: 'acme', versionFrom }, () => {
      for (const number of upTo(setup.versions))
        version(number, () => namesOf(setup).forEach((name) => resources(name)));
    }),
  );
}

async function ours(setup: Setup): Promise<Middleware> {
  const routes = drawApi(setup);
  await routes.ready();
  return routes.middleware();
}

/** The type is set before the body, which spares Koa from looking one up. */
function respond(ctx: Context, version: string, name: string, id: string | undefined): void {
  ctx.set('Vary', 'Accept');
  ctx.set('Api-Version', version);
  ctx.set('Content-Type', `${TYPE}; charset=utf-8`);
  ctx.body = { name, id };
}

type Add = (method: string, path: string, handler: (ctx: Context) => void) => void;

/** One router for each version, chosen by the least parsing of Accept that would do. */
function perVersion(setup: Setup, make: () => [Add, () => Middleware]): Middleware {
  const routers = new Map(
    upTo(setup.versions)
      .map(String)
      .map((version) => {
        const [add, middleware] = make();
        for (const name of namesOf(setup)) {
          for (const [method, ending] of ROUTES)
            add(method, `/api/${name}${ending}`, (ctx) => respond(ctx, version, name, ctx.params.id));
        }
        return [version, middleware()];
      }),
  );
  return (ctx, next) => routers.get(/version=(\d+)/.exec(ctx.get('accept'))?.[1] ?? '1')(ctx, next);
}

export const CONTENDERS = {
  'bare Koa': (): Middleware => (ctx) => respond(ctx, '3', 'things1', '1'),
  ours,
  'ours, class controllers': ours,
  'ours, path strategy': ours,
  'koa-tree-router': (setup: Setup): Middleware =>
    perVersion(setup, () => {
      const router = new TreeRouter();
      return [(method, path, handler) => router.on(method, path, handler), () => router.routes()];
    }),
  'find-my-way': (setup: Setup): Middleware =>
    perVersion(setup, () => {
      const router = findMyWay();
      const middleware: Middleware = (ctx, next) => {
        const found = router.find(ctx.method, ctx.path);
        if (!found) return next();
        ctx.params = found.params;
        return found.handler(ctx);
      };
      return [(method, path, handler) => router.on(method, path, handler), () => middleware];
    }),
  '@koa/router': (setup: Setup): Middleware =>
    perVersion(setup, () => {
      const router = new Router();
      return [(method, path, handler) => router.register(path, [method], handler), () => router.routes()];
    }),
};
