import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, projectWith, ROOT } from '../support/folder.js';
import { readSnapshotFiles } from './released-app.js';

describe('a released version that adopts a router', () => {
  const routes = `import Router from '@koa/router';
    import { draw } from 'koa-versioned-routes';
    const router = new Router({ prefix: '/api' });
    const auth = (ctx, next) => (ctx.state.user ? next() : ctx.throw(401));
    const staff = (ctx) => ctx.throw(403);
    router.use(auth);
    router.use('/posts/drafts', staff);
    router.param('slug', (slug, ctx, next) => next());
    router.get('/posts/:slug', function show() {});
    export default draw(({ api, version, adopt, get }) => api(() => {
      version(1, () => adopt(router, { strip: '/api' }));
      version(2, () => get('posts/:slug', { to() {} }));
    }));`;
  const project = (files) => {
    const folder = projectWith(files);
    fs.symlinkSync(path.join(ROOT, 'node_modules/@koa'), path.join(folder, 'node_modules/@koa'), 'junction');
    return folder;
  };
  let recorded;
  const check = (from, to) => cli(project({ 'routes.js': routes.replace(from, to), ...recorded }), 'check');

  before(async () => {
    const folder = project({ 'routes.js': routes });
    await cli(folder, 'snapshot');
    recorded = readSnapshotFiles(folder);
  });

  for (const [title, message, from, to] of [
    ['middleware is removed', /lost the middleware auth/, 'router.use(auth);', ''],
    [
      'middleware on a path is removed',
      /lost the middleware staff on \/posts\/drafts/,
      "router.use('/posts/drafts', staff);",
      '',
    ],
    [
      'middleware moves to another path',
      /gained the middleware staff on \/posts\/old/,
      "'/posts/drafts'",
      "'/posts/old'",
    ],
    ['a param loader no longer applies', /lost the middleware param\(slug\)/, "param('slug'", "param('id'"],
    ['the router becomes strict', /no longer ignores a trailing slash/, 'prefix:', 'strict: true, prefix:'],
    [
      'the router becomes case-sensitive',
      /no longer ignores letter case/,
      'prefix:',
      'sensitive: true, prefix:',
    ],
    [
      'the router is limited to a host',
      /answers only on api.example.com/,
      'prefix:',
      "host: 'api.example.com', prefix:",
    ],
  ]) {
    it(`fails, as does the version that replaces the handler, when ${title}`, async () => {
      const { code, out } = await check(from, to);
      const lines = out.split('\n').filter((line) => message.test(line));
      expect([code, lines.length], out).to.deep.equal([1, 1]);
      expect(lines[0]).to.match(/Version 1 .* It is also in version 2\./);
    });
  }

  for (const [title, from, to] of [
    ['passes when a handler is renamed', 'function show', 'function showPost'],
    ['passes when middleware is renamed', /\bauth\b/g, 'logIn'],
    ['passes when the stripped prefix changes', /'\/api'/g, "'/old'"],
    [
      'passes when middleware is added on an unrelated path',
      'router.use(auth);',
      "router.use(auth); router.use('/admin', staff);",
    ],
  ]) {
    it(title, async () => {
      const { code, out } = await check(from, to);
      expect(code, out).to.equal(0);
    });
  }
});
