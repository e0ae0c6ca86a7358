// One contender in a process of its own, so that no other has shaped how the engine optimises Koa.
import { once } from 'node:events';
import { createServer, IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import Koa from 'koa';
import type { Work } from './work/work.js';

const work: Work<unknown> = await import(`./work/${process.argv[2]}.js`);
const setup = JSON.parse(process.argv[3]);
const served = await work.serve(setup);
const app = new Koa();
const server = createServer('listener' in served ? served.listener : app.use(served).callback());
await once(server.listen(0, '127.0.0.1'), 'listening');

const samples = work.buildSamples(setup);
const bytes = samples.map(({ path, headers }) => ({
  path: Buffer.from(path),
  accept: Buffer.from(headers.accept),
}));
const socket = new Socket();
const next = async (): Promise<void> => {};

function cpu(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** The microseconds of CPU for a GET through a real Koa context, up to where Koa would write the response. */
async function withoutSockets(rounds: number): Promise<number> {
  const start = cpu();
  for (let round = 0; round < rounds; round++) {
    for (const { path, accept } of bytes) {
      const request = new IncomingMessage(socket);
      request.method = 'GET';
      // New strings each time, as from the HTTP parser: a reused one would have its hash already.
      request.url = path.toString('latin1');
      request.headers = { accept: accept.toString('latin1') };
      await served(app.createContext(request, new ServerResponse(request)), next);
    }
  }
  return (cpu() - start) / rounds / bytes.length;
}

process.on('message', async (rounds: number) => process.send(rounds ? await withoutSockets(rounds) : cpu()));
process.on('disconnect', () => process.exit());
process.send({ port: server.address().port, samples });
