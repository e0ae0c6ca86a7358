import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect, freshUrl, proxyTo } from '../support/database.js';
import { signUp, spawnExample, startExample } from '../support/example.js';
import { folderWith } from '../support/folder.js';
import { freePort } from '../support/postgres.js';

async function expectOneLine(env, message) {
  const { code, out, err } = await spawnExample(env).exited;
  expect([code, out, err.trim().split('\n').length], err).to.deep.equal([1, '', 1]);
  expect(err).to.match(message);
}

describe("the example app's processes", function () {
  this.timeout(120_000);

  it('keep their data through a crash, and keep a second one out of the folder', async () => {
    const env = { DATA_DIR: folderWith() };
    const first = await startExample(env);
    const {
      json: { token },
    } = await first('POST /api/v2/session', {}, { email: 'demo@example.com', password: 'demo password' });
    const me = { authorization: `Bearer ${token}` };
    const { headers } = await first('POST /api/v2/posts', me, { title: 'Kept', body: 'Words.' });
    await expectOneLine(env, /^Another process is using/);
    await first.stop('SIGKILL');

    const second = await startExample(env);
    expect((await second(`GET ${headers.location}`, me)).json.post.title).to.equal('Kept');
    expect((await second('GET /api/v2/posts')).json.meta.total).to.equal(4);
    expect((await second.stop()).code).to.equal(0);
  });

  it('share one rate limit and one exact count on one PostgreSQL', async () => {
    const env = { DATABASE_URL: await freshUrl(), RATE_LIMIT: '41', LOGIN_RATE_LIMIT: '3' };
    const apps = await Promise.all([startExample(env), startExample(env)]);
    const {
      json: { key },
    } = await apps[1]('POST /api/v3/keys', await signUp(apps[0], 'me@example.com'), {});

    const responses = await Promise.all(
      Array.from({ length: 60 }, (_, i) =>
        apps[i % 2](`GET /api/v${(i % 3) + 1}/posts`, { 'x-api-key': key }),
      ),
    );
    const limited = responses.filter(({ status }) => status === 429);
    expect([responses.filter(({ status }) => status === 200).length, limited.length]).to.deep.equal([40, 20]);
    expect([limited[0].json.code, Number(limited[0].headers['retry-after']) > 0]).to.deep.equal([
      'too_many_requests',
      true,
    ]);

    // The demo password works only on the embedded database.
    const login = (app) =>
      app('POST /api/v3/session', {}, { email: 'demo@example.com', password: 'demo password' });
    expect([(await login(apps[0])).status, (await login(apps[1])).status]).to.deep.equal([401, 429]);

    expect((await Promise.all(apps.map((app) => app.stop()))).map(({ code }) => code)).to.deep.equal([0, 0]);
    const db = connect(env.DATABASE_URL);
    expect(await db('request_counters').pluck('request_count')).to.deep.equal(['40']);
    expect(await db('api_usage').where({ client: 'key 1' }).sum('request_count')).to.deep.equal([
      { sum: '40' },
    ]);
    expect(JSON.stringify(await db('api_keys'))).not.to.contain(key);
  });

  it('make no query for each row, refuse an expired key, and finish a request on SIGTERM', async () => {
    const url = await freshUrl();
    let reads = 0;
    const proxy = await proxyTo(url, (sql) => void (reads += Number(/"(?:posts|authors)"/.test(sql))));
    const send = await startExample({ DATABASE_URL: proxy.url });
    const me = await signUp(send, 'me@example.com');
    const db = connect(url);
    for (const size of [1, 3]) {
      reads = 0;
      expect([(await send(`GET /api/v3/posts?per_page=${size}`)).json.posts.length, reads]).to.deep.equal([
        size,
        2,
      ]);
    }
    const {
      json: { key },
    } = await send('POST /api/v3/keys', me, {});
    await db('api_keys').update({ expires_at: db.raw("now() - interval '1 minute'") });
    expect((await send('GET /api/v3/usage', { 'x-api-key': key })).status).to.equal(401);

    const request = http.request({
      port: send.port,
      host: '127.0.0.1',
      method: 'POST',
      path: '/api/v2/posts',
      headers: { ...me, 'content-type': 'application/json', expect: '100-continue' },
    });
    await once(request, 'continue');
    const exited = send.stop();
    await sleep(300);
    const [response] = await once(request.end('{"title":"Late","body":"Words."}'), 'response');
    expect([response.resume().statusCode, (await exited).code]).to.deep.equal([201, 0]);
    expect(await db('api_usage').where({ route: 'POST /api/posts' }).pluck('request_count')).to.deep.equal([
      '1',
    ]);
  });

  it('say in one line why they cannot start', async () => {
    const DATABASE_URL = await freshUrl();
    const { port } = new URL((await proxyTo(DATABASE_URL)).url);
    await expectOneLine({ DATABASE_URL, PORT: port }, new RegExp(`^Port ${port} is in use`));
    await expectOneLine(
      { DATABASE_URL: `postgres://user:hunter2@127.0.0.1:${await freePort()}/blog` },
      /^The database cannot be reached \(connect ECONNREFUSED [\d.:]+\)/,
    );
    await expectOneLine({ NODE_ENV: 'production' }, /^JWT_SECRET is missing/);
    await expectOneLine({ PORT: 'http' }, /^PORT is "http"/);
  });
});
