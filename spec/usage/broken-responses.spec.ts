import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import Koa3 from 'koa';
import Koa2 from 'koa2';
import { countRequests, RequestCounter } from '../../lib/usage/index.js';
import { connect, freshUrl } from '../support/database.js';

const RESET = Object.assign(new Error('upstream'), { code: 'ECONNRESET' });

function nodeStream() {
  const body = new PassThrough();
  body.write('ok');
  return { body, end: () => body.end(), fail: () => body.destroy(RESET), destroy: () => body.destroy() };
}

const webStream = (wrap) => () => {
  let controller;
  const stream = new ReadableStream({ start: (given) => (controller = given).enqueue(Buffer.from('ok')) });
  return { body: wrap(stream), end: () => controller.close(), fail: () => controller.error(RESET) };
};

const BODIES = [
  ['a stream on Koa 2', Koa2, nodeStream],
  ['a stream', Koa3, nodeStream],
  ['a ReadableStream', Koa3, webStream((stream) => stream)],
  ['a Response', Koa3, webStream((stream) => new Response(stream))],
  ['a Blob', Koa3, webStream((stream) => Object.assign(new Blob(['okay']), { stream: () => stream }))],
];

/** Each returns the functions by which a client disconnects, once the first bytes have arrived. */
const CLIENTS = {
  async http(origin) {
    const [response] = await once(http.get(origin, { agent: false }), 'response');
    await once(
      response.on('error', () => {}),
      'data',
    );
    return { leave: () => response.destroy(), reset: () => response.socket.resetAndDestroy() };
  },
  async http2(origin) {
    const session = http2.connect(origin).on('error', () => {});
    const stream = session
      .request()
      .on('error', () => {})
      .on('close', () => session.close());
    await once(stream, 'data');
    return { leave: () => stream.close(http2.constants.NGHTTP2_CANCEL), reset: () => session.destroy() };
  },
};

describe('countRequests with a streamed response', () => {
  for (const [protocol, { createServer }] of Object.entries({ http, http2 })) {
    for (const [name, Koa, makeBody] of BODIES) {
      it(`counts ${name} over ${protocol} unless the server aborts it`, async () => {
        const counter = new RequestCounter(connect(await freshUrl()), { keys: ['ending'] });
        await counter.createTable();
        for (const ending of ['end', 'leave', 'reset', 'fail', 'destroy', 'cut']) {
          const source = makeBody();
          let closed;
          const app = Object.assign(new Koa(), { silent: true }).use(
            countRequests(counter, () => ({ ending })),
          );
          app.use((ctx) => {
            ctx.body = source.body;
            ctx.remove('Content-Length');
            closed = new Promise((resolve) => ctx.res.once('close', resolve));
            source.cut = () => ctx.res.destroy();
          });
          const server = createServer(app.callback()).listen(0, '127.0.0.1').unref();
          await once(server, 'listening');
          const client = await CLIENTS[protocol](`http://127.0.0.1:${server.address().port}`);
          (source[ending] ?? client[ending] ?? source.fail)();
          // Koa 2 leaves the response open after its stream has stopped.
          if (Koa === Koa2 && /fail|destroy/.test(ending)) await nextTurn().then(client.leave);
          await closed;
          server.close();
        }
        await counter.close();
        const counted = await counter.report({ by: 'ending' });
        expect(counted.map(({ ending }) => ending)).to.deep.equal(['end', 'leave', 'reset']);
      });
    }
  }
});
