import { randomBytes } from 'node:crypto';
import { expect } from 'chai';
import Koa from 'koa';
import { countRequests, RequestCounter } from '../../lib/usage/index.js';
import { connect, eventually, freshUrl, warningsDuring } from '../support/database.js';
import { ownPostgres } from '../support/postgres.js';
import { failure, listen } from '../support/serve.js';

const OWN = `request_count bigint NOT NULL DEFAULT 0, created_at timestamptz NOT NULL DEFAULT now(), updated_at timestamptz NOT NULL DEFAULT now()`;
const WRITERS = `CREATE TABLE request_counters_writers (writer uuid PRIMARY KEY, batch bigint NOT NULL, updated_at timestamptz NOT NULL)`;
const RELEASED = `CREATE TABLE request_counters (id text NOT NULL, ${OWN}, UNIQUE (id)); ${WRITERS}`;

const createCounter = (knex, options) => new RequestCounter(knex, { keys: ['id'], ...options });

async function request(counter) {
  const app = new Koa().use(countRequests(counter, () => ({ id: 1 }))).use((ctx) => (ctx.body = 'ok'));
  await (
    await listen(app)
  )('GET /');
}

describe('RequestCounter on a production database', () => {
  let url, knex, schema;
  beforeEach(async () => {
    knex = connect((url = await freshUrl((await ownPostgres()).url)));
    schema = (await knex.raw('SELECT current_schema()')).rows[0].current_schema;
  });

  const publish = () => knex.raw(`CREATE PUBLICATION ${schema} FOR TABLES IN SCHEMA ${schema}`);
  const withSetting = (setting) => {
    const changed = new URL(url);
    changed.searchParams.set('options', `${changed.searchParams.get('options')} -c ${setting}`);
    return connect(changed.href);
  };
  async function roleWith(grant) {
    const role = `role_${randomBytes(6).toString('hex')}`;
    await knex.raw(`CREATE ROLE ${role}; GRANT USAGE ON SCHEMA ${schema} TO ${role}`);
    await knex.raw(`GRANT ${grant ?? `SELECT, INSERT, UPDATE ON ALL TABLES IN SCHEMA ${schema}`} TO ${role}`);
    return withSetting(`role=${role}`);
  }

  it('counts in a new table that is published', async () => {
    await publish();
    const counter = createCounter(knex);
    await counter.createTable();
    await counter.bump({ id: 1 });
    await request(counter);
    await counter.close();
    expect(await counter.total()).to.equal(2);
  });

  for (const [kind, sql, identity] of [
    ['the first release made', RELEASED, 'i'],
    ['has a key that allows NULL', `CREATE TABLE request_counters (id text UNIQUE, ${OWN})`, 'f'],
    [
      'has its own primary key',
      `CREATE TABLE request_counters (pk serial PRIMARY KEY, id text UNIQUE, ${OWN})`,
      'd',
    ],
    [
      'is partitioned',
      `CREATE TABLE request_counters (id text NOT NULL UNIQUE, ${OWN}) PARTITION BY LIST (id);
       CREATE TABLE "rest\\?" PARTITION OF request_counters DEFAULT`,
      'd',
    ],
  ]) {
    it(`keeps the counts of a table that ${kind}, and upgrades it from several processes`, async () => {
      await knex.raw(sql);
      const counter = createCounter(knex);
      await counter.bump({ id: 1 }, { by: 5 });
      const before = await knex('request_counters');
      await publish();
      const strict = withSetting('default_transaction_isolation=serializable');
      await Promise.all([1, 2, 3].map(() => createCounter(strict).createTable()));
      expect(await knex('request_counters')).to.deep.equal(before);
      await counter.bump({ id: 1 });
      const { rows } = await knex.raw(
        "SELECT relreplident FROM pg_class WHERE oid = 'request_counters'::regclass",
      );
      expect([await counter.total(), rows[0].relreplident]).to.deep.equal([6, identity]);
    });
  }

  it('gives a role that does not own an old table the SQL that upgrades it, and holds counts until then', async () => {
    await knex.raw(RELEASED);
    const counter = createCounter(await roleWith());
    const warnings = await warningsDuring(async (seen) => {
      await counter.createTable();
      await counter.bump({ id: 1 });
      await publish();
      await counter.createTable();
      await request(counter);
      await eventually(() => seen.length === 3);
      await knex.raw(seen[0].split('run: ')[1]);
      await counter.createTable();
      await counter.close();
    });
    expect([await counter.total(), warnings.length]).to.deep.equal([2, 3]);
    expect(warnings[2]).to.contain('replica identity').and.contain('Call createTable() as its owner');
  });

  it('does not wait for a long transaction to upgrade, and leaves the lock timeout as it was', async () => {
    await knex.raw(RELEASED);
    const reader = await knex.transaction();
    await reader('request_counters');
    const warnings = await warningsDuring(() => createCounter(knex).createTable()).finally(() =>
      reader.commit(),
    );
    expect(warnings.join()).to.contain('lock timeout');
    await knex.transaction(async (migration) => {
      await createCounter(knex).createTable(migration);
      expect((await migration.raw('SHOW lock_timeout')).rows).to.deep.equal([{ lock_timeout: '0' }]);
    });
  });

  it('counts for a role that can neither make nor write the side table', async () => {
    await knex.raw(`CREATE TABLE request_counters (id text PRIMARY KEY, ${OWN})`);
    const counter = createCounter(await roleWith());
    const warnings = await warningsDuring(async (seen) => {
      await counter.createTable();
      await eventually(() => seen.length);
      await knex.raw(seen[0].split('run: ')[1]);
      await request(counter);
      await counter.close();
    });
    expect(await counter.total()).to.equal(1);
    expect(warnings[1]).to.contain('closed to this role');
  });

  it('says why createTable failed', async () => {
    await createCounter(knex).createTable();
    const reader = await roleWith('SELECT ON request_counters');
    for (const [counter, message] of [
      [createCounter(reader), 'cannot be written: permission denied for table request_counters'],
      [createCounter(reader, { table: 'other' }), 'cannot be created: permission denied for schema'],
      [createCounter(knex, { table: 'other', keys: { id: 'txet' } }), 'type "txet" does not exist'],
      [createCounter(knex, { keys: ['di'] }), 'another shape (column "di"'],
      [createCounter(withSetting('default_transaction_read_only=on')), 'The database is read-only'],
    ])
      expect((await failure(counter.createTable())).message).to.contain(message);
  });

  for (const level of ['repeatable\\ read', 'serializable']) {
    it(`loses nothing on one busy key under ${level.replace('\\', '')}`, async () => {
      const table = "it's ?";
      const id = `'); -- ? \\? \\x27 $1 $& "é😀`;
      const counters = [1, 2, 3, 4].map(() =>
        createCounter(withSetting(`default_transaction_isolation=${level}`), { table }),
      );
      await Promise.all(counters.map((counter) => counter.createTable()));
      await Promise.all(
        counters.map(async (counter) => {
          const send = await listen(
            new Koa().use(countRequests(counter, () => ({ id }))).use((ctx) => (ctx.body = 'ok')),
          );
          for (let i = 0; i < 30; i++) await Promise.all([counter.bump({ id }), i % 10 || send('GET /')]);
          await counter.close();
        }),
      );
      expect([await counters[0].total({ id }), await counters[0].total()]).to.deep.equal([132, 132]);
    });
  }

  it('gets past a pool full of read-only connections', async () => {
    const counter = createCounter(knex);
    async function demote() {
      const all = await Promise.all([1, 2, 3, 4, 5].map(() => knex.transaction()));
      for (const each of all)
        await each.raw('SET default_transaction_read_only = on').then(() => each.commit());
    }
    const inTransaction = () => knex.transaction((transaction) => counter.bump({ id: 1 }, { transaction }));
    await demote().then(() => counter.createTable());
    await demote().then(() => counter.bump({ id: 1 }));
    await demote();
    for (let i = 0; i < 5; i++) expect((await failure(inTransaction())).code).to.equal('25006');
    await inTransaction();
    await demote().then(() => request(counter));
    await counter.close();
    expect(await counter.total()).to.equal(3);
    await demote().then(() => counter.dropTable());
    expect(await knex.schema.hasTable('request_counters')).to.equal(false);
  });

  it('rejects a bump when new connections are read-only too', async () => {
    await createCounter(knex).createTable();
    const counter = createCounter(withSetting('default_transaction_read_only=on'));
    expect((await failure(counter.bump({ id: 1 }))).code).to.equal('25006');
  });

  it('filters by an array of any length, whose items are never read as SQL', async () => {
    const counter = createCounter(knex, { keys: { id: 'varchar(9)', n: 'integer' } });
    await counter.createTable();
    const odd = ['NULL', '', 'a,b', '{"}', '\\', ' a '];
    await Promise.all([...odd, 'a'].map((id) => counter.bump({ id, n: 69_999 })));
    const many = Array.from({ length: 70_000 }, (_, i) => i);
    const rows = await counter.report({ by: 'id', where: { id: [...many, ...odd], n: many } });
    expect(rows.map(({ id }) => id)).to.have.members(odd);
  });
});
