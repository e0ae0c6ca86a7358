import { randomBytes, randomUUID } from 'node:crypto';
import Koa from 'koa';
import { ApiError, draw } from '../../lib/index.js';
import { definePresenter } from '../../lib/payloads/index.js';
import { findBoot } from '../../lib/route-set/boot.js';
import { defineScenarios } from '../../lib/testing/index.js';
import { ScenarioRecorder } from '../../lib/scenarios/recorder.js';

/** A recorder for version 1 of some routes. What it stores passes through JSON, as it does through a file. */
export async function createRecorder(routes, definition = {}) {
  const start = () => ({ app: new Koa().use(routes.middleware()) });
  const scenarios = defineScenarios({ start, scenarios: {}, ...definition });
  const engine = await findBoot(routes).ready();
  const table = engine.getTable({ version: 1, api: 'api' });
  const recorder = new ScenarioRecorder(async () => scenarios);
  const snapshot = (stored, recordedRoutes = {}) => ({
    version: '1',
    routes: recordedRoutes,
    scenarios: stored,
  });
  const replay = (stored, recordedRoutes) => recorder.replay(engine, table, snapshot(stored, recordedRoutes));
  return {
    record: async (stored, options) =>
      JSON.parse(JSON.stringify(await recorder.record(engine, table, stored && snapshot(stored), options))),
    replay,
    lines: async (...args) => {
      const { differences, failure } = await replay(...args);
      return failure ? [failure] : differences.map(({ verdict, message }) => `${verdict}: ${message}`);
    },
  };
}

export const versionOne = (block, apiOptions = {}, versionOptions = {}, drawOptions = {}) =>
  draw(drawOptions, (dsl) =>
    dsl.api(apiOptions, () => {
      dsl.version(1, versionOptions, () => block(dsl));
      dsl.version(2, () => dsl.get('only-in-two', { to: (ctx) => (ctx.body = {}) }));
    }),
  );

const Order = definePresenter('Order', ({ field }) => {
  field('id', { type: 'string' });
  field('note', { type: 'string' });
  field('placed_at', { type: 'date-time' });
});

/** A shop with random tokens and ids. Each member of `edit` changes one thing that it does. */
export function shop(edit = {}, secrets = []) {
  const secret = () => secrets[secrets.push(`${randomBytes(12).toString('base64')}+/=`) - 1];
  const guard = (ctx, next) => {
    if (!edit.noGuard && !ctx.db.tokens.includes(ctx.get('authorization').replace('Bearer ', '')))
      throw new ApiError(401, edit.detail ?? 'Log in first.');
    return next();
  };
  const routes = versionOne(({ get, post }) => {
    post('session', { to: (ctx) => (ctx.body = { [edit.tokenName ?? 'token']: ctx.db.issue() }) });
    get('items', {
      to(ctx) {
        const items = [1, 2, 3].map((id) => ({ id, price: edit.price?.(id) ?? id * 10, ...edit.member }));
        ctx.set(edit.headers ?? { 'Cache-Control': 'max-age=60' });
        ctx.body = items.filter(edit.filter ?? (({ id }) => id > 1)).sort(edit.sort ?? (() => 0));
      },
    });
    post('orders', {
      middleware: guard,
      contract: { response: Order, status: 201 },
      to(ctx) {
        const order = { id: randomUUID(), note: ctx.request.body.note, placed_at: new Date() };
        ctx.db.orders.push(order);
        ctx.set('Location', `/api/${edit.location ?? 'orders'}/${order.id}`);
        ctx.body = order;
      },
    });
    get('orders/:id', {
      middleware: guard,
      to(ctx) {
        const order = ctx.db.orders.find(({ id }) => id === ctx.params.id);
        if (!order)
          throw new ApiError(edit.status ?? 404, 'No such order.', { code: edit.code ?? 'no_order' });
        ctx.body = { id: edit.otherId ? randomUUID() : order.id, seen: edit.seen?.() ?? new Date() };
      },
    });
    post('find', {
      to: (ctx) =>
        (ctx.body = {
          byQuery: ctx.db.tokens.includes(ctx.query.token),
          byBody: ctx.db.orders.some(({ id }) => id === ctx.request.body.ids[0]),
          caller: ctx.get('authorization'),
        }),
    });
  });
  const start = () => {
    const app = new Koa().use(routes.middleware());
    const tokens = [secret()];
    app.context.db = { orders: [], tokens, issue: () => tokens[tokens.push(secret()) - 1] };
    return { app, actors: { clerk: { Authorization: `Bearer ${tokens[0]}` } } };
  };
  const scenarios = {
    browse: (send) => send('GET /api/items'),
    async order(send) {
      const { token } = (await send('POST /api/session')).body;
      const headers = { Authorization: `Bearer ${token}` };
      const { id } = (await send('POST /api/orders', { headers, body: { note: 'Soon' } })).body;
      await send(`GET /api/orders/${id}`, { headers });
      await send(`POST /api/find?token=${encodeURIComponent(token)}`, { as: 'clerk', body: { ids: [id] } });
    },
    async refusals(send) {
      await send('GET /api/orders/none', { as: 'clerk' });
      await send('POST /api/orders', { body: { note: 'Free' } });
    },
  };
  return { routes, start, scenarios };
}

export function shopRecorder(edit, definition, secrets) {
  const { routes, ...own } = shop(edit, secrets);
  return createRecorder(routes, { ...own, ...definition });
}
