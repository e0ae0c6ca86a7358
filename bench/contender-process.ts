// One contender in a process of its own, so that no other has shaped how the engine optimises Koa.
import { once } from 'node:events';
import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import Koa from 'koa';
import { CONTENDERS, samplesOf, type Setup } from './contenders.js';

const setup: Setup = JSON.parse(process.argv[2]);
const middleware = await CONTENDERS[setup.contender](setup);
const app = new Koa().use(middleware);
// The load generator hangs up in the middle of its last requests.
app.silent = true;
const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');

const samples = samplesOf(setup).map((sample) => ({
  ...sample,
  path: Buffer.from(sample.path),
  accept: Buffer.from(sample.accept),
}));
const socket = new Socket();
const next = async (): Promise<void> => {};

/** The mean time of a request through a real Koa context, in microseconds. */
async function withoutSockets(milliseconds: number): Promise<number> {
  const start = performance.now();
  let count = 0;
  while (performance.now() - start < milliseconds) {
    for (const { method, path, accept } of samples) {
      const request = new IncomingMessage(socket);
      request.method = method;
      // New strings each time, as from the HTTP parser: a reused one would have its hash already.
      request.url = path.toString('latin1');
      request.headers = { accept: accept.toString('latin1') };
      await middleware(app.createContext(request, new ServerResponse(request)), next);
    }
    count += samples.length;
  }
  return ((performance.now() - start) * 1000) / count;
}

process.on('message', async (milliseconds: number) => process.send(await withoutSockets(milliseconds)));
process.on('disconnect', () => process.exit());
process.send(server.address().port);
