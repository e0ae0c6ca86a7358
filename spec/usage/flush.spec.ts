import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import Koa from 'koa';
import serverless from 'serverless-http';
import { countRequests, RequestCounter, UncountedError } from '../../lib/usage/index.js';
import { OPEN_RESPONSES } from '../../lib/usage/request-counter.js';
import { connect, eventually, freshUrl, proxyTo, warningsDuring } from '../support/database.js';
import { failure, listen } from '../support/serve.js';

const keys = { id: 'integer' };
const isWrite = (sql) => sql.includes('json_populate_recordset');

/** An app that counts under `?id`, through a proxy that can lose the database. */
async function start({
  fault = undefined,
  getKey = (ctx) => ({ id: ctx.query.id ?? 1 }),
  action = (ctx) => (ctx.body = 'ok'),
  before = (_, next) => next(),
  ...options
} = {}) {
  const url = await freshUrl();
  const reader = new RequestCounter(connect(url), { keys });
  await reader.createTable();
  const proxy = await proxyTo(url, fault);
  const knex = connect(proxy.url);
  const dropped = [];
  const counter = new RequestCounter(knex, { keys, onError: (error) => dropped.push(error), ...options });
  const app = new Koa().use(before).use(countRequests(counter, getKey)).use(action);
  return {
    app,
    send: await listen(app),
    knex,
    counter,
    proxy,
    dropped,
    total: (where) => reader.total(where),
  };
}

describe('RequestCounter#flush', () => {
  it('writes the counts of an app under serverless-http', async () => {
    const { app, counter, total } = await start({ action: (ctx) => (ctx.body = {}) });
    const handler = serverless(app);
    for (const httpMethod of ['GET', 'HEAD'])
      await handler({ path: '/', httpMethod, headers: {}, requestContext: { identity: {} } }, {});
    await counter.flush();
    expect(await total()).to.equal(2);
  });

  it('writes what is pending, and keeps counting', async () => {
    const { send, counter, total } = await start();
    for (const expected of [1, 2, 3]) {
      await send('GET /');
      await counter.flush();
      expect(await total()).to.equal(expected);
    }
  });

  it('waits for bumps that nobody awaited', async () => {
    const { counter, total } = await start();
    for (let id = 0; id < 2500; id++) void counter.bump({ id });
    await counter.flush();
    expect(await total()).to.equal(2500);
  });

  it('needs no database when nothing is pending', async () => {
    const { counter, knex } = await start();
    await counter.flush({ timeout: 0 });
    expect(knex.client.pool.numFree() + knex.client.pool.numUsed()).to.equal(0);
  });

  it('waits for a key from an async function', async () => {
    const { send, counter, total } = await start({ getKey: () => sleep(100, { id: 1 }) });
    await send('GET /');
    await counter.flush();
    expect(await total()).to.equal(1);
  });

  it('names the pending key function when that is what timed out', async () => {
    const { send, counter } = await start({ getKey: () => new Promise(() => {}) });
    await send('GET /');
    expect((await failure(counter.flush({ timeout: 20 }))).message).to.contain(
      'countRequests() is still running',
    );
  });

  for (const method of ['flush', 'close']) {
    it(`counts a response that has ended but is not yet read, once, on ${method}()`, async () => {
      const { app, counter, total, dropped } = await start({
        action: (ctx) => (ctx.body = Buffer.alloc(2e7)),
      });
      const server = http.createServer().listen(0, '127.0.0.1');
      await once(server, 'listening');
      const client = net.connect(server.address().port, '127.0.0.1');
      try {
        client.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
        const [req, res] = await once(server, 'request');
        await app.callback()(req, res);
        await counter[method]();
        expect(await total()).to.equal(1);
        client.resume();
        await once(res, 'close');
        await counter.flush();
        expect({ total: await total(), dropped }).to.deep.equal({ total: 1, dropped: [] });
      } finally {
        client.destroy();
        server.close();
      }
    });
  }

  it('counts an HTTP/2 response that has just ended', async () => {
    const { app, counter, total } = await start({ action: (ctx) => (ctx.body = Buffer.alloc(1e6)) });
    const server = http2.createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
    try {
      session.request({ ':path': '/' });
      await app.callback()(...(await once(server, 'request')));
      await counter.flush();
      expect(await total()).to.equal(1);
    } finally {
      session.destroy();
      server.close();
    }
  });

  it('leaves a response that is still streaming for later', async () => {
    const body = new PassThrough();
    const { send, counter, total } = await start({ action: (ctx) => (ctx.body = body) });
    const response = send('GET /');
    body.write('a');
    await eventually(() => body.readableDidRead);
    await counter.flush();
    expect(await total()).to.equal(0);
    body.end();
    await response;
    await counter.flush();
    expect(await total()).to.equal(1);
  });

  it('keeps no hold on responses whose client left early', async () => {
    let [arrived, answered] = [0, 0];
    const { send, counter } = await start({
      async before(ctx, next) {
        arrived++;
        if (ctx.query.late) await once(ctx.req.socket, 'close');
        await next();
        answered++;
      },
    });
    const client = net.connect(send.port, '127.0.0.1');
    client.write('GET /?late=1 HTTP/1.1\r\nHost: a\r\n\r\nGET / HTTP/1.1\r\nHost: a\r\n\r\n');
    await eventually(() => arrived === 2);
    client.destroy();
    await eventually(() => answered === 2);
    expect(counter[OPEN_RESPONSES].size).to.equal(0);
    await counter.close();
  });

  it('does not wait for counts and bumps that keep arriving', async () => {
    const { send, knex, counter, total } = await start();
    // Each write is overtaken by new counts, so the counter is never idle.
    const middleware = countRequests(counter, () => ({ id: 2 }));
    const addMore = () => {
      const res = Object.assign(new PassThrough(), { statusCode: 200, headersSent: true });
      void middleware({ res }, () => res.emit('finish'));
      void counter.bump({ id: 3 });
    };
    knex.on('query', addMore);
    await send('GET /?id=1');
    void counter.bump({ id: 1 });
    await counter.flush().finally(() => knex.off('query', addMore));
    expect(await total({ id: 1 })).to.equal(2);
    await counter.close();
  });

  it('gives each of many concurrent callers its own count, with no warning', async () => {
    const { send, counter, total } = await start();
    const countOne = async (_, id) => {
      await send(`GET /?id=${id}`);
      await counter.flush();
      expect(await total({ id })).to.equal(1);
    };
    expect(await warningsDuring(() => Promise.all(Array.from({ length: 30 }, countOne)))).to.deep.equal([]);
  });

  it('waits for a write whose reply was lost, and counts it once', async () => {
    let cuts = 2;
    const { send, counter, proxy, total } = await start({
      fault: (sql) => (isWrite(sql) && cuts-- > 0 ? 'cut' : undefined),
    });
    await send('GET /');
    await counter.flush();
    expect({ lost: proxy.lost, total: await total() }).to.deep.equal({ lost: 2, total: 1 });
  });

  it('rejects during an outage, and writes the same counts after it', async () => {
    const { send, counter, proxy, dropped, total } = await start();
    proxy.down = true;
    await send('GET /');
    const patient = counter.flush({ timeout: 20_000 });
    const flushBriefly = () => failure(counter.flush({ timeout: 20 }));
    await eventually(async () => (await flushBriefly()).cause);
    const error = await flushBriefly();
    expect(error.name).to.equal('TimeoutError');
    expect(error.message).to.match(/^flush\(\) timed out after 20 ms: the database .+ still pending\.$/);
    proxy.down = false;
    await patient;
    expect({ total: await total(), dropped }).to.deep.equal({ total: 1, dropped: [] });
  });

  it("gives up on a silent database after the counter's own timeout", async () => {
    const { send, counter } = await start({
      fault: (sql) => (isWrite(sql) ? 'hang' : undefined),
      timeout: 100,
    });
    await send('GET /');
    expect((await failure(counter.flush())).message).to.contain('after 100 ms');
    await failure(counter.close({ timeout: 0 }));
  });

  it('leaves a refused key to onError or to the caller of bump, and writes the others', async () => {
    const { send, counter, dropped, total } = await start();
    await Promise.all(['1', 'x', '2'].map((id) => send(`GET /?id=${id}`)));
    const bump = failure(counter.bump({ id: 'y' }));
    await counter.flush();
    expect(await total()).to.equal(2);
    expect(dropped.flatMap(({ rows }) => rows)).to.deep.equal([{ key: { id: 'x' }, count: 1 }]);
    expect((await bump).code).to.equal('22P02');
  });

  it('resolves during and after a close() that succeeds', async () => {
    const { send, counter, total } = await start();
    await send('GET /');
    void counter.close();
    await counter.flush();
    expect(await total()).to.equal(1);
    await counter.flush();
  });

  it('rejects before and after a close() that gives up', async () => {
    const { send, counter, proxy } = await start();
    proxy.down = true;
    await send('GET /');
    const earlier = failure(counter.flush());
    await failure(counter.close({ timeout: 20 }));
    expect(await earlier).to.be.instanceOf(UncountedError);
    expect(await failure(counter.flush())).to.be.instanceOf(UncountedError);
  });

  it('refuses a timeout that is not a number', async () => {
    const { counter } = await start();
    expect((await failure(counter.flush({ timeout: '5s' }))).message).to.contain('a number of milliseconds');
  });
});
