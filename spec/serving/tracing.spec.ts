import { Router } from '@koa/router';
import { expect } from 'chai';
import Koa from 'koa';
import koaMount from 'koa-mount';
import { draw } from '../../lib/index.js';
import { accept, listen } from '../support/serve.js';
import { TRACED, tracedApp } from '../support/traced-app.js';

const OPEN_TELEMETRY = Symbol.for('opentelemetry.js.api.1');

// The tracers here are stand-ins. spec/install/tracing.check.ts sends the same requests past the real ones.
describe('tracing', () => {
  const start = () => listen(tracedApp({ Koa, Router, koaMount, draw }));
  const fail = () => {
    throw new Error('The tracer is broken.');
  };
  const sentryWith = (scope, more) => ({
    version: '11',
    11: { acs: { getIsolationScope: () => scope, getCurrentScope: () => ({}) }, ...more },
  });

  afterEach(() => {
    delete globalThis[OPEN_TELEMETRY];
    delete globalThis.__SENTRY__;
  });

  it('names the route and the version to a tracer that starts late', async () => {
    const send = await start();
    await send('GET /health');
    for (const [line, asked, ...expected] of TRACED) {
      const attributes = {};
      const request = { type: 'http', span: { setAttribute: (name, value) => (attributes[name] = value) } };
      globalThis[OPEN_TELEMETRY] = { context: { active: () => ({ getValue: () => request }) } };
      const { status } = await send(line, asked && accept(asked));
      expect([status, request.route, attributes['api.version']], line).to.eql(expected);
    }
  });

  it('responds as usual when tracers throw', async () => {
    const send = await start();
    const span = { setAttribute: (_, value) => value.includes(':name') && fail() };
    for (const active of [fail, () => ({ getValue: () => ({ type: 'http', span }) })]) {
      globalThis[OPEN_TELEMETRY] = { context: { active } };
      globalThis.__SENTRY__ = sentryWith({ setTag: fail, setTransactionName: fail });
      for (const [line, asked, status] of TRACED)
        expect((await send(line, asked && accept(asked))).status, line).to.equal(status);
    }
  });

  it("writes on a request's Sentry scope, and never on the one that all share", async () => {
    const send = await start();
    const written = [];
    const write = (...args) => written.push(args.join('='));
    const scope = { setTag: write, setTransactionName: write };
    globalThis.__SENTRY__ = sentryWith(scope, { defaultIsolationScope: scope });
    await send('GET /api/users/7', accept(1));
    globalThis.__SENTRY__ = sentryWith(scope);
    await send('GET /api/users/7', accept(2));
    expect(written).to.eql(['api.version=2', 'GET /api/users/:id']);
  });
});
