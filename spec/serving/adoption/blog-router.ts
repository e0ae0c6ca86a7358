// A small router with a login, a param() loader and a guard, for the adoption specs.
import Router from '@koa/router';
import { accept } from '../../support/serve.js';

export const LOGGED_IN = { authorization: 'ann' };
export const V2 = { ...LOGGED_IN, ...accept(2) };

export const respondWith = (body) => (ctx) => {
  ctx.body = body;
};

export function login(ctx, next) {
  ctx.state.user = ctx.get('authorization');
  if (ctx.state.user) return next();
  ctx.status = 401;
}

export function editor(ctx, next) {
  if (ctx.state.user === 'ann') return next();
  ctx.status = 403;
}

export function buildBlog(Kind = Router) {
  const posts = new Kind();
  posts.param('slug', (slug, ctx, next) => {
    ctx.state.post = { slug, title: 'Hello', secret: 'x' };
    if (slug !== 'none') return next();
    ctx.status = 410;
  });
  posts.get('/feed', respondWith('feed'));
  posts.get('post', '/:slug', function show(ctx) {
    ctx.body = ctx.state.post;
  });
  posts.put('/:slug', editor, (ctx) => {
    ctx.body = { ...ctx.state.post, ...ctx.request.body, page: ctx.query.page };
  });
  return new Kind({ prefix: '/api' }).use('/posts', login).use('/posts', posts.routes());
}

/** Version 1 adopts a router, and version 2 has a block. */
export const adoptInVersion1 =
  (router, second = () => {}, { contracts, changes, ...options } = {}) =>
  ({ api, version, adopt }) =>
    api(options, () => {
      version(1, () => adopt(router, { strip: '/api', contracts }));
      version(2, { changes }, second);
    });

export const fetchStatuses = async (send, lines, headers) =>
  (await Promise.all(lines.map((line) => send(line, headers)))).map(({ status }) => status);
