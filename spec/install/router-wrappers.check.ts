import { expect } from 'chai';
import { install, sh } from '../support/install.js';

const ROUTERS = {
  'koa-zod-router': `import { zodRouter } from 'koa-zod-router';
    import { z } from 'zod';
    const router = zodRouter();
    const get = (path, handler) => router.get(path, handler, { query: z.object({ key: z.string() }) });`,
  'koa-joi-router': `import joiRouter from 'koa-joi-router';
    const router = joiRouter();
    const get = (path, handler) => router.get(path, { validate: { query: { key: joiRouter.Joi.required() } } }, handler);`,
};

const program = (router) => `import { once } from 'node:events';
  import Koa from 'koa';
  import { draw } from 'koa-versioned-routes';
  import { definePresenter } from 'koa-versioned-routes/payloads';
  ${router}
  get('/me', (ctx) => { ctx.body = { id: 1, hash: 'x' }; });
  get('/feed', (ctx) => { ctx.body = { from: 1 }; });
  const Me = definePresenter('Me', ({ field }) => field('id'));
  const routes = draw(({ version, adopt, get }) => {
    version(1, () => adopt(router, { contracts: { 'GET /me': { response: Me } } }));
    version(2, () => get('feed', { to: (ctx) => { ctx.body = { from: 2 }; } }));
  });
  const server = new Koa().use(routes.middleware()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  for (const path of ['/me?key=a', '/feed?key=a', '/feed']) {
    const response = await fetch('http://127.0.0.1:' + server.address().port + path, { headers: { accept: 'v=2' } });
    console.log(response.ok ? await response.text() : response.status);
  }
  server.close();`;

describe('adopting a router library', () => {
  let app;
  before(() => {
    const files = Object.entries(ROUTERS).map(([name, router]) => [`${name}.js`, program(router)]);
    app = install('module', Object.fromEntries(files), { also: ['koa@2', 'zod@3', ...Object.keys(ROUTERS)] });
  });

  for (const name of Object.keys(ROUTERS)) {
    it(`runs contracts and replacements behind the validation of ${name}`, () => {
      expect(sh(app, process.execPath, `${name}.js`).trim().split('\n')).to.eql([
        '{"id":1}',
        '{"from":2}',
        '400',
      ]);
    });
  }
});
