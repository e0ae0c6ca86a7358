import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import Koa from 'koa';
import { z } from 'zod';
import { Controller, defineController, draw } from '../../lib/index.js';
import { definePresenter, defineRequest } from '../../lib/payloads/index.js';
import { cli, projectWith, writeFiles } from '../support/folder.js';
import { listen } from '../support/serve.js';

describe('defineController', () => {
  it('validates and presents by its contracts, with itself as this', async () => {
    const request = defineRequest('Create', { 1: { schema: z.object({ title: z.string() }) } });
    const response = definePresenter('Post', ({ field }) => ['id', 'title'].forEach((name) => field(name)));
    const posts = defineController({
      contracts: { create: { request, response, status: 201 } },
      nextId: 7,
      create(_, { body }) {
        return { id: this.nextId, ...body, secret: true };
      },
    });
    const routes = draw({ controllers: { posts } }, ({ resources }) => resources('posts'));
    const send = await listen(new Koa().use(routes.middleware()));
    expect(await send('POST /posts', {}, { title: 'A' })).to.deep.include({
      status: 201,
      json: { id: 7, title: 'A' },
    });
    expect(await send('POST /posts', {}, {})).to.include({ status: 422 });
  });

  it('is what bump carries such a controller forward with', async function () {
    this.timeout(30_000);
    const folder = projectWith();
    await cli(folder, 'init');
    writeFiles(folder, {
      'controllers/api/v1/status-controller.ts': `import { defineController } from 'koa-versioned-routes';
        export default defineController({ show: () => ({}) });`,
    });
    expect(await cli(folder, 'bump --controllers')).to.include({ code: 0, err: '' });
    const text = fs.readFileSync(path.join(folder, 'controllers/api/v2/status-controller.ts'), 'utf8');
    expect(text).to.contain('export default defineController({ ...Previous });');
  });

  it('refuses what is not an object, and says what a class takes', () => {
    for (const given of [class extends Controller {}, undefined, []])
      expect(() => defineController(given)).to.throw(TypeError, /needs an object.*implements Actions/);
  });
});
