import { randomBytes } from 'node:crypto';
import knex, { type Knex } from 'knex';
import { connect, migrate } from './database.js';

let embedded: Promise<Knex> | undefined;

/** PGlite takes seconds to start, so one in memory serves the whole process. */
async function embed(): Promise<Knex> {
  const [{ PGlite }, { default: client }] = await Promise.all([
    import('@electric-sql/pglite'),
    import('knex-pglite'),
  ]);
  const pglite = await PGlite.create();
  // Knex would copy a plain object, and the database with it.
  return knex({ client, connection: (() => ({ pglite })) as Knex.Config['connection'] });
}

/** Empty tables in a schema of their own, which is all that `db` can see. No other table or folder is touched. */
export async function scratchDatabase(
  url: string | undefined,
): Promise<{ db: Knex; drop: () => Promise<void> }> {
  const schema = `scenarios_${randomBytes(8).toString('hex')}`;
  const db = url ? await connect(url, schema) : await (embedded ??= embed());
  async function drop(): Promise<void> {
    await db.raw('DROP SCHEMA IF EXISTS ?? CASCADE', [schema]);
    if (url) await db.destroy();
  }
  try {
    await db.raw('CREATE SCHEMA ??', [schema]);
    if (!url) await db.raw('SET search_path TO ??', [schema]);
    await migrate(db);
    return { db, drop };
  } catch (error) {
    await drop();
    throw error;
  }
}
