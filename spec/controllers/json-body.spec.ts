import { expect } from 'chai';
import Koa from 'koa';
import Koa2 from 'koa2';
import { draw } from '../../lib/index.js';
import { listen } from '../support/serve.js';

for (const [name, Host] of Object.entries({ 'Koa 3': Koa, 'Koa 2': Koa2 })) {
  describe(`JSON that an action returns, on ${name}`, () => {
    const controllers = { things: { returned: () => ({ a: 1 }), set: (ctx) => void (ctx.body = { a: 1 }) } };
    const wrapBodies = (holder) => {
      const { get, set } = Object.getOwnPropertyDescriptor(
        Object.getPrototypeOf(new Host().response),
        'body',
      );
      Object.defineProperty(holder, 'body', {
        get,
        set(body) {
          set.call(this, { data: body });
        },
      });
    };

    for (const [situation, prepare, body = { a: 1 }, status = 200] of [
      ['alone', () => {}],
      ['after a status', (ctx) => (ctx.status = 404), undefined, 404],
      ['after a length', (ctx) => (ctx.length = 2)],
      ['after another type', (ctx) => (ctx.type = 'html')],
      ['after another body', (ctx) => ((ctx.body = 'text'), ctx.remove('Content-Type'))],
      ["under a response's own setter", (ctx) => wrapBodies(ctx.response), { data: { a: 1 } }],
      [
        "under the app's own setter",
        (ctx) => Object.hasOwn(ctx.app.response, 'body') || wrapBodies(ctx.app.response),
        { data: { a: 1 } },
      ],
    ]) {
      it(`is sent as if it were assigned to ctx.body, ${situation}`, async () => {
        const routes = draw({ controllers }, ({ get }) =>
          ['returned', 'set'].forEach((action) => get(action, { to: `things#${action}` })),
        );
        const send = await listen(
          new Host().use((ctx, next) => (prepare(ctx), next())).use(routes.middleware()),
        );
        for (const path of ['/returned', '/set']) {
          const { headers, ...answer } = await send(`GET ${path}`);
          expect([answer.status, answer.json, headers['content-type']]).to.deep.equal([
            status,
            body,
            'application/json; charset=utf-8',
          ]);
        }
      });
    }
  });
}
