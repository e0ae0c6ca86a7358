import { PassThrough } from 'node:stream';
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect } from 'chai';
import Koa from 'koa';
import { countRequests, RequestCounter, UncountedError } from '../../lib/usage/index.js';
import { connect, eventually, freshUrl, proxyTo, warningsDuring } from '../support/database.js';
import { ownPostgres } from '../support/postgres.js';
import { failure, listen } from '../support/serve.js';

async function start(
  url,
  { through = url, keyOf = (ctx) => ctx.query.id && { id: ctx.query.id }, ...options } = {},
) {
  const keys = { id: 'integer' };
  const reader = new RequestCounter(connect(url), { keys });
  await reader.createTable();
  const dropped = [];
  const counter = new RequestCounter(connect(through), {
    keys,
    onError: (error) => dropped.push(error),
    ...options,
  });
  const app = Object.assign(new Koa(), { silent: true });
  app.use(async (ctx, next) => {
    await next();
    if (ctx.query.late) ctx.throw(500);
  });
  app.use(countRequests(counter, keyOf));
  app.use((ctx) => {
    ctx.status = Number(ctx.query.status ?? 200);
    if (!ctx.query.stream) return;
    // It has sent all that it declared, and either stays open or fails.
    const body = (ctx.body = new PassThrough());
    ctx.length = ctx.query.stream === 'fails' ? 9 : 2;
    body.write('ok');
    if (ctx.query.stream === 'fails') setTimeout(() => body.destroy(new Error('broken')), 20);
  });
  return { send: await listen(app), counter, dropped, total: (where) => reader.total(where) };
}

/** Sends requests from several callers until `disturb` is done, and returns how many got a 200. */
async function underTraffic(send, disturb) {
  let [sent, answered, done] = [0, 0, false];
  const caller = async () => {
    while (!done) {
      const status = ++sent % 7 ? 200 : 403;
      expect((await send(`GET /?id=${sent % 20}&status=${status}`)).status).to.equal(status);
      if (status === 200) answered++;
    }
  };
  const callers = Promise.all([caller(), caller(), caller()]);
  await disturb(() => answered).finally(() => (done = true));
  await callers;
  return answered;
}

const isBatch = (sql) => sql.includes('json_populate_recordset');

describe('countRequests', () => {
  it('counts a final 2xx that has a key, and nothing else', async () => {
    const { send, counter, total, dropped } = await start(await freshUrl());
    for (const query of [
      'id=1',
      'id=1&status=204',
      'id=1&status=304',
      'id=1&status=429',
      'id=1&status=x',
      'id=1&late=1',
      '',
    ])
      await send(`GET /?${query}`);
    await counter.close();
    expect([await total(), dropped]).to.deep.equal([2, []]);
  });

  it('counts a stream that the client has whole before it ends, and not one that fails', async () => {
    const { send, counter, total } = await start(await freshUrl(), {
      keyOf: (ctx) => ({ then: (give) => give({ id: ctx.query.id }) }),
    });
    await failure(send('GET /?id=1&stream=fails'));
    await send('GET /?id=2&stream=open', { connection: 'close' });
    await eventually(() => total({ id: 2 }));
    await counter.close();
    expect(await total()).to.equal(1);
  });

  it('drops only the bad key, and never fails a response', async () => {
    const keyOf = (ctx) =>
      ctx.query.id ? sleep(30).then(() => ({ id: ctx.query.id })) : ctx.query.missing.id;
    const { send, counter, total, dropped } = await start(await freshUrl(), { keyOf });
    const responses = await Promise.all(
      ['id=1', 'id=x', 'id=2', 'id=x', ''].map((query) => send(`GET /?${query}`)),
    );
    await counter.close();
    await send('GET /?id=3');
    expect(responses.map(({ status }) => status)).to.deep.equal(Array(5).fill(200));
    expect([await total(), dropped.reduce((sum, { count }) => sum + count, 0)]).to.deep.equal([2, 4]);
    expect(dropped[1].rows[0].key).to.deep.equal({ id: 'x' });
    expect(dropped.at(-1).message).to.contain('the counter is closed');
  });

  it('is exact when the server is killed and restarted under traffic', async () => {
    const server = await ownPostgres();
    const { send, counter, total, dropped } = await start(await freshUrl(server.url));
    const answered = await underTraffic(send, async (soFar) => {
      for (let round = 0; round < 2; round++) {
        const before = await total();
        await eventually(async () => (await total()) > before);
        server.kill();
        const atKill = soFar();
        await eventually(() => soFar() > atKill + 200);
        server.start();
      }
    });
    await counter.close();
    expect([await total(), dropped]).to.deep.equal([answered, []]);
  });

  for (const failureMode of ['cut', 'hang']) {
    it(`is exact when replies are lost after the commit (${failureMode})`, async () => {
      const url = await freshUrl();
      let writes = 0;
      const proxy = await proxyTo(url, (sql) => (isBatch(sql) && ++writes % 3 ? failureMode : undefined));
      const { send, counter, total, dropped } = await start(url, { through: proxy.url, timeout: 100 });
      const answered = await underTraffic(send, () => eventually(() => proxy.lost >= 6));
      await counter.close();
      expect([await total(), dropped]).to.deep.equal([answered, []]);
    });
  }

  it('without the side table, warns once, waits out an outage, and never resends what may have committed', async () => {
    const url = await freshUrl();
    let writes = 0;
    const proxy = await proxyTo(url, (sql) => (isBatch(sql) && ++writes === 1 ? 'cut' : undefined));
    const { send, counter, total, dropped } = await start(url, { through: proxy.url });
    await connect(url).schema.dropTable('request_counters_writers');
    const warnings = await warningsDuring(async () => {
      await send('GET /?id=1');
      await eventually(() => dropped.length);
      proxy.down = true;
      await send('GET /?id=2');
      await sleep(150);
      proxy.down = false;
      await counter.close();
    });
    expect([await total({ id: 1 }), await total({ id: 2 }), dropped.length, warnings.length]).to.deep.equal([
      1, 1, 1, 1,
    ]);
    expect(warnings[0]).to.contain('"request_counters_writers" is missing');
  });

  it('warns and waits while the table is missing', async () => {
    const { send, counter, total } = await start(await freshUrl());
    await counter.dropTable();
    const warnings = await warningsDuring(async (seen) => {
      await send('GET /?id=1');
      await eventually(() => seen.length);
      await counter.createTable();
      await counter.close();
    });
    expect([await total(), warnings.length]).to.deep.equal([1, 1]);
    expect(warnings[0]).to.contain('does not exist');
  });

  it('prunes only the writers that have been inactive', async () => {
    const url = await freshUrl();
    const { send, counter } = await start(url);
    const knex = connect(url);
    await knex.raw(
      "INSERT INTO request_counters_writers SELECT gen_random_uuid(), days, now() - days * interval '1 day' FROM unnest('{29,31}'::int[]) days",
    );
    await send('GET /?id=1');
    await counter.close();
    expect(await knex('request_counters_writers').pluck('batch')).to.have.members(['1', '29']);
  });

  it('rejects on close with what it could not write, and warns if there is no onError or it throws', async () => {
    for (const onError of [undefined, () => Promise.reject(new Error('broken'))]) {
      const url = await freshUrl();
      const proxy = Object.assign(await proxyTo(url), { down: true });
      const { send, counter } = await start(url, { through: proxy.url, onError });
      const warnings = await warningsDuring(async () => {
        for (const id of [1, 1, 2]) await send(`GET /?id=${id}`);
        const error = await failure(counter.close({ timeout: 100 }));
        expect(error).to.be.instanceOf(UncountedError).and.deep.include({ count: 3 });
      });
      expect(warnings.join()).to.contain('3 requests were not counted');
    }
  });

  it('holds bounded memory through an outage, accounts for every request, and leaves nothing running', async () => {
    const url = await freshUrl();
    await start(url);
    const proxy = await proxyTo(url, (sql) => (isBatch(sql) ? 'hang' : undefined));
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--import=tsx', '--expose-gc', 'spec/fixtures/outage.ts', proxy.url],
      { timeout: 25_000 },
    );
    const { growth, dropped, count, used } = JSON.parse(stdout);
    expect([dropped, used]).to.deep.equal([100_000, 0]);
    expect(count).to.be.within(1000, 2000);
    expect(growth).to.be.below(2 * 2 ** 20);
  });

  it('needs a counter and a function', () =>
    expect(() => countRequests({}, () => {})).to.throw('needs a RequestCounter'));
});
