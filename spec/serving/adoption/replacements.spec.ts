import Router from '@koa/router';
import { expect } from 'chai';
import { draw } from '../../../lib/index.js';
import { ROUTERS } from '../../support/routers.js';
import { accept, failure, serve, collectWarnings } from '../../support/serve.js';
import {
  LOGGED_IN,
  V2,
  respondWith,
  login,
  editor,
  buildBlog,
  adoptInVersion1,
  fetchStatuses,
} from './blog-router.js';

describe('adopt, with a later version', () => {
  for (const { kind, Router: Kind } of ROUTERS) {
    it(`keeps the guards of ${kind} before a replacement, and names the route for counters`, async () => {
      const to = (ctx) => void (ctx.body = { id: ctx.params.id, loaded: ctx.state.post.slug });
      const counted = [];
      const send = await serve(
        adoptInVersion1(
          buildBlog(Kind).use((_, next) => next()),
          ({ put, get, removed }) => {
            put('posts/:id', { to });
            removed({ status: 410 }, () => get('posts/feed'));
          },
        ),
        { before: (ctx, next) => next().then(() => counted.push(ctx._matchedRoute)) },
      );
      const lines = ['PUT /api/posts/a', 'PUT /API/POSTS/a/', 'PUT /api/posts/a.json'];
      for (const line of lines) expect((await send(line, V2)).json).to.eql({ id: 'a', loaded: 'a' });
      expect(await fetchStatuses(send, lines, accept(2))).to.eql([401, 401, 401]);
      expect(await fetchStatuses(send, lines, { ...V2, authorization: 'bob' })).to.eql([403, 403, 403]);
      expect((await send('PUT /api/posts/none', V2)).status).to.equal(410);
      const feeds = ['GET /api/posts/feed', 'HEAD /api/posts/FEED/'];
      expect(await fetchStatuses(send, feeds, V2)).to.eql([410, 410]);
      expect(await fetchStatuses(send, [...feeds, 'GET /api/posts/a'], LOGGED_IN)).to.eql([200, 200, 200]);
      expect(new Set(counted)).to.eql(new Set(['/api/posts/:id', '/api/posts/feed', '/api/posts/:slug']));
    });
  }

  it('keeps the guards of a router that is inherited, or shared by all versions', async () => {
    const first = ({ adopt }) => adopt(buildBlog(), { strip: '/api' });
    const second = ({ get }) => get('posts/:slug', { to: respondWith('new') });
    const inherited = ({ version, cache, inherit }) => {
      version(1, () => cache({ as: 'v1' }, first));
      version(2, (dsl) => (inherit({ from: 'v1' }), second(dsl)));
    };
    const shared = (dsl) => (first(dsl), dsl.version(1), dsl.version(2, second));
    for (const block of [inherited, shared]) {
      const send = await serve(({ api }) => api(block));
      expect(await fetchStatuses(send, ['GET /api/posts/a', 'GET /api/posts/feed'], accept(2))).to.eql([
        401, 401,
      ]);
      expect((await send('GET /api/posts/a', V2)).text).to.equal('new');
      expect((await send('GET /api/posts/feed', V2)).text).to.equal('feed');
    }
  });

  it('removes a whole router', async () => {
    const router = buildBlog();
    const send = await serve(
      adoptInVersion1(router, ({ removed, adopt }) => removed(() => adopt(router, { strip: '/api' }))),
    );
    expect(send.routes.table({ version: 2 })).to.eql([]);
    expect((await send('GET /API/posts/a', V2)).json.code).to.equal('route_removed');
  });

  it('drops guards only when told to', async () => {
    const send = await serve(
      adoptInVersion1(buildBlog(), ({ get, put }) => {
        get('posts/feed', { to: respondWith('open'), middleware: [] });
        get('posts/:slug', { to: respondWith('public'), skipMiddleware: login });
        put('posts/:slug', { to: respondWith('any user'), skipMiddleware: editor });
      }),
    );
    const lines = ['GET /api/posts/feed', 'GET /api/posts/a', 'GET /api/posts/none', 'PUT /api/posts/a'];
    expect(await fetchStatuses(send, lines, accept(2))).to.eql([200, 200, 410, 401]);
    expect((await send('PUT /api/posts/a', { ...V2, authorization: 'bob' })).text).to.equal('any user');
  });

  it("does not apply one route's skipMiddleware to another", async () => {
    const open = ({ get }) => get('posts/:slug', { to: respondWith('public'), skipMiddleware: login });
    const send = await serve(adoptInVersion1(buildBlog(), open));
    const lines = ['GET /api/posts/feed', 'GET /api/posts/feed.json', 'GET /api/posts/FEED.json'];
    expect(await fetchStatuses(send, lines, accept(2))).to.eql([401, 401, 401]);
  });

  it("runs a replacement's own middleware after the router's, and its controller", async () => {
    const send = await serve(
      adoptInVersion1(buildBlog(), ({ resources }) =>
        resources('posts', { only: 'show', middleware: [login, editor] }),
      ),
      { controllers: { 'api/v2/posts': { show: (ctx) => ({ slug: ctx.state.post.slug }) } } },
    );
    expect((await send('GET /api/posts/a', V2)).json).to.eql({ slug: 'a' });
    expect((await send('GET /api/posts/a', { ...V2, authorization: 'bob' })).status).to.equal(403);
    expect((await send('GET /api/posts/feed', V2)).text).to.equal('feed');
  });

  it('treats a route that only passes requests on as a guard', async () => {
    const router = new Router({ prefix: '/api' }).all('/admin/*rest', login).all('/me', login);
    router.get('/admin/a', respondWith('a')).get('/admin/b', respondWith('b')).get('/me', respondWith('me'));
    const send = await serve(
      adoptInVersion1(router, ({ get, post, removed }) => {
        get('admin/a', { to: respondWith('new') });
        post('me', { to: respondWith('new') });
        removed(() => get('admin/b'));
      }),
    );
    expect(await fetchStatuses(send, ['GET /api/admin/a', 'POST /api/me'], accept(2))).to.eql([401, 401]);
    expect((await send('GET /api/ADMIN/A', V2)).text).to.equal('new');
    expect((await send('POST /api/me', V2)).text).to.equal('new');
    expect((await send('GET /api/admin/b', V2)).json.code).to.equal('route_removed');
  });

  it("passes next() on to the version's replacement for a later route", async () => {
    const router = new Router({ prefix: '/api' }).get('/:page', (_, next) => next());
    router.get('/a', respondWith('a')).get('/b', respondWith('b'));
    const send = await serve(
      adoptInVersion1(router, ({ get, removed }) => {
        get('a', { to: respondWith('new') });
        removed(() => get('b'));
      }),
    );
    expect((await send('GET /api/a', V2)).text).to.equal('new');
    expect((await send('GET /api/b', V2)).json.code).to.equal('route_removed');
    expect((await send('GET /api/b')).text).to.equal('b');
  });

  it('refuses a route that overrides one whose guards it cannot keep', () => {
    const open = new Router().get('/api/posts/feed', respondWith('open'));
    const second = ({ adopt }) => adopt(open, { strip: '/api' });
    expect(() => draw(adoptInVersion1(buildBlog(), second))).to.throw(
      /GET \/api\/posts\/feed would lose .*: login\./,
    );
    draw(adoptInVersion1(buildBlog(), ({ scope }) => scope({ middleware: login }, second)));

    const digits = new ROUTERS[4].Router().get('/api/:id(\\d+)', login, respondWith(''));
    expect(() => draw(adoptInVersion1(digits, ({ get }) => get(':id', { to: respondWith('') })))).to.throw(
      'Give it the same constraints as /api/:id(\\d+)',
    );
    const twice = new Router().get('/api/a', login).get('/api/a', respondWith(''));
    expect(() => draw(adoptInVersion1(twice, ({ get }) => get('a', { to: respondWith('') })))).to.throw(
      'declares twice',
    );
  });

  it("refuses a method that reaches a replacement's code without its guards", async () => {
    const update = respondWith('new');
    const boot = (second) =>
      draw({ controllers: { 'api/v2/posts': { update } } }, adoptInVersion1(buildBlog(), second)).ready();
    const withPatch = (options) => (dsl) => {
      dsl.put('posts/:id', { to: update });
      dsl.patch('posts/:id', { to: update, ...options });
    };
    const findProblem = async (second) => {
      let error;
      await collectWarnings(async () => (error = await failure(boot(second))));
      return error.message;
    };
    expect(await findProblem(({ resources }) => resources('posts', { only: 'update' }))).to.match(
      /PATCH \/api\/posts\/:id.* same code as PUT.*: login, param\(slug\) and editor\./,
    );
    for (const via of [['put', 'post'], 'all'])
      expect(await findProblem(({ match }) => match('posts/:id', { to: update, via }))).to.contain(
        'same code as',
      );
    expect(await findProblem(withPatch({ middleware: login }))).to.contain(':slug: editor.');
    await boot(withPatch({ middleware: [login, editor] }));
    await boot(withPatch({ middleware: [] }));
  });

  it('warns of a handler that moves to a new path without its guards', async () => {
    const show = respondWith('mine');
    const router = new Router().get('/api/me', login, show);
    const warningsFor = (options) =>
      collectWarnings(() =>
        draw(adoptInVersion1(router, ({ get }) => get('profile', { to: show, ...options }))).ready(),
      );
    expect((await warningsFor()).join()).to.match(/handler of the adopted GET \/api\/me.*: login\./);
    expect(await warningsFor({ middleware: login })).to.eql([]);
  });

  it('warns of a new route under a use() that does not run for it', async () => {
    const warningsFor = (options) =>
      collectWarnings(() =>
        draw(
          adoptInVersion1(buildBlog(), ({ post }) => post('posts', { to: respondWith(''), ...options })),
        ).ready(),
      );
    expect((await warningsFor()).join()).to.match(/POST \/api\/posts.* runs without .*: login\./);
    expect(await warningsFor({ middleware: login })).to.eql([]);
  });
});
