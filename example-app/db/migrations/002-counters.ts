import type { Knex } from 'knex';
import { RequestCounter, versionUsage } from 'koa-versioned-routes/usage';

export const billingCounter = {
  table: 'request_counters',
  keys: { api_key_id: { type: 'integer', references: 'api_keys.id' }, billing_period: 'text' },
};

export async function up(db: Knex): Promise<void> {
  await new RequestCounter(db, billingCounter).createTable();
  await new RequestCounter(db, versionUsage).createTable();
}

export async function down(db: Knex): Promise<void> {
  await new RequestCounter(db, billingCounter).dropTable();
  await new RequestCounter(db, versionUsage).dropTable();
}
