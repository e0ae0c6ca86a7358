// A small project with scenarios, for specs that edit it after it was recorded.
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';

const FILES = {
  'routes.mjs': `import { draw } from 'koa-versioned-routes';
import { definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';

const Product = definePresenter('Product', ({ field, downgrade }) => {
  field('name', { type: 'string' });
  field('price', { type: 'number', source: (row) => row.cents * 1 });
  /* fields */
});
const OrderIn = defineRequest('OrderIn', { 1: { schema: z.object({ name: z.string() }) } });
const logger = (ctx, next) => next();

export default draw(({ api, version, scope, get, post }) =>
  api({ versionFrom: { path: true } }, () => {
    version(1);
    version(2);
    scope({ middleware: [] }, () => {
      get('products', { contract: { response: Product, list: true }, to: (ctx) => ctx.db.products });
      get('products/:at', { contract: { response: Product }, to: (ctx) => ctx.db.products[ctx.params.at] });
      post('orders', {
        contract: { request: OrderIn },
        to(ctx) {
          const order = { id: ctx.db.orders.length + 1, name: ctx.state.input.body.name };
          ctx.db.orders.push(order);
          ctx.body = order;
        },
      });
      get('orders/:id', {
        to(ctx) {
          const order = ctx.db.orders.slice(-1).find(({ id }) => String(id) === ctx.params.id);
          ctx.status = order ? 200 : 404;
          ctx.body = order ?? {};
        },
      });
      get('status', { to: (ctx) => void (ctx.body = { open: true, city: 'Rome', staff: 2, load: 1 }) });
    });
  }),
);`,
  'scenarios.mjs': `import { randomUUID } from 'node:crypto';
import Koa from 'koa';
import { defineScenarios } from 'koa-versioned-routes/testing';
import routes from './routes.mjs';

export default defineScenarios({
  start() {
    const app = new Koa();
    app.context.db = { products: [{ name: 'mug', cents: 500 }, { name: 'pen', cents: 200 }], orders: [] };
    app.use((ctx, next) => {
      if (!ctx.path.endsWith('status')) ctx.set({ 'X-Frame-Options': 'DENY' });
      return next();
    });
    return { app: app.use(routes.middleware()) };
  },
  scenarios: {
    async browse(send) {
      await send('GET /api/products');
      await send('GET /api/products/0');
      /* browse */
    },
    async order(send) {
      const { body } = await send('POST /api/orders', { body: { name: 'mug' } });
      await send('GET /api/orders/' + body.id);
      /* order */
    },
    status: (send) => send('GET /api/status'),
  },
});`,
};

const SNAPSHOTS = ['api-snapshots/api-v1.json', 'api-snapshots/api-v2.json'];

export const readSnapshots = (folder) =>
  Object.fromEntries(SNAPSHOTS.map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]));

/** The project with these snapshots, and each key of `edits` replaced by its value in the file that has it. */
export function shopWith(edits, snapshots) {
  const files = { ...FILES };
  for (const [text, replacement] of Object.entries<string>(edits)) {
    const name = Object.keys(files).find((each) => files[each].includes(text));
    expect(name, text).to.be.a('string');
    files[name] = files[name].replace(text, () => replacement);
  }
  return projectWith({ ...files, ...snapshots });
}

export async function recordShop(edits = {}) {
  const folder = shopWith(edits, {});
  const { code, err } = await cli(folder, 'snapshot');
  expect(code, err).to.equal(0);
  return readSnapshots(folder);
}

export const NEW_ROW = { 'products: [': "products: [{ name: 'cap', cents: 900 }, " };
export const WRONG_PRICES = { 'cents * 1': 'cents * 100' };
export const CLOSED = { 'void (ctx.body = { open': 'void (ctx.status = 403, ctx.body = { open' };

export const getLastLine = (text) => text.trimEnd().split('\n').at(-1);
