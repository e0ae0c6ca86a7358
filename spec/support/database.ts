import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import Knex from 'knex';
import { databaseUrl } from './postgres.js';
import { afterEachSpec } from './root-hooks.js';

const cleanups = [];

afterEachSpec(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

export function connect(url, options = {}, open = Knex) {
  const knex = open({
    client: 'pg',
    connection: url,
    pool: { min: 0, max: 5 },
    log: { warn() {} },
    ...options,
  });
  cleanups.push(() => knex.destroy());
  return knex;
}

/** A URL whose tables go into a new schema, which is dropped after the spec. */
export async function freshUrl(base = undefined) {
  const url = new URL(base ?? (await databaseUrl()));
  const schema = `spec_${randomBytes(6).toString('hex')}`;
  const knex = connect(url.href);
  await knex.schema.createSchema(schema);
  cleanups.push(() => knex.schema.dropSchema(schema, true));
  url.searchParams.set('options', `-c search_path=${schema}`);
  return url.href;
}

/** A loopback proxy before PostgreSQL. `fault(sql)` may give 'cut' or 'hang' to lose the reply to a statement. */
export async function proxyTo(url, fault = () => undefined) {
  const target = new URL(url);
  const sockets = new Set();
  const state = { lost: 0, down: false };
  const server = net.createServer((client) => {
    if (state.down) return client.destroy();
    const upstream = net.connect(Number(target.port || 5432), target.hostname);
    let pending;
    for (const socket of [client, upstream]) {
      sockets.add(socket.setNoDelay());
      socket
        .on('error', () => {})
        .on('close', () => [client, upstream].forEach((each) => (each.destroy(), sockets.delete(each))));
    }
    client.on('data', (chunk) => {
      pending ??= fault(chunk.toString());
      upstream.write(chunk);
    });
    upstream.on('data', (chunk) => {
      if (!pending) return client.write(chunk);
      // "Ready for query" follows the commit.
      if (!chunk.includes('Z\0\0\0\x05')) return;
      state.lost++;
      if (pending === 'cut') client.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.forEach((socket) => socket.destroy());
  cleanups.push(() => (cut(), server.close()));
  const proxied = Object.assign(new URL(url), { host: `127.0.0.1:${server.address().port}` });
  return Object.assign(state, { url: proxied.href, cut });
}

export async function eventually(test) {
  for (let tries = 0; !(await test()); tries++) {
    if (tries > 1000) throw new Error(`This never became true: ${test}`);
    await sleep(20);
  }
}

export async function warningsDuring(work) {
  const [warnings, listeners] = [[], process.listeners('warning')];
  process.removeAllListeners('warning').on('warning', ({ message }) => warnings.push(message));
  try {
    await work(warnings);
    await sleep(5);
  } finally {
    process.removeAllListeners('warning');
    for (const listener of listeners) process.on('warning', listener);
  }
  return warnings;
}
