import path from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/folder.js';
import { install, sh } from '../support/install.js';
import { databaseUrl } from '../support/postgres.js';

const FILES = {
  'routes.ts': `import { asClass } from 'awilix';
    import { Controller, draw } from 'koa-versioned-routes';

    class Users extends Controller {
      static { this.beforeAction('guard'); }
      private readonly user: string;
      constructor({ user }: { user: string }) {
        super();
        this.user = user.toUpperCase();
      }
      guard() { if (!this.user) this.ctx.status = 401; }
      show() { return { user: this.user, id: this.params.id, version: String(this.version) }; }
    }

    export default draw(
      {
        controllers: { 'api/v1/users': Users },
        instantiate: (Class, ctx) => ctx.state.container.build(asClass(Class)),
      },
      ({ api, version, resources }) => api({}, () => {
        version(1, () => resources('users'));
        version(2);
      }),
    );`,
  'main.ts': `import { asValue, createContainer } from 'awilix';
    import Knex from 'knex';
    import Koa from 'koa';
    import { RequestCounter } from 'koa-versioned-routes/usage';
    import serverless from 'serverless-http';
    import routes from './routes.js';

    const knex = Knex({ client: 'pg', connection: process.argv[2] });
    const counter = new RequestCounter(knex, { table: 'serverless_counts', keys: ['name'] });
    const container = createContainer();
    const app = new Koa().use(async (ctx, next) => {
      ctx.state.container = container.createScope().register({ user: asValue(ctx.get('user')) });
      await next();
      if (ctx.status < 300) await counter.bump({ name: ctx.get('user') });
    });
    const handler = serverless(app.use(routes.middleware()));

    void counter.createTable().then(async () => {
      for (const user of ['ada', '', 'al']) {
        const headers = { user, accept: 'application/json; version=2' };
        const event = { httpMethod: 'GET', path: '/api/users/7', headers, requestContext: { identity: {} } };
        const { statusCode, body } = (await handler(event, {})) as { statusCode: number; body: string };
        console.log(statusCode, body, await counter.total());
      }
      await counter.dropTable();
      await knex.destroy();
    });`,
};

const RESPONSES = `200 {"user":"ADA","id":"7","version":"2"} 1
401 Unauthorized 1
200 {"user":"AL","id":"7","version":"2"} 2
`;

describe('a serverless app with a container', function () {
  this.timeout(600_000);
  let app;
  const tool = (name, ...args) => sh(app, process.execPath, path.join(ROOT, 'node_modules', name), ...args);

  before(() => {
    app = install('module', FILES, { also: ['awilix', 'serverless-http', 'knex', 'pg', 'esbuild'] });
  });

  it('compiles, and has counted a request by the time that its handler returns', async () => {
    tool(
      'typescript/bin/tsc',
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
      '--types',
      'node',
      'main.ts',
    );
    expect(sh(app, process.execPath, 'main.js', await databaseUrl())).to.equal(RESPONSES);
  });

  it('does the same as a minified bundle', async () => {
    const flags = ['--bundle', '--minify', '--platform=node', '--external:knex', '--outfile=bundle.cjs'];
    sh(app, 'npx', 'esbuild', 'main.ts', ...flags);
    expect(sh(app, process.execPath, 'bundle.cjs', await databaseUrl())).to.equal(RESPONSES);
  });

  it('is checked without the container', () => {
    sh(app, 'npx', 'koa-versioned-routes', 'check', '--file', 'routes.ts');
    expect(sh(app, 'npx', 'koa-versioned-routes', 'routes', '-a', '2')).to.contain('api/v1/users#show');
  });
});
