import { expect } from 'chai';
import Koa from 'koa';
import { createRecorder } from '../../support/shop.js';
import { catchMessage, getIt, recordScenario, routesWith } from '../record-scenario.js';

describe("starting and stopping a scenario's app", () => {
  const stored = { it: [{ request: { method: 'GET', path: '/api/it' }, response: { status: 200 } }] };
  const routes = routesWith((ctx) => (ctx.body = {}));
  const never = () => new Promise(() => {});
  const starts = {
    throws: [() => Promise.reject(new Error('No database')), "The scenarios' start failed: No database."],
    hangs: [never, "The scenarios' start failed: It did not finish in 200 ms."],
    'returns undefined': [() => {}, "The scenarios' start returned undefined."],
    'returns a bare app': [() => new Koa(), "The scenarios' start returned no app."],
    'returns a token for an actor': [
      () => ({ app: new Koa(), actors: { a: 'x' } }),
      'actors that are not headers',
    ],
    'returns a stop that hangs': [() => ({ app: new Koa(), stop: never }), "The scenarios' stop failed"],
  };
  for (const [name, [start, message]] of Object.entries(starts)) {
    it(`fails on a start that ${name}`, async () => {
      const { replay, record } = await createRecorder(routes, { start, scenarios: getIt, timeout: 200 });
      expect((await replay(stored)).failure).to.include(message);
      expect(await catchMessage(record())).to.include(message);
    });
  }

  it('closes its server and then stops the app, when a request hangs', async () => {
    let server;
    let wasListening;
    const app = new Koa().use((ctx) => {
      server = ctx.socket.server;
      return never();
    });
    const start = () => ({ app, stop: () => (wasListening = server.listening) });
    const [line] = await (await createRecorder(routes, { start, timeout: 500 })).lines(stored);
    expect(line).to.include('request 1 (GET /api/it): It got no response. It did not finish in 500 ms.');
    expect(wasListening).to.equal(false);
  });

  const misuses = {
    'a request line with no method': [
      (send) => send('/api/it'),
      "send() takes a method and a path, such as 'GET /api/posts'",
    ],
    'an unknown option of a send that is not awaited': [
      (send) => {
        send('GET /api/it', { header: {} });
      },
      'send() has no option "header". Did you mean "headers"?',
    ],
    'an unknown actor': [
      (send) => send('GET /api/it', { as: 'a' }),
      'There is no actor "a". Have start return it in "actors".',
    ],
    'a scenario that throws after a response': [
      async (send) => (await send('GET /api/it')).body.post.id,
      'Before that, request 1 got 200.',
    ],
  };
  for (const [name, [scenario, message]] of Object.entries(misuses)) {
    it(`reports ${name}, and stops the app`, async () => {
      let stops = 0;
      const start = () => ({ app: new Koa().use(routes.middleware()), stop: () => stops++ });
      expect(await catchMessage(recordScenario(routes, scenario, { start }))).to.include(message);
      expect(stops).to.equal(1);
    });
  }
});
