import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import Koa from 'koa';
import { cli, projectWith, ROOT } from '../../support/folder.js';
import { accept, listen } from '../../support/serve.js';

function adopting(options = '{}') {
  const folder = projectWith({
    'controllers/.keep': '',
    'router.ts': `import Router from '@koa/router';
      const show = (ctx) => void (ctx.body = ctx.params);
      export const router = new Router({ prefix: '/api' });
      router.use((ctx, next) => (ctx.get('authorization') ? next() : void (ctx.status = 401)));
      router.get('post', '/posts/:slug', show);
      router.get('page', '/pages{/:page}', show);
      router.get('file', '/files/*rest', show);`,
    'routes.ts': `import { draw } from 'koa-versioned-routes';
      import { router } from './router.js';
      export default draw({ controllers: new URL('./controllers', import.meta.url) }, ({ api, version, adopt }) => {
        api(${options}, () => {
          version(1, () => adopt(router, { strip: '/api' }));
        });
      });`,
  });
  fs.symlinkSync(path.join(ROOT, 'node_modules/@koa'), path.join(folder, 'node_modules/@koa'), 'junction');
  return folder;
}

describe('a routes file that adopts a router', function () {
  this.timeout(30_000);

  for (const [command, options] of [
    ['bump', '{}'],
    ['bump', '{ cascade: false }'],
    ['bump --controllers', '{}'],
  ]) {
    it(`keeps its routes and their guard through ${command}, in api(${options})`, async () => {
      const folder = adopting(options);
      expect(await cli(folder, command)).to.include({ code: 0, err: '' });
      // Under another name, since the command has loaded the file as it was.
      const bumped = path.join(folder, 'bumped.ts');
      fs.copyFileSync(path.join(folder, 'routes.ts'), bumped);
      const { default: routes } = await import(pathToFileURL(bumped));
      const send = await listen(new Koa().use(routes.middleware()));
      for (const version of ['1', '2']) {
        const { json, headers } = await send('GET /api/posts/a', {
          ...accept(version),
          authorization: 'ann',
        });
        expect([json, headers['api-version']]).to.eql([{ slug: 'a' }, version]);
        expect((await send('GET /api/posts/a', accept(version))).status).to.equal(401);
      }
    });
  }

  it("has types for the router's names and parameters", async () => {
    const folder = adopting();
    expect(await cli(folder, 'types')).to.include({ code: 0, err: '' });
    expect(fs.readFileSync(path.join(folder, 'route-types.d.ts'), 'utf8').match(/api_.*/g)).to.eql([
      "api_file: { required: 'rest'; globs: 'rest' };",
      "api_page: { optional: 'page' };",
      "api_post: { required: 'slug' };",
    ]);
  });
});
