import Router from '@koa/router';
import { expect } from 'chai';
import Koa from 'koa';
import { koaBody } from 'koa-body';
import koaMount from 'koa-mount';
import Koa2 from 'koa2';
import { z } from 'zod';
import { draw } from '../../../lib/index.js';
import { change, definePresenter, defineRequest } from '../../../lib/payloads/index.js';
import { ROUTERS } from '../../support/routers.js';
import { accept, failure, listen, serve, warningsOf } from '../../support/serve.js';

const IN = { authorization: 'ann' };
const V2 = { ...IN, ...accept(2) };

const says = (body) => (ctx) => void (ctx.body = body);
function login(ctx, next) {
  ctx.state.user = ctx.get('authorization');
  if (ctx.state.user) return next();
  ctx.status = 401;
}
const editor = (ctx, next) => (ctx.state.user === 'ann' ? next() : void (ctx.status = 403));

function blog(Kind = Router) {
  const posts = new Kind();
  posts.param('slug', (slug, ctx, next) => {
    ctx.state.post = { slug, title: 'Hello', secret: 'x' };
    return slug === 'none' ? void (ctx.status = 410) : next();
  });
  posts.get('/feed', says('feed'));
  posts.get('post', '/:slug', function show(ctx) {
    ctx.body = ctx.state.post;
  });
  posts.put('/:slug', editor, (ctx) => {
    ctx.body = { ...ctx.state.post, ...ctx.request.body, page: ctx.query.page };
  });
  return new Kind({ prefix: '/api' }).use('/posts', login).use('/posts', posts.routes());
}

/** Version 1 adopts a router, and version 2 has a block. */
const versions =
  (router, second = () => {}, { contracts, changes, ...options } = {}) =>
  ({ api, version, adopt }) =>
    api(options, () => {
      version(1, () => adopt(router, { strip: '/api', contracts }));
      version(2, { changes }, second);
    });

const statusesOf = async (send, lines, headers) =>
  (await Promise.all(lines.map((line) => send(line, headers)))).map(({ status }) => status);

describe('adopt', () => {
  it('gives ordinary rows, with names and guards', async () => {
    const { routes } = await serve(versions(blog()));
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
    const pathsOf = (Kind, ...paths) =>
      draw(({ adopt }) => adopt(paths.reduce((router, path) => router.get(path, says('')), new Kind())))
        .table()
        .map(({ path, constraints }) => [path, ...Object.values(constraints)].join(' '));
    const older = ['/a/:id(\\d+)', '/b/:page?', '/c/(.*)', '/d/:parts*', '/e/:name.:ext?', '/f\\:g'];
    expect(pathsOf(ROUTERS[4].Router, ...older)).to.eql([
      '/a/:id /\\d+/',
      '/b(/:page)',
      '/c/*0',
      '/d(/*parts)',
      '/e/:name(.:ext)',
      '/f%3Ag',
    ]);
    expect(pathsOf(Router, '/b{/:page}', '/c/*rest', '/d/:"a-b"')).to.eql([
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
    expect((await send('GET /api/v1/admin?a=1', IN)).text).to.equal('/old/admin?a=1');
    expect(url).to.equal('/api/v1/admin?a=1');
  });

  it('lets no letter case round a use(), even where the router alone does', async () => {
    const router = new Router({ prefix: '/api' }).use(login).get('/admin', says('secret'));
    const alone = await listen(new Koa().use(router.routes()));
    const send = await serve(versions(router));
    expect((await alone('GET /API/admin')).text).to.equal('secret');
    expect((await send('GET /API/admin')).status).to.equal(401);
    expect((await send('GET /API/admin', IN)).text).to.equal('secret');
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
    expect((await send('GET /app/acme/A', IN)).json).to.eql({ tenant: 'acme' });
    expect((await send('GET /app/acme/a')).status).to.equal(401);
  });

  it('leaves the body to the app', async () => {
    const router = new Router().post('/api/hook', async (ctx) => {
      ctx.body = Buffer.concat(await ctx.req.toArray()).toString();
    });
    const send = await serve(versions(router));
    expect((await send('POST /api/hook', { 'content-type': 'application/json' }, '{ no')).text).to.equal(
      '{ no',
    );
  });

  it("keeps a router's host, also for a replacement", async () => {
    const router = new Router({ host: 'admin.test' }).get('/api/a', says('old'));
    const send = await serve(versions(router, ({ get }) => get('a', { to: says('new') })));
    expect((await send('GET /api/a', { host: 'admin.test' })).text).to.equal('old');
    expect((await send('GET /api/a', { host: 'admin.test', ...V2 })).text).to.equal('new');
    expect([(await send('GET /api/a')).status, (await send('GET /api/a', V2)).status]).to.eql([404, 404]);
  });

  it("runs a scope's middleware first, and once, and skips what a version skips", async () => {
    const ran = [];
    const [outer, inner] = ['outer', 'inner'].map((name) => (_, next) => (ran.push(name), next()));
    const router = new Router().use(inner, outer).get('/a', says('a'));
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
        .get('/', says('home'))
        .use('/admin', login)
        .get('/admin/:page', says('admin'));
      router.get('/apiary', says('bees')).get('/api/a', says('a'));
      const send = await serve(({ api, version, adopt, cache, inherit }) =>
        api(() => {
          version(1, { sunset: '2020-01-01' }, () =>
            cache({ as: 'all' }, () => adopt(router, { strip: '/api' })),
          );
          version(2, () => inherit({ from: 'all' }));
        }),
      );
      const lines = ['GET /', 'GET /apiary', 'GET /admin/1', 'GET /ADMIN/1', 'GET /api/a', 'GET /api/apiary'];
      expect(await statusesOf(send, lines, {})).to.eql([200, 200, 401, 401, 410, 404]);
      const { text, headers } = await send('GET /admin/1', { ...IN, ...accept(9) });
      expect([text, headers['api-version']]).to.eql(['admin', undefined]);
      expect(send.routes.table().filter(({ path }) => path === '/apiary')).to.have.length(1);
    });

    it(`does not take the allowedMethods() of ${kind} for a guard`, async () => {
      const inner = new Kind().get('/a', says('a'));
      const router = new Kind().use('/api', inner.routes(), inner.allowedMethods()).get('/api/b', says('b'));
      const routes = draw(versions(router, ({ get }) => get('c', { to: says('c') })));
      expect(await warningsOf(() => routes.ready())).to.eql([]);
      expect(routes.table().flatMap(({ middleware }) => middleware)).to.eql([]);
    });
  }

  it('refuses a "strip" that is forgotten or fits nothing, and a route outside it that is not apart', () => {
    const adopting = (router, options, middleware) => () =>
      draw(({ api, version, adopt }) => api(() => version(1, { middleware }, () => adopt(router, options))));
    expect(adopting(blog())).to.throw("at /api/api/posts/feed. Write strip: '/api', or strip: ''");
    expect(adopting(blog(), { strip: '' })().table()[0].path).to.equal('/api/api/posts/feed');
    expect(adopting(blog(), { strip: '/v1' })).to.throw(/not under \/v1/);
    const withOne = (path) => new Router().get('/api/a', says('')).get(path, says(''));
    expect(adopting(new Router().get('/a', says('')), { strip: '/api' })).to.throw('no route under /api');
    for (const path of ['/:page', '/*rest', '/a*rest', '/API/b'])
      expect(adopting(withOne(path), { strip: '/api' })).to.throw(`GET ${path}: it is not under /api`);
    expect(adopting(withOne('/admin'), { strip: '/api' }, login)).to.throw('would not guard it');
  });

  it('refuses what it cannot take, by name', async () => {
    const one = (options) => new Router(options).get('/api/a', says(''));
    for (const [router, options, message] of [
      [new Koa(), {}, 'needs a router'],
      [new Router(), {}, 'no routes'],
      [one({ exclusive: true }), {}, '"exclusive"'],
      [one({ routerPath: '/x' }), {}, '"routerPath"'],
      [one().on('not-found', says('')), {}, "on('not-found')"],
      [one().get(/^\/x/, says('')), {}, 'GET /^\\/x/: its path is a RegExp'],
      [one().get('/apiary', says('')), { strip: '/api' }, 'GET /apiary: it is not under /api'],
      [one(), { stirp: '/api' }, 'Did you mean "strip"?'],
      [one(), { contracts: { 'GET /api/b': {} } }, 'Did you mean "GET /api/a"?'],
      [one().get('/api/a', says('')), { contracts: { 'GET /api/a': {} } }, 'declares twice'],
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

  describe('with a later version', () => {
    for (const { kind, Router: Kind } of ROUTERS) {
      it(`keeps the guards of ${kind} before a replacement, and names the route for counters`, async () => {
        const to = (ctx) => void (ctx.body = { id: ctx.params.id, loaded: ctx.state.post.slug });
        const counted = [];
        const send = await serve(
          versions(
            blog(Kind).use((_, next) => next()),
            ({ put, get, removed }) => {
              put('posts/:id', { to });
              removed({ status: 410 }, () => get('posts/feed'));
            },
          ),
          { before: (ctx, next) => next().then(() => counted.push(ctx._matchedRoute)) },
        );
        const lines = ['PUT /api/posts/a', 'PUT /API/POSTS/a/', 'PUT /api/posts/a.json'];
        for (const line of lines) expect((await send(line, V2)).json).to.eql({ id: 'a', loaded: 'a' });
        expect(await statusesOf(send, lines, accept(2))).to.eql([401, 401, 401]);
        expect(await statusesOf(send, lines, { ...V2, authorization: 'bob' })).to.eql([403, 403, 403]);
        expect((await send('PUT /api/posts/none', V2)).status).to.equal(410);
        const feeds = ['GET /api/posts/feed', 'HEAD /api/posts/FEED/'];
        expect(await statusesOf(send, feeds, V2)).to.eql([410, 410]);
        expect(await statusesOf(send, [...feeds, 'GET /api/posts/a'], IN)).to.eql([200, 200, 200]);
        expect(new Set(counted)).to.eql(new Set(['/api/posts/:id', '/api/posts/feed', '/api/posts/:slug']));
      });
    }

    it('keeps the guards of a router that is inherited, or shared by all versions', async () => {
      const first = ({ adopt }) => adopt(blog(), { strip: '/api' });
      const second = ({ get }) => get('posts/:slug', { to: says('new') });
      const inherited = ({ version, cache, inherit }) => {
        version(1, () => cache({ as: 'v1' }, first));
        version(2, (dsl) => (inherit({ from: 'v1' }), second(dsl)));
      };
      const shared = (dsl) => (first(dsl), dsl.version(1), dsl.version(2, second));
      for (const block of [inherited, shared]) {
        const send = await serve(({ api }) => api(block));
        expect(await statusesOf(send, ['GET /api/posts/a', 'GET /api/posts/feed'], accept(2))).to.eql([
          401, 401,
        ]);
        expect((await send('GET /api/posts/a', V2)).text).to.equal('new');
        expect((await send('GET /api/posts/feed', V2)).text).to.equal('feed');
      }
    });

    it('removes a whole router', async () => {
      const router = blog();
      const send = await serve(
        versions(router, ({ removed, adopt }) => removed(() => adopt(router, { strip: '/api' }))),
      );
      expect(send.routes.table({ version: 2 })).to.eql([]);
      expect((await send('GET /API/posts/a', V2)).json.code).to.equal('route_removed');
    });

    it('drops guards only when told to', async () => {
      const send = await serve(
        versions(blog(), ({ get, put }) => {
          get('posts/feed', { to: says('open'), middleware: [] });
          get('posts/:slug', { to: says('public'), skipMiddleware: login });
          put('posts/:slug', { to: says('any user'), skipMiddleware: editor });
        }),
      );
      const lines = ['GET /api/posts/feed', 'GET /api/posts/a', 'GET /api/posts/none', 'PUT /api/posts/a'];
      expect(await statusesOf(send, lines, accept(2))).to.eql([200, 200, 410, 401]);
      expect((await send('PUT /api/posts/a', { ...V2, authorization: 'bob' })).text).to.equal('any user');
    });

    it('never lends what one route skips to another', async () => {
      const open = ({ get }) => get('posts/:slug', { to: says('public'), skipMiddleware: login });
      const send = await serve(versions(blog(), open));
      const lines = ['GET /api/posts/feed', 'GET /api/posts/feed.json', 'GET /api/posts/FEED.json'];
      expect(await statusesOf(send, lines, accept(2))).to.eql([401, 401, 401]);
    });

    it("runs a replacement's own middleware after the router's, and its controller", async () => {
      const send = await serve(
        versions(blog(), ({ resources }) =>
          resources('posts', { only: 'show', middleware: [login, editor] }),
        ),
        { controllers: { 'api/v2/posts': { show: (ctx) => ({ slug: ctx.state.post.slug }) } } },
      );
      expect((await send('GET /api/posts/a', V2)).json).to.eql({ slug: 'a' });
      expect((await send('GET /api/posts/a', { ...V2, authorization: 'bob' })).status).to.equal(403);
      expect((await send('GET /api/posts/feed', V2)).text).to.equal('feed');
    });

    it('takes a route that only passes requests on for a guard', async () => {
      const router = new Router({ prefix: '/api' }).all('/admin/*rest', login).all('/me', login);
      router.get('/admin/a', says('a')).get('/admin/b', says('b')).get('/me', says('me'));
      const send = await serve(
        versions(router, ({ get, post, removed }) => {
          get('admin/a', { to: says('new') });
          post('me', { to: says('new') });
          removed(() => get('admin/b'));
        }),
      );
      expect(await statusesOf(send, ['GET /api/admin/a', 'POST /api/me'], accept(2))).to.eql([401, 401]);
      expect((await send('GET /api/ADMIN/A', V2)).text).to.equal('new');
      expect((await send('POST /api/me', V2)).text).to.equal('new');
      expect((await send('GET /api/admin/b', V2)).json.code).to.equal('route_removed');
    });

    it('leads next() to what the version has in a later route’s place', async () => {
      const router = new Router({ prefix: '/api' }).get('/:page', (_, next) => next());
      router.get('/a', says('a')).get('/b', says('b'));
      const send = await serve(
        versions(router, ({ get, removed }) => {
          get('a', { to: says('new') });
          removed(() => get('b'));
        }),
      );
      expect((await send('GET /api/a', V2)).text).to.equal('new');
      expect((await send('GET /api/b', V2)).json.code).to.equal('route_removed');
      expect((await send('GET /api/b')).text).to.equal('b');
    });

    it('refuses a route that takes the place of one whose guards it cannot keep', () => {
      const open = new Router().get('/api/posts/feed', says('open'));
      const second = ({ adopt }) => adopt(open, { strip: '/api' });
      expect(() => draw(versions(blog(), second))).to.throw(/GET \/api\/posts\/feed would lose .*: login\./);
      draw(versions(blog(), ({ scope }) => scope({ middleware: login }, second)));

      const digits = new ROUTERS[4].Router().get('/api/:id(\\d+)', login, says(''));
      expect(() => draw(versions(digits, ({ get }) => get(':id', { to: says('') })))).to.throw(
        'Give it the same constraints as /api/:id(\\d+)',
      );
      const twice = new Router().get('/api/a', login).get('/api/a', says(''));
      expect(() => draw(versions(twice, ({ get }) => get('a', { to: says('') })))).to.throw('declares twice');
    });

    it("refuses a method that reaches a replacement's code without its guards", async () => {
      const update = says('new');
      const boot = (second) =>
        draw({ controllers: { 'api/v2/posts': { update } } }, versions(blog(), second)).ready();
      const withPatch = (options) => (dsl) => {
        dsl.put('posts/:id', { to: update });
        dsl.patch('posts/:id', { to: update, ...options });
      };
      const problemOf = async (second) => {
        let error;
        await warningsOf(async () => (error = await failure(boot(second))));
        return error.message;
      };
      expect(await problemOf(({ resources }) => resources('posts', { only: 'update' }))).to.match(
        /PATCH \/api\/posts\/:id.* same code as PUT.*: login, param\(slug\) and editor\./,
      );
      for (const via of [['put', 'post'], 'all'])
        expect(await problemOf(({ match }) => match('posts/:id', { to: update, via }))).to.contain(
          'same code as',
        );
      expect(await problemOf(withPatch({ middleware: login }))).to.contain(':slug: editor.');
      await boot(withPatch({ middleware: [login, editor] }));
      await boot(withPatch({ middleware: [] }));
    });

    it('warns of a handler that moves to a new path without its guards', async () => {
      const show = says('mine');
      const router = new Router().get('/api/me', login, show);
      const warningsFor = (options) =>
        warningsOf(() =>
          draw(versions(router, ({ get }) => get('profile', { to: show, ...options }))).ready(),
        );
      expect((await warningsFor()).join()).to.match(/handler of the adopted GET \/api\/me.*: login\./);
      expect(await warningsFor({ middleware: login })).to.eql([]);
    });

    it('warns of a new route under a use() that does not run for it', async () => {
      const warningsFor = (options) =>
        warningsOf(() =>
          draw(versions(blog(), ({ post }) => post('posts', { to: says(''), ...options }))).ready(),
        );
      expect((await warningsFor()).join()).to.match(/POST \/api\/posts.* runs without .*: login\./);
      expect(await warningsFor({ middleware: login })).to.eql([]);
    });
  });

  describe('with contracts and changes', () => {
    const Post = definePresenter('Post', ({ field }) => {
      field('title', { before: 2 });
      field('headline', { since: 2, source: 'title' });
      field('page');
    });
    const Update = defineRequest('Update', {
      1: { schema: z.object({ title: z.string() }) },
      2: { schema: z.object({ headline: z.string() }), map: { headline: 'title' } },
    });
    const Paging = defineRequest('Paging', { 1: { schema: z.object({ page: z.number().default(1) }) } });
    const contracts = { 'PUT /api/posts/:slug': { request: Update, query: Paging, response: Post } };

    for (const { kind, Router: Kind } of ROUTERS) {
      it(`validates, maps and presents round a handler of ${kind}, after its guards`, async () => {
        const send = await serve(versions(blog(Kind), undefined, { contracts }), { before: koaBody() });
        const line = 'PUT /api/posts/a?page=3';
        expect((await send(line, IN, { title: 'A' })).json).to.eql({ title: 'A', page: 3 });
        expect((await send(line, V2, { headline: 'B' })).json).to.eql({ headline: 'B', page: 3 });
        expect((await send(line, V2, { title: 'A' })).status).to.equal(422);
        expect((await send(line, accept(2), {})).status).to.equal(401);
        expect((await send(line, { authorization: 'bob' }, {})).status).to.equal(403);
      });
    }

    it('warns when only one path of an array has a contract', async () => {
      const router = new Router().get(['/api/user', '/api/me'], says({ slug: 'a', secret: 'x' }));
      const response = definePresenter('User', ({ field }) => field('slug'));
      const adopting = (more) =>
        versions(router, undefined, { contracts: { 'GET /api/user': { response }, ...more } });
      expect((await warningsOf(() => draw(adopting()).ready())).join()).to.contain(
        '"GET /api/me" has the handler of "GET /api/user", but not its contract',
      );
      expect(await warningsOf(() => draw(adopting({ 'GET /api/me': {} })).ready())).to.eql([]);
      expect((await (await serve(adopting({ 'GET /api/me': {} })))('GET /api/me')).json.secret).to.equal('x');
    });

    it("reads a body that the app's parser passed over", async () => {
      const send = await serve(versions(blog(), undefined, { contracts }), { before: koaBody() });
      const type = { ...IN, 'content-type': 'application/vnd.acme+json; version=2' };
      expect((await send('PUT /api/posts/a', type, { headline: 'B' })).json).to.eql({
        headline: 'B',
        page: 1,
      });
    });

    const cents = change({
      description: 'Cents.',
      request: (body) => ({ ...body, amount: body.amount * 100 }),
    });
    const envelope = change({
      description: 'No envelope.',
      routes: 'POST /api/pay',
      response: (body) => ({ data: body }),
    });
    const paying = (first, options) => {
      const router = new Router({ prefix: '/api' }).use(koaBody()).post('/:any', first);
      router.post('/pay', (ctx) => void (ctx.body = ctx.request.body));
      return serve(versions(router, undefined, { changes: [cents, envelope], ...options }));
    };

    it('applies the changes of the route that answers, once, to a body that the router parsed', async () => {
      const send = await paying((_, next) => next());
      expect((await send('POST /api/pay', {}, { amount: 2 })).json).to.eql({ data: { amount: 200 } });
      expect((await send('POST /api/pay', V2, { amount: 2 })).json).to.eql({ amount: 2 });
    });

    it('keeps what an earlier route took out of the input, or else fails', async () => {
      const filter = (ctx, next) => (delete ctx.request.body.admin, next());
      const body = { amount: 2, admin: true };
      expect((await (await paying(filter))('POST /api/pay', {}, body)).json).to.eql({
        data: { amount: 200 },
      });

      const own = change({ description: 'Own.', routes: 'POST /api/pay', request: (body) => body });
      const send = await paying(filter, { changes: [cents, own] });
      expect((await send('POST /api/pay', {}, body)).status).to.equal(500);
      expect(send.errors[0].message).to.contain('Make the first a use()');
    });

    it('shows a guard route the input as it was sent, and converts it afterwards', async () => {
      const router = new Router().use(koaBody());
      router.all('/api/*rest', (ctx, next) => (delete ctx.request.body.admin, next()));
      router.post('/api/pay', (ctx) => void (ctx.body = ctx.request.body));
      const own = change({ description: 'Own.', routes: 'POST /api/pay', request: (body) => body });
      const send = await serve(versions(router, undefined, { changes: [cents, own] }));
      expect((await send('POST /api/pay', {}, { amount: 2, admin: true })).json).to.eql({ amount: 200 });
    });

    it("never sends a row that the router's middleware sets in the handler's place", async () => {
      const row = { slug: 'a', secret: 'x' };
      const response = definePresenter('Row', ({ field }) => field('slug'));
      const answerOf = async (router) => {
        const send = await serve(versions(router, undefined, { contracts: { 'GET /api/a': { response } } }));
        const { status, text } = await send('GET /api/a');
        return status === 200 ? JSON.parse(text) : status;
      };
      const under = (middleware, handler) => new Router().use(middleware).get('/api/a', handler);
      const pass = (_, next) => next();
      const wrap = async (ctx, next) => {
        const returned = await next().catch(() => 'failed');
        ctx.body = { data: ctx.body ?? ctx.state.row ?? returned };
        ctx.status = 200;
      };
      expect(await answerOf(under(wrap, (ctx) => void (ctx.state.row = row)))).to.equal(500);
      expect(await answerOf(under(wrap, () => row))).to.equal(500);
      const asText = (ctx) => void Object.assign(ctx, { type: 'json', body: JSON.stringify(row) });
      expect(await answerOf(under(pass, asText))).to.equal(500);
      expect(await answerOf(new Router().get('/api/a', pass).use(says(row)))).to.equal(500);

      expect(await answerOf(under(wrap, says(row)))).to.eql({ data: { slug: 'a' } });
      expect(await answerOf(under(wrap, says(undefined)))).to.eql({});
      expect(await answerOf(under(wrap, (ctx) => ctx.throw(400)))).to.eql({ data: 'failed' });
      expect(await answerOf(under(pass, () => row))).to.equal(404);
      expect(await answerOf(new Router().get('/api/a', pass).get('/api/:other', says(row)))).to.eql(row);
    });

    it('never sends a row that was set before the last function', async () => {
      const early = (ctx, next) => ((ctx.body = { title: 'A', secret: 'x' }), next());
      const router = new Router().get('/api/a', early, () => {});
      const send = await serve(
        versions(router, undefined, { contracts: { 'GET /api/a': { response: Post } } }),
      );
      expect((await send('GET /api/a')).status).to.equal(500);
      expect(send.errors[0].message).to.contain('Make the function that sets ctx.body the last');
    });
  });
});

describe('mount', () => {
  for (const { kind, Router: Kind } of ROUTERS) {
    it(`serves a router of ${kind}, and names the whole pattern`, async () => {
      const inner = new Kind().get('/:id', (ctx, next) => ((ctx.body = ctx.params.id), next()));
      inner.use((_, next) => next());
      const later = new Kind().get('/api/jobs/a/b', says('later'));
      let pattern;
      const send = await serve(
        ({ api, version, mount }) => api(() => version(1, () => mount(inner.routes(), { at: 'jobs' }))),
        { before: (ctx, next) => next().then(() => (pattern = ctx._matchedRoute)), after: later.routes() },
      );
      expect([(await send('GET /api/jobs/7')).text, pattern]).to.eql(['7', '/api/jobs/:id']);
      expect([(await send('GET /api/jobs/a/b')).text, pattern]).to.eql(['later', '/api/jobs/a/b']);
    });
  }
});
