import { Readable } from 'node:stream';
import { expect } from 'chai';
import Koa2 from 'koa2';
import { ApiError, draw, problemDetails } from '../../../lib/index.js';
import { change } from '../../../lib/payloads/index.js';
import { accept, serve } from '../../support/serve.js';

describe('change', () => {
  const cached = Object.freeze({ data: Object.freeze({ title: 'a', at: new Date(0) }) });
  const posts = {
    index: (ctx) => ({ data: { query: ctx.query, url: ctx.url } }),
    show: (ctx) =>
      ({ cached, stream: Readable.from(['s']), buffer: Buffer.from('b') })[ctx.params.id] ??
      Promise.reject(new ApiError(404, 'Gone.')),
    create: (ctx) => ((ctx.status = 201), { data: ctx.request.body }),
    destroy: () => {},
  };
  const renamed = change({
    description: 'name is now title.',
    routes: ['posts#create', 'GET /posts/:x'],
    request: ({ post }) => ({ title: post.name }),
    response(body) {
      if (body.title) body.name = body.title;
      delete body.title;
    },
  });
  const paged = change({
    description: 'p is now page.',
    routes: 'posts',
    query: ({ p }) => ({ page: p }),
    status: { 201: 200, 204: 200 },
  });
  const wrapped = change({
    description: 'Wrapped.',
    response: async (body, ctx) => (ctx.status < 400 ? body.data : { error: body.code }),
  });

  const start = (host = {}) =>
    serve(
      ({ version, resources }) => {
        version(1, () => resources('posts'));
        version(2, { changes: [renamed, paged] });
        version('beta', { changes: wrapped });
      },
      { controllers: { posts }, ...host },
    );

  it('upgrades the request and downgrades the response through each later version', async () => {
    const send = await start();
    const sent = [
      [1, { post: { name: 'a' } }],
      [2, { title: 'a' }],
      ['beta', { title: 'a' }],
    ];
    const responses = await Promise.all(
      sent.map(([version, body]) => send('POST /posts', accept(version), body)),
    );
    expect(responses.map(({ status, json }) => [status, json])).to.deep.equal([
      [200, { name: 'a' }],
      [201, { title: 'a' }],
      [201, { data: { title: 'a' } }],
    ]);
  });

  it('upgrades the query without rewriting the URL, and changes a status that has no body', async () => {
    const send = await start();
    expect((await send('GET /posts?p=2')).json).to.deep.equal({ query: { page: '2' }, url: '/posts?p=2' });
    expect(await send('DELETE /posts/1')).to.include({ status: 200, text: '' });
  });

  it('never changes an object that the app keeps, and leaves streams and buffers alone', async () => {
    const send = await start();
    const texts = await Promise.all(
      ['cached', 'stream', 'buffer'].map(async (id) => (await send(`GET /posts/${id}`)).text),
    );
    expect(texts).to.deep.equal(['{"at":"1970-01-01T00:00:00.000Z","name":"a"}', 's', 'b']);
  });

  it("reshapes the app's errors and the library's refusals", async () => {
    const send = await start();
    expect([(await send('GET /posts/9')).json, (await send('PUT /posts')).json]).to.deep.equal([
      { error: 'not_found' },
      { error: 'method_not_allowed' },
    ]);
  });

  it('keeps the type of an error on Koa 2, and a raw request body as it is', async () => {
    const send = await start({
      Host: Koa2,
      before: (ctx, next) => ((ctx.request.body = Buffer.from('hi')), next()),
    });
    expect((await send('GET /posts/9')).headers['content-type']).to.contain('problem+json');
    expect((await send('POST /posts')).json).to.deep.equal(Buffer.from('hi').toJSON());
  });

  it('responds with 422 to a body that a change cannot read', async () => {
    const send = await start();
    for (const body of ['{}', '['.repeat(20_000) + ']'.repeat(20_000)]) {
      expect((await send('POST /posts', { 'content-type': 'application/json' }, body)).status).to.equal(422);
    }
  });

  describe('on every kind of response', () => {
    const older = change({
      description: 'Errors are problems, tokens are wrapped, and 401 is 403.',
      response: (body, ctx) => (ctx.status < 400 ? body.data : { ...body, passes: (body.passes ?? 0) + 1 }),
      status: { 403: 401 },
    });
    const answering = (to, { changes = older, middleware, ...host } = {}) =>
      serve(
        ({ version, get }) => [version(1, () => get('a', { to, middleware })), version(2, { changes })],
        host,
      ).then((send) => send('GET /a'));

    for (const [how, to, options] of [
      ['an ApiError', () => Promise.reject(new ApiError(403))],
      ['a thrown error, under problemDetails()', (ctx) => ctx.throw(403), { before: problemDetails() }],
      [
        'a thrown error, with problemDetails() on the route',
        (ctx) => ctx.throw(403),
        { middleware: problemDetails() },
      ],
      [
        'an error after the route',
        () => {},
        { before: [problemDetails(), (ctx, next) => next().then(() => ctx.throw(403))] },
      ],
    ]) {
      it(`applies once to ${how}, and to the status inside the problem`, async () => {
        const { status, json } = await answering(to, options);
        expect([status, json]).to.deep.equal([401, { ...new ApiError(401).toJSON(), passes: 1 }]);
      });
    }

    it("gives the older status to an error that Koa's own handler answers", async () => {
      const { status, text, headers } = await answering((ctx) => ctx.throw(403, 'Not yours'));
      expect([status, text, headers['api-version']]).to.deep.equal([401, 'Not yours', '1']);
    });

    it('still responds with the problem when a change cannot read it', async () => {
      const changes = change({ description: 'Lists.', response: (rows) => rows.map(String) });
      expect(
        (await answering((ctx) => ctx.throw(403), { changes, before: problemDetails() })).json.status,
      ).to.equal(403);
    });

    for (const data of ['abc', '12', '', 0, false, null]) {
      it(`writes the lone value ${JSON.stringify(data)} as JSON`, async () => {
        const { status, text, headers } = await answering((ctx) => void (ctx.body = { data }));
        expect([status, text, headers['content-type']]).to.deep.equal([
          200,
          JSON.stringify(data),
          'application/json; charset=utf-8',
        ]);
      });
    }
  });

  it('refuses a change that could never apply', () => {
    const drawn = (label, changes) => () => draw(({ version }) => version(label, { changes }));
    expect(() => change({ request() {} })).to.throw('needs a description');
    expect(drawn(2, renamed)).to.throw('is for "posts#create", which is no route');
    expect(drawn('2-x', wrapped)).to.throw('A flavour is a branch');
    expect(drawn(2, { description: 'a' })).to.throw('what change() returns');
  });
});
