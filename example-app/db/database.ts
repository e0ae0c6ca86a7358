import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import knex, { type Knex } from 'knex';
import type { Config } from '../config.js';
import { lockFolder } from './lock.js';
import * as blog from './migrations/001-blog.js';
import * as counters from './migrations/002-counters.js';
import * as replicaIdentity from './migrations/003-replica-identity.js';
import { seed } from './seed.js';

const migrations: Record<string, Knex.Migration> = {
  '001-blog': blog,
  '002-counters': counters,
  '003-replica-identity': replicaIdentity,
};

const migrationSource: Knex.MigrationSource<string> = {
  getMigrations: () => Promise.resolve(Object.keys(migrations)),
  getMigrationName: (name) => name,
  getMigration: (name) => Promise.resolve(migrations[name]),
};

export const migrate = (db: Knex): Promise<unknown> => db.migrate.latest({ migrationSource });

/** PostgreSQL at `DATABASE_URL`, or else PGlite in a folder, with its tables up to date. */
export async function openDatabase({ databaseUrl, dataFolder, production }: Config): Promise<Knex> {
  const db = databaseUrl
    ? await connect(databaseUrl)
    : await embed(dataFolder instanceof URL ? fileURLToPath(dataFolder) : dataFolder);
  await db.transaction(async (transaction) => {
    // Processes that start together take turns.
    await transaction.raw("SELECT pg_advisory_xact_lock(hashtext('blog migrations'))");
    await migrate(transaction);
    if (!production) await seed(transaction, databaseUrl ? undefined : 'demo password');
  });
  return db;
}

export async function connect(url: string, searchPath?: string): Promise<Knex> {
  // Knex would log each failure to connect, with a stack. Requests report those themselves.
  const db = knex({
    client: 'pg',
    connection: url,
    searchPath,
    acquireConnectionTimeout: 5000,
    log: { warn: () => {} },
  });
  await db.raw('SELECT 1').catch((cause: NodeJS.ErrnoException) => {
    const reason = cause.name === 'KnexTimeoutError' ? 'it did not answer' : cause.message || cause.code;
    throw new Error(`The database cannot be reached (${reason}). Check DATABASE_URL.`, { cause });
  });
  return db;
}

async function embed(folder: string): Promise<Knex> {
  mkdirSync(folder, { recursive: true });
  await lockFolder(folder);
  const [{ PGlite }, { default: client }] = await Promise.all([
    import('@electric-sql/pglite'),
    import('knex-pglite'),
  ]);
  const [data, draft] = ['pglite', 'pglite-new'].map((name) => path.join(folder, name));
  // It is made under another name, so that a crash during the first start leaves no half-made database.
  if (!existsSync(data)) {
    rmSync(draft, { recursive: true, force: true });
    await (await PGlite.create(draft)).close();
    renameSync(draft, data);
  }
  return knex({ client, connection: { filename: data } });
}
