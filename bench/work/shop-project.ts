// A project of 14 resources at 20 versions, with five scenarios for each resource.
import fs from 'node:fs';
import path from 'node:path';

const routes = (priceFactor: number): string => `import { randomUUID } from 'node:crypto';
import { ApiError, draw } from 'koa-versioned-routes';
import { definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';

export const names = Array.from({ length: 14 }, (_, i) => 'shelf' + i);
const Money = definePresenter('Money', ({ field }) => {
  field('amount', { type: 'integer', source: (money) => money.amount * ${priceFactor} });
  field('currency', { type: 'string' });
});

function createController(name, i) {
  const Item = definePresenter('Item' + i, ({ field, object }) => {
    for (const key of ['id', 'title', 'state']) field(key, { type: 'string' });
    field('created_at', { type: 'date-time' });
    field('stock', { type: 'integer', since: i + 2 });
    object('price', { presenter: Money });
  });
  const schema = z.object({ title: z.string().min(1), amount: z.int().positive() });
  const ItemIn = defineRequest('ItemIn' + i, { 1: { schema } });
  function find(ctx) {
    const row = ctx.db[name].find(({ id }) => id === ctx.params.id);
    if (!row) throw new ApiError(404, 'There is no such item.');
    return row;
  }
  return {
    contracts: {
      index: { response: Item },
      show: { response: Item },
      create: { request: ItemIn, response: Item, status: 201 },
      update: { request: ItemIn, response: Item },
      destroy: { status: 204 },
    },
    index: (ctx) => ctx.db[name],
    show: find,
    create(ctx, { body }) {
      const { title, amount } = body;
      const price = { amount, currency: 'EUR' };
      const row = { id: randomUUID(), title, state: 'draft', created_at: new Date(), stock: 0, price };
      ctx.db[name].push(row);
      return row;
    },
    update: (ctx, { body }) => Object.assign(find(ctx), { title: body.title }),
    destroy: (ctx) => void ctx.db[name].splice(ctx.db[name].indexOf(find(ctx)), 1),
  };
}

function auth(ctx, next) {
  if (ctx.method !== 'GET' && !ctx.get('authorization')) throw new ApiError(401, 'Log in first.');
  return next();
}

const controllers = Object.fromEntries(names.map((name, i) => ['api/' + name, createController(name, i)]));
export default draw({ controllers }, ({ api, version, resources }) =>
  api({ versionFrom: { path: true } }, () => {
    for (let number = 1; number <= 20; number++) version(number);
    for (const name of names) resources(name, { middleware: auth });
  }),
);`;

const scenarios = (frameOptions: string): string => `import Koa from 'koa';
import { defineScenarios } from 'koa-versioned-routes/testing';
import routes, { names } from './routes.mjs';

const seed = (name) =>
  [1, 2, 3, 4, 5].map((i) => ({
    id: 'item' + i,
    title: name + ' item ' + i,
    state: 'listed',
    created_at: new Date('2020-01-01'),
    stock: i,
    price: { amount: i * 250, currency: 'EUR' },
  }));

function start() {
  const app = new Koa();
  app.context.db = Object.fromEntries(names.map((name) => [name, seed(name)]));
  app.use((ctx, next) => {
    ctx.set({ 'X-Frame-Options': '${frameOptions}', 'X-Content-Type-Options': 'nosniff' });
    return next();
  });
  return { app: app.use(routes.middleware()), actors: { clerk: { authorization: 'Bearer clerk-token' } } };
}

const write = { as: 'clerk', body: { title: 'Mug', amount: 900 } };
const listScenarios = (url) => ({
  async browse(send) {
    const { body } = await send('GET ' + url);
    await send('GET ' + url + '/' + body[0].id);
  },
  async create(send) {
    const { body } = await send('POST ' + url, write);
    await send('GET ' + url + '/' + body.id);
    await send('GET ' + url);
  },
  async update(send) {
    await send('PATCH ' + url + '/item1', write);
    await send('GET ' + url + '/item1');
  },
  async destroy(send) {
    await send('DELETE ' + url + '/item2', { as: 'clerk' });
    await send('GET ' + url + '/item2');
  },
  async refuse(send) {
    await send('POST ' + url, { body: write.body });
    await send('POST ' + url, { as: 'clerk', body: { title: '' } });
  },
});

const entries = names.flatMap((name) =>
  Object.entries(listScenarios('/api/' + name)).map(([verb, scenario]) => [verb + ' ' + name, scenario]),
);
export default defineScenarios({ start, scenarios: Object.fromEntries(entries) });`;

/** Writes the project into `folder`, with the package and its peers taken from `checkout`. */
export function writeShop(
  folder: string,
  checkout: string,
  { frameOptions = 'DENY', priceFactor = 1 } = {},
): void {
  fs.writeFileSync(path.join(folder, 'routes.mjs'), routes(priceFactor));
  fs.writeFileSync(path.join(folder, 'scenarios.mjs'), scenarios(frameOptions));
  const modules = path.join(folder, 'node_modules');
  if (fs.existsSync(modules)) return;
  fs.mkdirSync(modules);
  fs.symlinkSync(checkout, path.join(modules, 'koa-versioned-routes'), 'junction');
  for (const name of ['koa', 'zod'])
    fs.symlinkSync(path.join(checkout, 'node_modules', name), path.join(modules, name), 'junction');
}
