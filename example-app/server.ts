import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createApp } from './app.js';
import { readConfig } from './config.js';
import { openDatabase } from './db/database.js';

const DRAIN_MS = 10_000;

async function start(): Promise<void> {
  const config = readConfig();
  const db = await openDatabase(config);
  const { app, writeCounts } = await createApp(db, config);

  const server = app.listen(config.port, config.host);
  await once(server, 'listening').catch(async (error: NodeJS.ErrnoException) => {
    await db.destroy();
    throw error.code === 'EADDRINUSE'
      ? new Error(`Port ${config.port} is in use. Set PORT to another.`)
      : error;
  });

  async function stop(): Promise<void> {
    // A keep-alive connection that is busy now would otherwise stay open after its response.
    setInterval(() => server.closeIdleConnections(), 100);
    setTimeout(() => server.closeAllConnections(), DRAIN_MS);
    await once(server.close(), 'close');
    await writeCounts();
    await db.destroy();
    process.exit(0);
  }
  let stopping: Promise<void> | undefined;
  for (const signal of ['SIGTERM', 'SIGINT'])
    process.on(signal, () => void (stopping ??= stop().catch(exitWith)));

  const origin = `http://localhost:${(server.address() as AddressInfo).port}`;
  console.log(`Listening on ${origin}, with docs at ${origin}/docs. Try:

  curl -i ${origin}/api/posts -H 'Accept: application/vnd.blog+json; version=1'
  curl -i ${origin}/api/posts -H 'Accept: application/vnd.blog+json; version=2'
  curl -i '${origin}/api/posts?per_page=2'
  curl -i ${origin}/api/v3/users
`);
}

function exitWith(error: Error): never {
  console.error(error.message);
  process.exit(1);
}

await start().catch(exitWith);
