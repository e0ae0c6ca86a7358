import Router from 'at-koa-router13';
import { expect } from 'chai';
import { draw } from '../../../lib/index.js';
import { accept, serve } from '../../support/serve.js';

describe('a route that replaces two adopted ones', () => {
  const pass = (_, next) => next();
  const login = (ctx, next) => (ctx.get('authorization') ? next() : void (ctx.status = 401));
  const old = (ctx) => void (ctx.body = 'old');
  const strict = () => new Router({ strict: true });
  const replacing =
    (router, path, options) =>
    ({ version, adopt, get }) => {
      version(1, () => adopt(router));
      version(2, () => get(path, { ...options, to: (ctx) => void (ctx.body = 'new') }));
    };

  for (const [first, router, ...replacement] of [
    ['an open one without the slash', strict().get('/posts', old).get('/posts/', login, old), 'posts'],
    ['one that passes on', strict().get('/posts/:page?', pass).get('/posts/', login, old), 'posts'],
    [
      'a wider one that passes on',
      new Router().get('/posts/:id', pass).get('/posts/:id(\\d+)', login, old),
      'posts/:id',
      { constraints: { id: /\d+/ } },
    ],
  ]) {
    it(`is refused where it would bypass a guard through ${first}`, () => {
      expect(() => draw(replacing(router, ...replacement))).to.throw('declares twice');
    });
  }

  it('keeps the guard of a HEAD route that stands after a GET', async () => {
    const router = new Router().get('/posts', pass).head('/posts', login, old);
    const send = await serve(({ version, adopt, match }) => {
      version(1, () => adopt(router));
      version(2, () => match('posts', { via: 'head', to: old }));
    });
    expect((await send('HEAD /posts', accept(2))).status).to.equal(401);
  });

  it('is not reached in a letter case that only an earlier "all" takes', async () => {
    const inner = new Router({ sensitive: true }).get('/posts', login, old);
    const send = await serve(replacing(new Router().all('/posts', pass).use(inner.routes()), 'posts'));
    const answers = await Promise.all(['/posts', '/POSTS'].map((path) => send(`GET ${path}`, accept(2))));
    expect(answers.map(({ status }) => status)).to.deep.equal([401, 404]);
  });

  it('keeps its format ending behind a route that passes on', async () => {
    const router = new Router().get('/:any', pass).get('/posts', old);
    const send = await serve(
      ({ version, adopt, get }) => {
        version(1, () => adopt(router));
        version(2, () => get('posts', { to: (ctx) => void (ctx.body = ctx.state.format) }));
      },
      { formats: ['json', 'xml'] },
    );
    expect((await send('GET /posts.xml', accept(2))).text).to.equal('xml');
  });

  it('keeps the guard that both spellings of a strict route share', async () => {
    const send = await serve(replacing(strict().get(['/posts', '/posts/'], login, old), 'posts'));
    for (const path of ['/posts', '/posts/']) {
      const answers = [accept(2), { ...accept(2), authorization: 'ann' }].map((headers) =>
        send(`GET ${path}`, headers),
      );
      expect((await Promise.all(answers)).map(({ text }) => text)).to.deep.equal(['Unauthorized', 'new']);
    }
  });
});
