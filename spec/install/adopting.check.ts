import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { expect } from 'chai';
import { ROOT, writeFiles } from '../support/folder.js';
import { env, install, sh } from '../support/install.js';
import { accept, client } from '../support/serve.js';

/** The app as it was before it had versions. This file is never written again. */
const ROUTER = `import Router from '@koa/router';
  import type { Context, Next } from 'koa';

  export interface Post { slug: string; title: string; author: string }
  const posts = new Map<string, Post>([['hello', { slug: 'hello', title: 'Hello', author: 'ann' }]]);
  const sessions = new Map<string, string>();

  function requireLogin(ctx: Context, next: Next) {
    ctx.state.user = sessions.get(ctx.get('authorization'));
    return ctx.state.user ? next() : ctx.throw(401);
  }
  function requireAuthor(ctx: Context, next: Next) {
    return ctx.state.post.author === ctx.state.user ? next() : ctx.throw(403);
  }

  const comments = new Router();
  comments.get('/', (ctx) => { ctx.body = [{ on: ctx.params.slug }]; });

  const postRoutes = new Router();
  postRoutes.use(requireLogin);
  postRoutes.param('slug', (slug, ctx, next) => (ctx.state.post = posts.get(slug)) ? next() : ctx.throw(404));
  postRoutes.get('/popular', (ctx) => { ctx.body = [...posts.keys()]; });
  postRoutes.post('/', (ctx) => {
    const { title } = ctx.request.body as { title: string };
    const post = { slug: title.toLowerCase(), title, author: ctx.state.user };
    posts.set(post.slug, post);
    ctx.status = 201;
    ctx.body = post;
  });
  postRoutes.get('post', '/:slug', (ctx) => { ctx.body = ctx.state.post; });
  postRoutes.delete('/:slug', requireAuthor, (ctx) => { posts.delete(ctx.params.slug); ctx.status = 204; });
  postRoutes.use('/:slug/comments', comments.routes());

  export const router = new Router({ prefix: '/api' });
  router.post('/login', (ctx) => {
    const { name } = ctx.request.body as { name: string };
    sessions.set('token-' + name, name);
    ctx.body = { token: 'token-' + name };
  });
  router.use('/posts', postRoutes.routes());`;

const server = (imports, middleware) => `import type { AddressInfo } from 'node:net';
  import Koa from 'koa';
  import { koaBody } from 'koa-body';
  ${imports}
  const app = new Koa().use(koaBody()).use(${middleware});
  const server = app.listen(0, '127.0.0.1', () => console.log((server.address() as AddressInfo).port));`;

const routes = ({ request = '', title, second = '' }) => `import { draw } from 'koa-versioned-routes';
  import { definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
  import { z } from 'zod';
  import { router, type Post as Row } from './router.js';

  const Create = defineRequest('Create', { 1: { schema: z.object({ title: z.string() }) }, ${request} });
  const Post = definePresenter<Row>('Post', ({ field }) => { field('slug'); ${title} field('author'); });
  const contracts = {
    'POST /api/posts': { request: Create, response: Post, status: 201 },
    'GET /api/posts/:slug': { response: Post },
  };
  export default draw(({ api, version, adopt, removed, get }) => {
    api({ vendorString: 'acme' }, () => {
      version(1, () => adopt(router, { strip: '/api', contracts }));
      ${second}
    });
  });`;

const VERSION_2 = {
  request: "2: { schema: z.object({ headline: z.string() }), map: { headline: 'title' } }",
  title: "field('title', { before: 2 }); field('headline', { source: 'title', since: 2 });",
  second: "version(2, () => removed({ status: 410 }, () => get('posts/popular')));",
};

/** Compiles the app, starts it, and gives what a client makes of it. */
async function visit(app, work) {
  sh(app, process.execPath, path.join(ROOT, 'node_modules/typescript/bin/tsc'));
  const child = spawn(process.execPath, ['build/server.js'], {
    cwd: app,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [port] = await once(child.stdout, 'data');
    return await work(client(Number(port)));
  } finally {
    child.kill();
  }
}

const ANN = { authorization: 'token-ann' };

async function oldClient(send) {
  const responses = [];
  for (const request of [
    ['GET /api/posts/hello'],
    ['POST /api/login', {}, { name: 'ann' }],
    ['POST /api/login', {}, { name: 'bob' }],
    ['POST /api/posts', ANN, { title: 'Second' }],
    ['GET /api/posts/second/', ANN],
    ['GET /api/posts/POPULAR', ANN],
    ['HEAD /api/posts/hello', ANN],
    ['GET /api/posts/hello.json', ANN],
    ['GET /api/posts/hello/comments', ANN],
    ['DELETE /api/posts/second', { authorization: 'token-bob' }],
    ['DELETE /api/posts/second', ANN],
  ]) {
    const { status, text, headers } = await send(...request);
    responses.push({ status, text, type: headers['content-type'] });
  }
  return responses;
}

describe('an app on @koa/router', function () {
  this.timeout(600_000);

  it('gets a second version that renames a field and removes a route, with no handler edited', async () => {
    const compilerOptions = {
      module: 'nodenext',
      strict: true,
      skipLibCheck: true,
      outDir: 'build',
      types: ['node'],
    };
    const files = {
      'router.ts': ROUTER,
      'server.ts': server("import { router } from './router.js';", 'router.routes()'),
      'tsconfig.json': JSON.stringify({ compilerOptions }),
    };
    const app = install('module', files, { also: ['@koa/router', 'koa-body', 'zod'] });
    const command = (...args) => sh(app, 'npx', 'koa-versioned-routes', ...args);
    const before = await visit(app, oldClient);
    expect(before.map(({ status }) => status)).to.eql([
      401, 200, 200, 201, 200, 200, 200, 404, 200, 403, 204,
    ]);

    writeFiles(app, {
      'routes.ts': routes({ title: "field('title');" }),
      'server.ts': server("import routes from './routes.js';", 'routes.middleware()'),
    });
    expect(command('routes')).to.match(/api_post +GET +\/api\/posts\/:slug /);
    command('snapshot', '1');

    writeFiles(app, { 'routes.ts': routes({ title: "field('headline', { source: 'title' });" }) });
    expect(() => command('check')).to.throw(/GET \/api\/posts\/\{slug\}.*title/);

    writeFiles(app, { 'routes.ts': routes(VERSION_2) });
    command('check', '--strict');
    expect(command('diff', '1', '2'))
      .to.contain('/api/posts/popular')
      .and.contain('headline');
    expect(command('explain', 'DELETE /api/posts/hello')).to.contain(
      'requireLogin, param(slug), requireAuthor',
    );
    const { paths } = JSON.parse(command('openapi', '2'));
    expect(paths).to.have.keys('/api/login', '/api/posts', '/api/posts/{slug}', '/api/posts/{slug}/comments');

    await visit(app, async (send) => {
      expect(await oldClient(send)).to.eql(before);
      const ann = { ...ANN, ...accept(2) };
      const created = await send('POST /api/posts', ann, { headline: 'Third' });
      expect([created.status, created.json]).to.eql([
        201,
        { slug: 'third', headline: 'Third', author: 'ann' },
      ]);
      expect((await send('GET /api/posts/third', ANN)).json.title).to.equal('Third');
      expect((await send('POST /api/posts', ann, { title: 'Old' })).status).to.equal(422);
      expect((await send('POST /api/posts', accept(2), {})).status).to.equal(401);
      expect((await send('GET /api/posts/Popular/', ann)).status).to.equal(410);
    });
  });
});
