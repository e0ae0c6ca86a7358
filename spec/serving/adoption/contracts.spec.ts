import Router from '@koa/router';
import { expect } from 'chai';
import { koaBody } from 'koa-body';
import { z } from 'zod';
import { draw } from '../../../lib/index.js';
import { change, definePresenter, defineRequest } from '../../../lib/payloads/index.js';
import { ROUTERS } from '../../support/routers.js';
import { accept, serve, collectWarnings } from '../../support/serve.js';
import { LOGGED_IN, V2, respondWith, buildBlog, adoptInVersion1 } from './blog-router.js';

describe('adopt, with contracts and changes', () => {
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
    it(`validates, maps and presents around a handler of ${kind}, after its guards`, async () => {
      const send = await serve(adoptInVersion1(buildBlog(Kind), undefined, { contracts }), {
        before: koaBody(),
      });
      const line = 'PUT /api/posts/a?page=3';
      expect((await send(line, LOGGED_IN, { title: 'A' })).json).to.eql({ title: 'A', page: 3 });
      expect((await send(line, V2, { headline: 'B' })).json).to.eql({ headline: 'B', page: 3 });
      expect((await send(line, V2, { title: 'A' })).status).to.equal(422);
      expect((await send(line, accept(2), {})).status).to.equal(401);
      expect((await send(line, { authorization: 'bob' }, {})).status).to.equal(403);
    });
  }

  it('warns when only one path of an array has a contract', async () => {
    const router = new Router().get(['/api/user', '/api/me'], respondWith({ slug: 'a', secret: 'x' }));
    const response = definePresenter('User', ({ field }) => field('slug'));
    const adopting = (more) =>
      adoptInVersion1(router, undefined, { contracts: { 'GET /api/user': { response }, ...more } });
    expect((await collectWarnings(() => draw(adopting()).ready())).join()).to.contain(
      '"GET /api/me" has the handler of "GET /api/user", but not its contract',
    );
    expect(await collectWarnings(() => draw(adopting({ 'GET /api/me': {} })).ready())).to.eql([]);
    expect((await (await serve(adopting({ 'GET /api/me': {} })))('GET /api/me')).json.secret).to.equal('x');
  });

  it("reads a body that the app's parser passed over", async () => {
    const send = await serve(adoptInVersion1(buildBlog(), undefined, { contracts }), { before: koaBody() });
    const type = { ...LOGGED_IN, 'content-type': 'application/vnd.acme+json; version=2' };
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
    return serve(adoptInVersion1(router, undefined, { changes: [cents, envelope], ...options }));
  };

  it('applies the changes of the route that responds, once, to a body that the router parsed', async () => {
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
    const send = await serve(adoptInVersion1(router, undefined, { changes: [cents, own] }));
    expect((await send('POST /api/pay', {}, { amount: 2, admin: true })).json).to.eql({ amount: 200 });
  });

  it("never sends a row that the router's middleware sets instead of the handler", async () => {
    const row = { slug: 'a', secret: 'x' };
    const response = definePresenter('Row', ({ field }) => field('slug'));
    const fetchResponse = async (router) => {
      const send = await serve(
        adoptInVersion1(router, undefined, { contracts: { 'GET /api/a': { response } } }),
      );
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
    expect(await fetchResponse(under(wrap, (ctx) => void (ctx.state.row = row)))).to.equal(500);
    expect(await fetchResponse(under(wrap, () => row))).to.equal(500);
    const asText = (ctx) => void Object.assign(ctx, { type: 'json', body: JSON.stringify(row) });
    expect(await fetchResponse(under(pass, asText))).to.equal(500);
    expect(await fetchResponse(new Router().get('/api/a', pass).use(respondWith(row)))).to.equal(500);

    expect(await fetchResponse(under(wrap, respondWith(row)))).to.eql({ data: { slug: 'a' } });
    expect(await fetchResponse(under(wrap, respondWith(undefined)))).to.eql({});
    expect(await fetchResponse(under(wrap, (ctx) => ctx.throw(400)))).to.eql({ data: 'failed' });
    expect(await fetchResponse(under(pass, () => row))).to.equal(404);
    expect(await fetchResponse(new Router().get('/api/a', pass).get('/api/:other', respondWith(row)))).to.eql(
      row,
    );
  });

  it('never sends a row that was set before the last function', async () => {
    const early = (ctx, next) => {
      ctx.body = { title: 'A', secret: 'x' };
      return next();
    };
    const router = new Router().get('/api/a', early, () => {});
    const send = await serve(
      adoptInVersion1(router, undefined, { contracts: { 'GET /api/a': { response: Post } } }),
    );
    expect((await send('GET /api/a')).status).to.equal(500);
    expect(send.errors[0].message).to.contain('Make the function that sets ctx.body the last');
  });
});
