import { expect } from 'chai';
import { countRequests, RequestCounter, versionUsage, versionUsageKey } from '../../lib/usage/index.js';
import { connect, freshUrl } from '../support/database.js';
import { cli, folderWith } from '../support/folder.js';
import { freePort } from '../support/postgres.js';
import { accept, says, serve } from '../support/serve.js';

describe('the usage command', () => {
  let url;
  const usage = (args, files = {}, env = { DATABASE_URL: url }) =>
    cli(folderWith(files), `usage ${args}`, { env });
  const counts = async (...args) =>
    JSON.parse((await usage(...args)).out).map(({ updated_at: _, ...row }) => Object.values(row).join(' '));

  beforeEach(async () => {
    const counter = new RequestCounter(connect((url = await freshUrl())), versionUsage);
    await counter.createTable();
    const send = await serve(
      ({ version, get }) => {
        version('1.0', () => get('users/:id', { to: says('user') }));
        version(2);
        get('health', { to: says('health') });
      },
      { before: countRequests(counter, (ctx) => versionUsageKey(ctx, ctx.get('client'))) },
    );
    for (const id of [1, 2, 3]) await send(`GET /users/${id}`, { client: 'acme' });
    await Promise.all([send('GET /users/1', accept(2)), send('GET /health'), send('OPTIONS /users/1')]);
    await counter.bump(
      { version: '1.0', route: 'GET /old', client: '\u001b[2J', day: '2020-01-01' },
      { by: 2 },
    );
    await counter.close();
  });

  it('shows who still calls a version, and on which routes', async () => {
    const { code, out } = await usage('-a v1');
    expect([code, out.replace(/\d{4}-\d\d-\d\d/g, 'YYYY-MM-DD')]).to.deep.equal([
      0,
      [
        'Version  Route           Client     Last seen   Requests',
        '1.0      GET /users/:id  acme       YYYY-MM-DD         3  ████████████████████████',
        '1.0      GET /old        \\u001b[2J  YYYY-MM-DD         2  ████████████████',
        '',
        '5 in all.',
        '',
      ].join('\n'),
    ]);
  });

  it('groups and filters, as JSON', async () => {
    expect(await counts('--json --by version,client --since 2021-01-01')).to.deep.equal([
      '1.0 acme 3',
      '2 anonymous 1',
    ]);
    expect(await counts('--json --by day --until 2020-01-01')).to.deep.equal(['2020-01-01 2']);
    expect((await usage('--client nobody')).out).to.equal('No requests were counted that match.\n');
  });

  it("takes the database from the app's knexfile", async () => {
    const files = {
      'knexfile.ts': `export default { staging: { client: 'pg', connection: ${JSON.stringify(url)} } };`,
    };
    expect(await counts('--json --by version --env staging', files, {})).to.deep.equal(['1.0 5', '2 1']);
    expect((await usage('', files, {})).err).to.contain(
      'no settings for "development". Choose one of staging',
    );
  });

  it('exits with 2 and one line when it cannot report', async () => {
    for (const [args, env, message] of [
      ['', {}, 'Set DATABASE_URL'],
      ['', { DATABASE_URL: 'mysql://localhost/a' }, 'is for mysql'],
      ['', { DATABASE_URL: `postgres://127.0.0.1:${await freePort()}/a` }, 'ECONNREFUSED'],
      ['--table other', undefined, 'no usage table "other"'],
      ['--since yesterday', undefined, 'such as 2026-12-01'],
      ['--by clint', undefined, 'Did you mean "client"?'],
      ['-a latest', undefined, 'is an alias'],
    ]) {
      const { code, err } = await usage(args, {}, env);
      expect([code, err.trim().split('\n').length], err).to.deep.equal([2, 1]);
      expect(err).to.contain(message);
    }
  });
});
