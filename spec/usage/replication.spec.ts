import { randomBytes } from 'node:crypto';
import { expect } from 'chai';
import Koa from 'koa';
import { countRequests, RequestCounter } from '../../lib/usage/index.js';
import { connect, eventually } from '../support/database.js';
import { ownPostgres } from '../support/postgres.js';
import { listen } from '../support/serve.js';

const ORDERS = 'CREATE TABLE orders (id serial PRIMARY KEY)';
/** The tables as the first release made them, with a unique index and no primary key. */
const FORMAT_1 = `CREATE TABLE request_counters (id text NOT NULL, request_count bigint NOT NULL DEFAULT 0,
    created_at timestamptz NOT NULL DEFAULT now(), updated_at timestamptz NOT NULL DEFAULT now(), UNIQUE (id));
  CREATE TABLE request_counters_writers (writer uuid PRIMARY KEY, batch bigint NOT NULL, updated_at timestamptz NOT NULL)`;
const OLD_COUNTS = "INSERT INTO request_counters (id, request_count) VALUES ('a', 5)";

// It needs a superuser and `wal_level = logical`, so it never uses DATABASE_URL.
describe('RequestCounter with a live logical subscriber', () => {
  let server, name, publisher, subscriber, counter, send;

  const urlFor = (database) => Object.assign(new URL(server.url), { pathname: database }).href;
  const alterSubscription = (action) => subscriber.raw(`ALTER SUBSCRIPTION ${name} ${action}`);
  const isTrue = async (sql) => (await subscriber.raw(`SELECT (${sql}) AS result`)).rows[0].result;

  beforeEach(async () => {
    server = await ownPostgres();
    name = `spec_${randomBytes(6).toString('hex')}`;
    const admin = connect(server.url);
    for (const role of ['publisher', 'subscriber']) await admin.raw(`CREATE DATABASE ${name}_${role}`);
    publisher = connect(urlFor(`${name}_publisher`));
    subscriber = connect(urlFor(`${name}_subscriber`));
    for (const knex of [publisher, subscriber]) await knex.raw(ORDERS);
    counter = new RequestCounter(publisher, { keys: ['id'] });
    send = await listen(
      new Koa().use(countRequests(counter, () => ({ id: 'a' }))).use(async (ctx) => {
        await publisher('orders').insert({});
        ctx.status = 201;
      }),
    );
  });

  afterEach(async () => {
    await counter.close();
    await subscriber.raw(`DROP SUBSCRIPTION IF EXISTS ${name}`);
  });

  async function subscribe(tables, { disableOnError = false } = {}) {
    await publisher.raw(`CREATE PUBLICATION app FOR ${tables}`);
    // Within one server, CREATE SUBSCRIPTION would wait for its own transaction if it made the slot.
    await publisher.raw(`SELECT pg_create_logical_replication_slot('${name}', 'pgoutput')`);
    await subscriber.raw(`CREATE SUBSCRIPTION ${name} CONNECTION '${urlFor(`${name}_publisher`)}'
      PUBLICATION app WITH (create_slot = false, disable_on_error = ${disableOnError})`);
    await eventually(() => isTrue("SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel"));
  }

  async function createFormat1() {
    for (const knex of [publisher, subscriber]) await knex.raw(FORMAT_1);
    await publisher.raw(OLD_COUNTS);
  }

  /** Each request adds an order, and then a count. */
  async function sendRequests(count) {
    for (let i = 0; i < count; i++) {
      await send('POST /');
      await counter.flush();
    }
  }

  const rowsIn = (knex, table) => knex(table).orderByRaw('1');
  async function replicated(...tables) {
    for (const table of tables) {
      const wanted = JSON.stringify(await rowsIn(publisher, table));
      await eventually(async () => JSON.stringify(await rowsIn(subscriber, table)) === wanted);
    }
  }

  async function expectOnSubscriber(expected) {
    await replicated('orders', 'request_counters', 'request_counters_writers');
    const orders = (await subscriber('orders')).length;
    const counted = await new RequestCounter(subscriber, { keys: ['id'] }).total();
    expect({ orders, counted }).to.deep.equal(expected);
  }

  const hasFailed = () =>
    isTrue(
      `SELECT apply_error_count + sync_error_count > 0 FROM pg_stat_subscription_stats WHERE subname = '${name}'`,
    );

  /** Of two requests, only the first order gets through, since the first count comes after it. */
  async function expectHalt(logged) {
    const logStart = server.readLog().length;
    await sendRequests(2);
    await eventually(hasFailed);
    expect(server.readLog().slice(logStart)).to.match(logged);
    expect(await subscriber('orders')).to.have.length(1);
  }

  describe('when the subscriber goes first', () => {
    it("keeps replicating the counts and the app's rows through an upgrade", async () => {
      await createFormat1();
      await subscribe('ALL TABLES');
      await counter.createTable(subscriber);
      await publisher('orders').insert({});
      await replicated('orders');
      await counter.createTable();
      await sendRequests(2);
      await expectOnSubscriber({ orders: 3, counted: 7 });
      await alterSubscription('REFRESH PUBLICATION');
      await sendRequests(1);
      await expectOnSubscriber({ orders: 4, counted: 8 });
      expect(await hasFailed()).to.equal(false);
    });

    it('replicates an upgraded table that is then added to a publication', async () => {
      await createFormat1();
      await subscribe('TABLE orders');
      await sendRequests(1);
      await counter.createTable(subscriber);
      await counter.createTable();
      await publisher.raw('ALTER PUBLICATION app ADD TABLE request_counters, request_counters_writers');
      await alterSubscription('REFRESH PUBLICATION');
      await sendRequests(2);
      await expectOnSubscriber({ orders: 3, counted: 8 });
      expect(await hasFailed()).to.equal(false);
    });

    for (const tables of ['ALL TABLES', 'TABLES IN SCHEMA public']) {
      it(`replicates new tables under FOR ${tables} from the refresh on, and the app's rows throughout`, async () => {
        await subscribe(tables);
        await counter.createTable(subscriber);
        await counter.createTable();
        await sendRequests(2);
        await replicated('orders');
        expect(await subscriber('request_counters')).to.deep.equal([]);
        await alterSubscription('REFRESH PUBLICATION');
        await expectOnSubscriber({ orders: 2, counted: 2 });
        await sendRequests(2);
        await expectOnSubscriber({ orders: 4, counted: 4 });
        expect(await hasFailed()).to.equal(false);
      });
    }
  });

  describe('when the publisher goes first', () => {
    it('halts after an upgrade, and catches up once the subscriber is upgraded', async () => {
      await createFormat1();
      await subscribe('ALL TABLES');
      await counter.createTable();
      await expectHalt(/"public.request_counters" has neither REPLICA IDENTITY index nor PRIMARY KEY/);
      await counter.createTable(subscriber);
      await expectOnSubscriber({ orders: 2, counted: 7 });
    });

    for (const disableOnError of [false, true]) {
      it(`halts on new tables, and recovers every row with disable_on_error = ${disableOnError}`, async () => {
        await subscribe('ALL TABLES', { disableOnError });
        await counter.createTable();
        await expectHalt(/target relation "public.request_counters(_writers)?" does not exist/);
        await counter.createTable(subscriber);
        if (disableOnError) {
          await eventually(() =>
            isTrue(`SELECT NOT subenabled FROM pg_subscription WHERE subname = '${name}'`),
          );
          await alterSubscription('ENABLE');
        }
        await alterSubscription('REFRESH PUBLICATION');
        await sendRequests(1);
        await expectOnSubscriber({ orders: 3, counted: 3 });
      });
    }
  });
});
