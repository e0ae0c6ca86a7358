// Compares `bump` with one upsert for each request, on a PostgreSQL of its own with fsync on.
import Knex from 'knex';
import { RequestCounter } from 'koa-versioned-routes/usage';
import { startPostgres } from '../spec/support/postgres.js';
import { median, printMachine, rounded } from './report.js';

const CALLERS = 100;
const ROUND_MS = 1500;

const server = await startPostgres();
const knex = Knex({ client: 'pg', connection: server.url, pool: { min: 10, max: 10 } });
const counter = new RequestCounter(knex, { keys: ['id'] });
await counter.createTable();

const upsert = (id: number): Promise<unknown> =>
  knex('request_counters')
    .insert({ id, request_count: 1 })
    .onConflict('id')
    .merge({ request_count: knex.raw('request_counters.request_count + 1'), updated_at: knex.fn.now() });

async function perSecond(count: (id: number) => Promise<unknown>, keys: number): Promise<number> {
  await knex('request_counters').truncate();
  let calls = 0;
  const start = performance.now();
  const caller = async (): Promise<void> => {
    while (performance.now() - start < ROUND_MS) await count(calls++ % keys);
  };
  await Promise.all(Array.from({ length: CALLERS }, caller));
  const seconds = (performance.now() - start) / 1000;
  if ((await counter.total()) !== calls) throw new Error('Counts were lost.');
  return calls / seconds;
}

printMachine();
const { rows } = await knex.raw(
  "SELECT current_setting('server_version') version, current_setting('fsync') fsync, current_setting('synchronous_commit') sync",
);
console.log(
  `PostgreSQL ${rows[0].version}, fsync ${rows[0].fsync}, synchronous_commit ${rows[0].sync}, ${CALLERS} callers, median of 3 rounds`,
);
const results = [];
for (const keys of [1, 1000]) {
  const rounds = [];
  for (let round = 0; round < 3; round++)
    rounds.push([await perSecond(upsert, keys), await perSecond((id) => counter.bump({ id }), keys)]);
  const [upserts, bumps] = [0, 1].map((i) => Math.round(median(rounds.map((round) => round[i]))));
  results.push({
    keys,
    'upserts a second': upserts,
    'bumps a second': bumps,
    ratio: rounded(bumps / upserts, 1),
  });
}
console.table(results);
await knex.destroy();
