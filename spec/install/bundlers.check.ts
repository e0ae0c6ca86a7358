import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { folderWith, writeFiles } from '../support/folder.js';
import { sh } from '../support/install.js';
import { projectWithTools, tool } from '../support/tools.js';

const MAIN = `import Koa from 'koa';
  import { Controller, draw } from 'koa-versioned-routes';
  import { apiDocs } from 'koa-versioned-routes/openapi';
  import { definePresenter } from 'koa-versioned-routes/payloads';
  import { RequestCounter } from 'koa-versioned-routes/usage';

  // It looks for the file that Knex was loaded from, and a bundle has none.
  new RequestCounter({ client: { dialect: 'postgresql', driverName: 'pg' } }, { keys: ['name'] });

  const Name = definePresenter('Name', ({ field }) => field('name', { type: 'string' }));
  class UsersController extends Controller {
    create() { return Name.present(this.ctx.request.body, 1); }
  }
  const options = { controllers: process.argv[2] ?? { 'api/v1/users': UsersController }, body: { multipart: true } };
  const routes = draw(options, ({ api, version, resources }) => {
    api({ defaultVersion: 1 }, () => version(1, () => resources('users', { only: 'create' })));
  });
  const server = new Koa().use(apiDocs(routes)).use(routes.middleware()).listen(0, '127.0.0.1', async () => {
    const parts = new FormData();
    parts.set('name', 'parts');
    const json = new Blob(['{"name":"json"}'], { type: 'application/json' });
    const origin = 'http://127.0.0.1:' + server.address().port;
    if (process.argv[2]) console.log(await (await fetch(origin + '/docs/swagger-ui.css')).text());
    for (const body of [json, new URLSearchParams('name=form'), parts]) {
      console.log((await (await fetch(origin + '/api/users', { method: 'POST', body })).json()).name);
    }
    process.exit();
  });`;

const ESBUILD = ['esbuild', 'main.mjs', '--bundle', '--platform=node'];
// Koa itself needs this in an ES module.
const BANNER =
  "--banner:js=import { createRequire as toRequire } from 'node:module'; const require = toRequire(import.meta.url);";

describe('a bundle', () => {
  for (const [name, file, command] of [
    [
      'esbuild, as ESM',
      'main.mjs',
      [...ESBUILD, '--format=esm', '--minify', BANNER, '--outfile=out/main.mjs'],
    ],
    ['esbuild, as CommonJS', 'main.cjs', [...ESBUILD, '--outfile=out/main.cjs']],
    [
      'webpack',
      'main.js',
      [
        'webpack',
        './main.mjs',
        '--target=node',
        '--mode=production',
        '--no-optimization-minimize',
        '-o',
        'out',
      ],
    ],
  ]) {
    it(`made by ${name} runs alone, and finds a folder and Swagger UI beside it`, () => {
      const project = projectWithTools(name, { 'package.json': '{}', 'main.mjs': MAIN });
      tool(project, ...command);
      const alone = folderWith();
      fs.cpSync(path.join(project, 'out'), alone, { recursive: true });
      expect(sh(alone, process.execPath, file)).to.equal('json\nform\nparts\n');

      writeFiles(alone, {
        'node_modules/swagger-ui-dist/package.json': '{}',
        'node_modules/swagger-ui-dist/swagger-ui.css': 'styles',
        'controllers/api/v1/users.mjs':
          'export const create = (ctx) => ({ name: ctx.request.body.name + "!" });',
      });
      expect(sh(alone, process.execPath, file, 'controllers')).to.equal('styles\njson!\nform!\nparts!\n');
    });
  }
});
