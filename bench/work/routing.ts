// Routing alone. Every version declares every route, and every request has a parameter.
import type { Context } from 'koa';
import { Controller, draw, type RouteSet } from 'koa-versioned-routes';
import { onFastify, perVersion, reply, respond, ROUTERS } from './peers.js';
import { buildAccept, upTo, type Sample, type Served } from './work.js';

export interface Setup {
  contender: string;
  routes: number;
  versions: number;
}

const ROUTES = [
  ['GET', ''],
  ['POST', ''],
  ['GET', '/:id'],
  ['PATCH', '/:id'],
  ['PUT', '/:id'],
  ['DELETE', '/:id'],
];

const listNames = ({ routes }: Setup): string[] => upTo(routes / ROUTES.length).map((i) => `things${i}`);

/** Spread over the whole table and all the versions. */
export function buildSamples(setup: Setup): Sample[] {
  const names = listNames(setup);
  return upTo(100).map((i) => {
    const name = names[Math.ceil((i * names.length) / 100) - 1];
    const version = String(((i * 7) % setup.versions) + 1);
    const prefix = setup.contender === 'ours, path strategy' ? `/api/v${version}` : '/api';
    return {
      method: 'GET',
      path: `${prefix}/${name}/${i}`,
      headers: { accept: buildAccept(version) },
      expected: { status: 200, version, body: JSON.stringify({ name, id: String(i) }) },
    };
  });
}

export function drawApi(setup: Setup): RouteSet {
  const controllers = Object.fromEntries(
    listNames(setup).map((name) => {
      const act =
        setup.contender === 'ours, setting ctx.body'
          ? (ctx: Context): void => void (ctx.body = { name, id: ctx.params.id })
          : (ctx: Context): object => ({ name, id: ctx.params.id });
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
        version(number, () => listNames(setup).forEach((name) => resources(name)));
    }),
  );
}

export async function serve(setup: Setup): Promise<Served> {
  const { contender, versions } = setup;
  const table = listNames(setup).flatMap((name) =>
    ROUTES.map(([method, ending]) => ({ name, method, url: `/api/${name}${ending}` })),
  );
  if (contender in ROUTERS) {
    return perVersion(contender, versions, (add, version) => {
      for (const { name, method, url } of table)
        add(method, url, (ctx) => respond(ctx, version, { name, id: ctx.params.id }));
    });
  }
  if (contender === 'Fastify') {
    return onFastify(versions, (add, version) => {
      for (const { name, method, url } of table)
        add({ method, url, handler: ({ params }, to) => reply(to, version, { name, id: params.id }) });
    });
  }
  const routes = drawApi(setup);
  await routes.ready();
  return routes.middleware();
}
