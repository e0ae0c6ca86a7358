import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { expect } from 'chai';
import Koa from 'koa';
import { countRequests, RequestCounter } from '../../lib/usage/index.js';
import { connect, freshUrl } from '../support/database.js';
import { listen } from '../support/serve.js';

const require = createRequire(import.meta.url);
const installed = (name) => path.dirname(require.resolve(`${name}/package.json`));

describe('the versions of knex and pg', () => {
  const folder = fs.realpathSync(os.tmpdir());
  const made = [];
  after(() => made.forEach((each) => fs.rmSync(each, { recursive: true })));

  /** Loads a copy of an installed package that says it is another version. */
  function relabelled(name, version) {
    const project = fs.mkdtempSync(path.join(folder, 'kvr-versions-'));
    made.push(project);
    const copy = path.join(project, 'app/node_modules', name);
    fs.cpSync(installed(name), copy, { recursive: true });
    fs.symlinkSync(path.dirname(installed(name)), path.join(project, 'node_modules'), 'junction');
    const manifest = { ...require(`${name}/package.json`), version };
    fs.writeFileSync(path.join(copy, 'package.json'), JSON.stringify(manifest));
    return require(copy);
  }

  const oldKnexWith = (driver) =>
    class extends require('knex2/lib/dialects/postgres') {
      _driver() {
        return driver;
      }
    };

  it('never block an install', () =>
    expect(require('../../package.json').peerDependencies).to.include({ knex: '*', pg: '*' }));

  it('are refused by name when they are too old, and not when they are new', () => {
    const counterOn = (knex) => () => new RequestCounter(knex, { keys: ['id'] });
    const withPg = (version) =>
      require('knex2')({
        client: oldKnexWith(relabelled('pg-oldest', version)),
        connection: {},
        pool: { min: 0 },
      });
    expect(
      counterOn(relabelled('knex2', '1.0.7')({ client: 'pg', connection: {}, pool: { min: 0 } })),
    ).to.throw('needs knex 2.0.0 or later, and this is knex 1.0.7');
    expect(counterOn(withPg('8.0.2'))).to.throw('needs pg 8.0.3 or later, and this is pg 8.0.2');
    expect(counterOn(withPg('10.0.0'))).not.to.throw();
  });

  it('count exactly at the oldest that are accepted, under serializable and after a failover', async () => {
    expect(['knex2', 'pg-oldest'].map((name) => require(`${name}/package.json`).version)).to.deep.equal([
      '2.0.0',
      '8.0.3',
    ]);
    const url = await freshUrl();
    // This pg does not pass a URL's options on.
    const [{ schema }] = (await connect(url).raw('SELECT current_schema() AS schema')).rows;
    const afterCreate = (connection, done) =>
      connection.query("SET default_transaction_isolation = 'serializable'", done);
    const knex = connect(
      url,
      {
        client: oldKnexWith(require('pg-oldest')),
        searchPath: [schema],
        pool: { min: 0, max: 3, afterCreate },
      },
      require('knex2'),
    );
    const counters = [1, 2, 3].map(() => new RequestCounter(knex, { table: 'a?', keys: { id: 'integer' } }));
    await Promise.all(counters.map((counter) => counter.createTable()));
    await Promise.all(
      counters.map(async (counter) => {
        for (let i = 0; i < 20; i++) await counter.bump({ id: 1 });
      }),
    );
    const [counter] = counters;
    await knex.transaction((transaction) => counter.bump({ id: 2 }, { transaction }));
    await Promise.all(counters.map(() => knex.raw('SET default_transaction_read_only = on')));
    const app = new Koa().use(countRequests(counter, () => ({ id: 2 }))).use((ctx) => (ctx.body = 'ok'));
    const send = await listen(app);
    await send('GET /');
    await counter.close();
    const rows = await counter.report({ by: 'id', where: { id: [1, 2] } });
    expect(rows.map((row) => row.request_count)).to.deep.equal([60, 2]);
    await counter.dropTable();
  });
});
