import Router from '@koa/router';
import { expect } from 'chai';
import Koa from 'koa';
import koaMount from 'koa-mount';
import Koa2 from 'koa2';
import { draw } from '../../../lib/index.js';
import { ROUTERS } from '../../support/routers.js';
import { accept, failure, listen, serve, collectWarnings } from '../../support/serve.js';
import {
  LOGGED_IN,
  V2,
  respondWith,
  login,
  buildBlog,
  adoptInVersion1,
  fetchStatuses,
} from './blog-router.js';

describe('adopt', () => {
  it('lists ordinary rows, with names and guards', async () => {
    const { routes } = await serve(adoptInVersion1(buildBlog()));
    const rows = routes.table({ version: 2 });
    expect(rows.map(({ name, verb, path, to, middleware }) => [name, verb, path, to, ...middleware])).to.eql([
      ['', 'GET', '/api/posts/feed', 'adopted(anonymous)', 'login'],
      ['api_post', 'GET', '/api/posts/:slug', 'adopted(show)', 'login', 'param(slug)'],
      ['', 'PUT', '/api/posts/:slug', 'adopted(anonymous)', 'login', 'param(slug)', 'editor'],
    ]);
    expect(routes.pathFor('api_post', { slug: 'a b' })).to.equal('/api/posts/a%20b');
    expect(routes.recognize({ url: '/API/posts/a.json' }).params).to.eql({ slug: 'a.json' });
  });

  it("writes each release's path syntax as the table does", () => {
    const listPaths = (Kind, ...paths) =>
      draw(({ adopt }) =>
        adopt(paths.reduce((router, path) => router.get(path, respondWith('')), new Kind())),
      )
        .table()
        .map(({ path, constraints }) => [path, ...Object.values(constraints)].join(' '));
    const older = ['/a/:id(\\d+)', '/b/:page?', '/c/(.*)', '/d/:parts*', '/e/:name.:ext?', '/f\\:g'];
    expect(listPaths(ROUTERS[4].Router, ...older)).to.eql([
      '/a/:id /\\d+/',
      '/b(/:page)',
      '/c/*0',
      '/d(/*parts)',
      '/e/:name(.:ext)',
      '/f%3Ag',
    ]);
    expect(listPaths(Router, '/b{/:page}', '/c/*rest', '/d/:"a-b"')).to.eql([
      '/b(/:page)',
      '/c/*rest',
      '/d/:a_b',
    ]);
  });

  it('moves a router to another path, and shows its middleware the old one', async () => {
    const router = new Router({ prefix: '/old' });
    router.use((ctx, next) => (ctx.path === '/old/admin' ? login(ctx, next) : next()));
    router.get('/admin', (ctx) => void (ctx.body = ctx.url));
    let url;
    const send = await serve(
      ({ api, version, adopt }) =>
        api({ versionFrom: { path: true } }, () =>
          version(1, () => adopt(router, { strip: '/old', newUrls: true })),
        ),
      { before: (ctx, next) => next().then(() => (url = ctx.url)) },
    );
    expect((await send('GET /api/v1/admin')).status).to.equal(401);
    expect((await send('GET /api/v1/admin?a=1', LOGGED_IN)).text).to.equal('/old/admin?a=1');
    expect(url).to.equal('/api/v1/admin?a=1');
  });

  it('lets no letter case bypass a use(), even where the router alone does', async () => {
    const router = new Router({ prefix: '/api' }).use(login).get('/admin', respondWith('secret'));
    const alone = await listen(new Koa().use(router.routes()));
    const send = await serve(adoptInVersion1(router));
    expect((await alone('GET /API/admin')).text).to.equal('secret');
    expect((await send('GET /API/admin')).status).to.equal(401);
    expect((await send('GET /API/admin', LOGGED_IN)).text).to.equal('secret');
  });

  it('works outside any API, under koa-mount, on Koa 2, and with a parameter in the prefix', async () => {
    const router = new Router({ prefix: '/:tenant' })
      .use(login)
      .get('/a', (ctx) => void (ctx.body = ctx.params));
    const send = await serve(
      ({ scope, adopt }) => scope(':tenant', () => adopt(router, { strip: '/:tenant' })),
      {
        Host: Koa2,
        wrap: (routes) => koaMount('/app', routes),
      },
    );
    expect((await send('GET /app/acme/A', LOGGED_IN)).json).to.eql({ tenant: 'acme' });
    expect((await send('GET /app/acme/a')).status).to.equal(401);
  });

  it('leaves the body to the app', async () => {
    const router = new Router().post('/api/hook', async (ctx) => {
      ctx.body = Buffer.concat(await ctx.req.toArray()).toString();
    });
    const send = await serve(adoptInVersion1(router));
    expect((await send('POST /api/hook', { 'content-type': 'application/json' }, '{ no')).text).to.equal(
      '{ no',
    );
  });

  it("keeps a router's host, also for a replacement", async () => {
    const router = new Router({ host: 'admin.test' }).get('/api/a', respondWith('old'));
    const send = await serve(adoptInVersion1(router, ({ get }) => get('a', { to: respondWith('new') })));
    expect((await send('GET /api/a', { host: 'admin.test' })).text).to.equal('old');
    expect((await send('GET /api/a', { host: 'admin.test', ...V2 })).text).to.equal('new');
    expect([(await send('GET /api/a')).status, (await send('GET /api/a', V2)).status]).to.eql([404, 404]);
  });

  it("runs a scope's middleware first, and once, and skips what a version skips", async () => {
    const ran = [];
    const [outer, inner] = ['outer', 'inner'].map((name) => (_, next) => {
      ran.push(name);
      return next();
    });
    const router = new Router().use(inner, outer).get('/a', respondWith('a'));
    const send = await serve(({ version, scope, adopt }) => {
      version(1, () => scope({ middleware: outer }, () => adopt(router)));
      version(2, { skipMiddleware: inner });
    });
    await send('GET /a');
    await send('GET /a', accept(2));
    expect(ran).to.eql(['outer', 'inner', 'outer']);
  });

  for (const { kind, Router: Kind } of ROUTERS) {
    it(`leaves the routes of ${kind} that are outside "strip" unversioned, behind their guards`, async () => {
      const router = new Kind()
        .get('/', respondWith('home'))
        .use('/admin', login)
        .get('/admin/:page', respondWith('admin'));
      router.get('/apiary', respondWith('bees')).get('/api/a', respondWith('a'));
      const send = await serve(({ api, version, adopt, cache, inherit }) =>
        api(() => {
          version(1, { sunset: '2020-01-01' }, () =>
            cache({ as: 'all' }, () => adopt(router, { strip: '/api' })),
          );
          version(2, () => inherit({ from: 'all' }));
        }),
      );
      const lines = ['GET /', 'GET /apiary', 'GET /admin/1', 'GET /ADMIN/1', 'GET /api/a', 'GET /api/apiary'];
      expect(await fetchStatuses(send, lines, {})).to.eql([200, 200, 401, 401, 410, 404]);
      const { text, headers } = await send('GET /admin/1', { ...LOGGED_IN, ...accept(9) });
      expect([text, headers['api-version']]).to.eql(['admin', undefined]);
      expect(send.routes.table().filter(({ path }) => path === '/apiary')).to.have.length(1);
    });

    it(`does not take the allowedMethods() of ${kind} for a guard`, async () => {
      const inner = new Kind().get('/a', respondWith('a'));
      const router = new Kind()
        .use('/api', inner.routes(), inner.allowedMethods())
        .get('/api/b', respondWith('b'));
      const routes = draw(adoptInVersion1(router, ({ get }) => get('c', { to: respondWith('c') })));
      expect(await collectWarnings(() => routes.ready())).to.eql([]);
      expect(routes.table().flatMap(({ middleware }) => middleware)).to.eql([]);
    });
  }

  it('refuses a "strip" that is forgotten or fits nothing, and a route outside it that is not apart', () => {
    const adopting = (router, options, middleware) => () =>
      draw(({ api, version, adopt }) => api(() => version(1, { middleware }, () => adopt(router, options))));
    expect(adopting(buildBlog())).to.throw("at /api/api/posts/feed. Write strip: '/api', or strip: ''");
    expect(adopting(buildBlog(), { strip: '' })().table()[0].path).to.equal('/api/api/posts/feed');
    expect(adopting(buildBlog(), { strip: '/v1' })).to.throw(/not under \/v1/);
    const withOne = (path) => new Router().get('/api/a', respondWith('')).get(path, respondWith(''));
    expect(adopting(new Router().get('/a', respondWith('')), { strip: '/api' })).to.throw(
      'no route under /api',
    );
    for (const path of ['/:page', '/*rest', '/a*rest', '/API/b'])
      expect(adopting(withOne(path), { strip: '/api' })).to.throw(`GET ${path}: it is not under /api`);
    expect(adopting(withOne('/admin'), { strip: '/api' }, login)).to.throw('would not guard it');
  });

  it('refuses what it cannot take, by name', async () => {
    const one = (options) => new Router(options).get('/api/a', respondWith(''));
    for (const [router, options, message] of [
      [new Koa(), {}, 'needs a router'],
      [new Router(), {}, 'no routes'],
      [one({ exclusive: true }), {}, '"exclusive"'],
      [one({ routerPath: '/x' }), {}, '"routerPath"'],
      [one().on('not-found', respondWith('')), {}, "on('not-found')"],
      [one().get(/^\/x/, respondWith('')), {}, 'GET /^\\/x/: its path is a RegExp'],
      [one().get('/apiary', respondWith('')), { strip: '/api' }, 'GET /apiary: it is not under /api'],
      [one(), { stirp: '/api' }, 'Did you mean "strip"?'],
      [one(), { contracts: { 'GET /api/b': {} } }, 'Did you mean "GET /api/a"?'],
      [one().get('/api/a', respondWith('')), { contracts: { 'GET /api/a': {} } }, 'declares twice'],
      [one(), { contracts: { 'GET /api/a': { response: {} } } }, 'definePresenter()'],
    ])
      expect(() => draw(({ adopt }) => adopt(router, options)))
        .to.throw(/adopt\.spec\.ts:\d+/)
        .with.property('message')
        .that.contains(message);

    const router = one();
    const routes = draw(({ adopt }) => adopt(router));
    router.use(login);
    expect((await failure(routes.ready())).message).to.contain('changed after adopt(), at use()');
  });
});
