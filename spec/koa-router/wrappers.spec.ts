import { setTimeout as wait } from 'node:timers/promises';
import Router from '@koa/router';
import { expect } from 'chai';
import { draw } from '../../lib/index.js';
import { definePresenter } from '../../lib/payloads/index.js';
import { ROUTERS } from '../support/routers.js';
import { accept, serve } from '../support/serve.js';

const Me = definePresenter('Me', ({ field }) => field('id'));
const says = (body) => (ctx) => void (ctx.body = body);
const fill = (router) => router.get('/me', says({ id: 1, hash: 'x' })).get('/feed', says({ from: 1 }));

const versions =
  (given) =>
  ({ version, adopt, get }) => {
    version(1, () => adopt(given, { contracts: { 'GET /me': { response: Me } } }));
    version(2, () => get('feed', { to: says({ from: 2 }) }));
  };

async function expectTakenOver(given, headers = {}) {
  const send = await serve(versions(given));
  const responses = await Promise.all(
    ['/me', '/feed'].map((path) => send(`GET ${path}`, { ...accept(2), ...headers })),
  );
  expect(responses.map(({ json }) => json)).to.eql([{ id: 1 }, { from: 2 }]);
  return send;
}

/** Waits first, as a guard that asks a database does. */
const guarded = (dispatch) => async (ctx, next) => {
  await wait(20);
  return ctx.get('authorization') ? dispatch(ctx, next) : ctx.throw(401);
};

describe('adopting a wrapped router', () => {
  for (const { kind, Router: Kind } of ROUTERS) {
    it(`runs contracts and replacements through a wrapper around ${kind}`, async () => {
      const inner = fill(new Kind());
      await expectTakenOver({ stack: inner.stack, opts: inner.opts, routes: () => inner.routes() });
      await expectTakenOver({ routes: [], middleware: () => inner.routes() });
    });

    it(`keeps the guard that a subclass of ${kind} puts round its dispatch`, async () => {
      class Guarded extends Kind {
        routes() {
          return guarded(super.routes());
        }
      }
      const send = await expectTakenOver(fill(new Guarded()), { authorization: 'ann' });
      expect((await send('GET /me')).status).to.equal(401);
    });
  }

  const withOwn = (members) => {
    const router = fill(new Router());
    return Object.assign(router, members(router));
  };
  const inner = fill(new Router());

  for (const [what, given] of Object.entries({
    'a wrapper that adds a guard': {
      stack: inner.stack,
      opts: inner.opts,
      routes: () => guarded(inner.routes()),
    },
    "a guard that carries the router's mark": Object.assign(guarded(inner.routes()), { router: inner }),
    'a router whose routes() is replaced': withOwn((router) => ({
      routes: () => guarded(router.middleware()),
    })),
    'a wrapper whose middleware() adds a guard': {
      routes: () => inner.routes(),
      middleware: () => guarded(inner.routes()),
    },
    'a router whose match() is bound': withOwn((router) => ({ match: router.match.bind(router) })),
  })) {
    it(`refuses ${what}`, () => {
      expect(() => draw(versions(given))).to.throw(/wrappers\.spec\.ts:\d+: adopt\(\) cannot take over/);
    });
  }
});
