import Router from '@koa/router';
import { expect } from 'chai';
import Koa from 'koa';
import compose from 'koa-compose';
import jwt from 'koa-jwt';
import koaMount from 'koa-mount';
import Koa2 from 'koa2';
import { draw } from '../../../lib/index.js';
import { ROUTERS } from '../../support/routers.js';
import { listen, serve, collectWarnings } from '../../support/serve.js';

const ok = (ctx) => void (ctx.body = 'ok');
const adminOnly = () => jwt({ secret: 'test-only' }).unless({ path: /^(?!\/api\/admin)/ });

const serveByPath = (router, { second, middleware, ...options } = {}) =>
  serve(
    ({ api, version, adopt, get }) =>
      api({ versionFrom: { path: true }, middleware }, () => {
        version(1, () => adopt(router, { strip: '/api', newUrls: true }));
        version(2, () => second?.(get));
      }),
    options,
  );

const readUrls = ({ url, path, originalUrl, href, URL, request, req }) => ({
  url,
  path,
  originalUrl,
  href: href.replace(/:\d+/, ''),
  URL: URL.pathname + URL.search,
  onRequest: request.originalUrl,
  onNode: req.url,
});

describe("the URL that an adopted router's code sees", () => {
  for (const [host, Host] of Object.entries({ 'Koa 3': Koa, 'Koa 2': Koa2 })) {
    it(`is its own in all its middleware, before and after the handler, on ${host} under koa-mount`, async () => {
      const seen = [];
      const look = async (ctx, next) => {
        seen.push(readUrls(ctx));
        await next();
        seen.push(readUrls(ctx));
      };
      const router = new Router({ prefix: '/api' })
        .use(look)
        .param('id', (_, ctx, next) => look(ctx, next))
        .all('/posts/*rest', look)
        .get('/posts/:id', look)
        .get('/posts/:id', look, ok);
      const parsesUrl = (ctx, next) => (ctx.URL, next());
      const alone = await listen(new Host().use(parsesUrl).use(koaMount('/shop', router.routes())));
      await alone('GET /shop/api/posts/7?a=1');
      const expected = seen.splice(0);

      const wrap = (routes) => koaMount('/shop', routes);
      const send = await serveByPath(router, { Host, before: parsesUrl, wrap });
      expect((await send('GET /shop/api/v1/posts/7?a=1')).text).to.equal('ok');
      expect(seen).to.eql(expected);
    });
  }

  it('keeps originalUrl as it was sent in the handler, and in the middleware above and after', async () => {
    const seen = [];
    const note = (ctx) => void seen.push([ctx.path, ctx.originalUrl, ctx.URL.pathname].join(' '));
    const router = new Router({ prefix: '/api' })
      .get('/users/me', (ctx, next) => {
        note(ctx);
        return next();
      })
      .get('/users/:id', (ctx, next) => {
        note(ctx);
        return next();
      });
    const send = await serveByPath(router, {
      before: (ctx, next) => next().then(() => note(ctx)),
      after: note,
    });
    await send('GET /api/v1/users/me');
    const [inHandler, outside] = ['/api/users/me', '/api/v1/users/me'].map(
      (path) => `${path} /api/v1/users/me /api/v1/users/me`,
    );
    expect(seen).to.eql([inHandler, inHandler, outside, outside]);
  });

  for (const { kind, Router: Kind } of ROUTERS) {
    it(`keeps koa-jwt's unless guarding, with ${kind}`, async () => {
      const router = new Kind({ prefix: '/api' }).use(adminOnly()).get('/admin/users', ok).get('/posts', ok);
      const send = await serveByPath(router, { second: (get) => get('admin/users', { to: ok }) });
      for (const path of [
        '/api/v1/admin/users',
        '/api/v2/admin/users.json',
        'http://a.test/api/v1/admin/users',
      ])
        expect((await send(`GET ${path}`)).status, path).to.equal(401);
      expect((await send('GET /api/v1/posts')).status).to.equal(200);
    });

    it(`shows guards the original layers of ${kind} in ctx.matched`, async () => {
      const seen = [];
      const router = new Kind({ prefix: '/api' });
      router.use((ctx, next) => {
        seen.push(ctx.matched.map((layer) => router.stack.indexOf(layer)));
        return next();
      });
      router.get('/other', ok).get('/posts', ok).post('/posts', ok);
      const alone = await listen(new Koa().use(router.routes()));
      await alone('GET /api/posts');
      await (
        await serveByPath(router)
      )('GET /api/v1/posts');
      expect(seen).to.eql([
        [0, 2, 3],
        [0, 2, 3],
      ]);
    });
  }

  for (const [what, declare] of Object.entries({
    'a wildcard route before a use()': (router) => router.all('/admin/*rest', adminOnly()).use('/admin', ok),
    'a wildcard route before a wider one': (router) =>
      router.get('/admin/*rest', adminOnly()).get('/:section/:id', ok),
    'a router that is a handler': (router) =>
      router.get('/admin/:id', new Router().use(adminOnly()).get('/api/admin/:id', ok).routes()),
    'a handler that koa-compose made': (router) => router.get('/admin/:id', compose([adminOnly(), ok])),
  })) {
    it(`is its own in a guard in ${what}`, async () => {
      const send = await serveByPath(declare(new Router({ prefix: '/api' })));
      expect((await send('GET /api/v1/admin/1')).status).to.equal(401);
    });
  }

  it('is its own in a guard that the routes file lists too', async () => {
    const guard = adminOnly();
    const router = new Router({ prefix: '/api' }).use(guard).get('/admin/users', ok);
    const send = await serveByPath(router, { middleware: guard });
    expect((await send('GET /api/v1/admin/users')).status).to.equal(401);
  });

  it('is its own after the app has rewritten the path', async () => {
    const router = new Router({ prefix: '/api' }).use(adminOnly()).get('/admin/users', ok);
    const before = (ctx, next) => {
      ctx.path = ctx.path.replace(/\/$/, '');
      return next();
    };
    expect((await (await serveByPath(router, { before }))('GET /api/v1/admin/users/')).status).to.equal(401);
  });
});

describe('the warning about new URLs', () => {
  const warningsFor = (prefix, apiOptions, adoptOptions) =>
    collectWarnings(() =>
      draw(({ api, version, adopt, cache, inherit }) =>
        api(apiOptions, () => {
          const router = new Router({ prefix }).get('/users', ok).get('/posts', ok);
          version(1, () => cache({ as: 'v1' }, () => adopt(router, adoptOptions)));
          version(2, () => inherit({ from: 'v1' }));
        }),
      ).ready(),
    );
  const byPath = { versionFrom: { path: true } };

  for (const [title, prefix, apiOptions, adoptOptions, expected] of [
    ['a router with no prefix moves', '', {}, {}, 'moves GET /users to /api/users.'],
    ['a prefix is replaced', '/v1', {}, { strip: '/v1' }, 'moves GET /v1/users to /api/users.'],
    [
      'a version joins the path',
      '/api',
      byPath,
      { strip: '/api' },
      'also serves GET /api/users at /api/v1/users.',
    ],
    [
      'the path must name a version',
      '/api',
      { ...byPath, missingVersion: 'reject' },
      { strip: '/api' },
      'moves GET /api/users to /api/v1/users.',
    ],
    [
      'a versioned prefix gains others',
      '/api/v1',
      byPath,
      { strip: '/api/v1' },
      'also serves GET /api/v1/users at /api/',
    ],
  ]) {
    it(`is given once when ${title}`, async () => {
      const warnings = await warningsFor(prefix, apiOptions, adoptOptions);
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.contain(expected).and.contain('will not match').and.contain('newUrls: true');
    });
  }

  it('is silenced by newUrls', async () => {
    expect(await warningsFor('', byPath, { newUrls: true })).to.eql([]);
  });

  it('is not given when the URLs stay', async () => {
    expect(await warningsFor('/api', {}, { strip: '/api' })).to.eql([]);
  });

  it("says how to keep the router's URLs, and the advice works", async () => {
    expect((await warningsFor('', {}, {}))[0]).to.contain("api({ path: '/' }, block)");
    const router = new Router().get('/users', ok);
    const warnings = await collectWarnings(async () => {
      const send = await serve(({ api, version, adopt }) =>
        api({ path: '/' }, () => version(1, () => adopt(router))),
      );
      expect((await send('GET /users')).status).to.equal(200);
    });
    expect(warnings).to.eql([]);
  });
});
