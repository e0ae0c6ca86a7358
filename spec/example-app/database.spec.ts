import { expect } from 'chai';
import { openDatabase } from '../../example-app/db/database.js';
import { RequestCounter, versionUsage } from '../../lib/usage/index.js';
import { connect, freshUrl } from '../support/database.js';

describe("the example app's database", () => {
  it('gains replica identities, and keeps its counts, when it was made before the third migration', async () => {
    const databaseUrl = await freshUrl();
    const migrate = async () => (await openDatabase({ databaseUrl, production: true })).destroy();
    const knex = connect(databaseUrl);
    await migrate();
    await knex.raw(`DELETE FROM knex_migrations WHERE name = '003-replica-identity';
      ALTER TABLE api_usage DROP CONSTRAINT api_usage_pkey, ADD UNIQUE (version, route, client, day);
      ALTER TABLE request_counters DROP CONSTRAINT request_counters_pkey, ADD UNIQUE (api_key_id, billing_period)`);
    const usage = new RequestCounter(knex, versionUsage);
    await usage.bump({ version: '1', route: 'GET /', client: 'a', day: '2026-01-01' }, { by: 7 });
    await migrate();
    const { rows } = await knex.raw(
      "SELECT relreplident FROM pg_class WHERE oid IN ('api_usage'::regclass, 'request_counters'::regclass)",
    );
    expect([rows.map((row) => row.relreplident), await usage.total()]).to.deep.equal([['i', 'i'], 7]);
  });
});
