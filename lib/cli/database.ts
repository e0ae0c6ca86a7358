import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Knex } from 'knex';
import { shortPath } from '../errors/source-location.js';
import { importUserFile } from './routes-file.js';
import type { Terminal } from './terminal.js';

export interface DatabaseOptions {
  knexfile?: string;
  env?: string;
}

const KNEXFILES = ['ts', 'js', 'mts', 'mjs', 'cts', 'cjs'].map((extension) => `knexfile.${extension}`);

/** Connects with the app's own Knex: to a named knexfile, else to `DATABASE_URL`, else to the knexfile here. */
export async function openDatabase(terminal: Terminal, options: DatabaseOptions): Promise<Knex> {
  const url = options.knexfile === undefined ? terminal.env.DATABASE_URL : undefined;
  const config = url ? configForUrl(url) : await configInKnexfile(terminal, options);
  // Knex would log each failure, with its stack, before we word it.
  return loadKnex(terminal.cwd)({
    ...config,
    acquireConnectionTimeout: 10_000,
    log: { warn: () => {}, error: () => {} },
  });
}

function configForUrl(url: string): Knex.Config {
  const scheme = /^([\w+]+):/.exec(url)?.[1];
  if (scheme && !/^(?:postgres(?:ql)?|pg|socket)$/.test(scheme))
    throw new Error(`DATABASE_URL is for ${scheme}, which is not supported. Use PostgreSQL.`);
  return { client: 'pg', connection: url };
}

async function configInKnexfile({ cwd, env }: Terminal, options: DatabaseOptions): Promise<Knex.Config> {
  const file = (options.knexfile ? [options.knexfile] : KNEXFILES)
    .map((name) => path.resolve(cwd, name))
    .find((each) => existsSync(each));
  if (!file)
    throw new Error(
      `There is no ${options.knexfile ?? 'knexfile here'}. Set DATABASE_URL, or name a knexfile with --knexfile.`,
    );
  const { exports } = await importUserFile(file);
  const exported = exports.default ?? exports;
  const all = (
    typeof exported === 'function' ? await (exported as () => Promise<unknown>)() : exported
  ) as Record<string, unknown>;
  const name = options.env ?? env.NODE_ENV ?? 'development';
  const config = (all[name] ?? all) as Knex.Config;
  if (!config.client)
    throw new Error(
      `${shortPath(file)} has no settings for "${name}". Choose one of ${Object.keys(all).join(', ')} with --env.`,
    );
  return config;
}

function loadKnex(cwd: string): (config: Knex.Config) => Knex {
  for (const from of [path.join(cwd, 'package.json'), import.meta.url]) {
    try {
      return createRequire(from)('knex') as (config: Knex.Config) => Knex;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  throw new Error('This command needs Knex. Run: npm install knex pg');
}
