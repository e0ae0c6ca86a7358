import { expect } from 'chai';
import { z } from 'zod';
import { draw, redirect } from '../../lib/index.js';
import { diff } from '../../lib/openapi/index.js';
import { defineRequest } from '../../lib/payloads/index.js';

const request = defineRequest('Pay', {
  1: { schema: z.object({ total: z.number() }) },
  2: { schema: z.object({ total: z.number().max(9) }), upgrade: (body) => body, description: 'In cents.' },
});
const controllers = {
  'api/v1/payments': { contracts: { create: { request } }, create() {}, update() {}, destroy() {} },
  'api/v2/payments': { contracts: { create: { request } }, create() {}, update() {}, destroy() {} },
};

async function compare(older, newer) {
  const routes = draw({ controllers }, (dsl) =>
    dsl.api({ cascade: false }, () => {
      dsl.version(1, () => older(dsl));
      dsl.version(2, () => newer(dsl));
    }),
  );
  return (await diff(routes, 1, 2)).differences.map(({ route, message }) => `${route}: ${message}`);
}

describe('the diff of a route that moved', () => {
  it("keeps its payload's differences and its steps' descriptions", async () => {
    const lines = await compare(
      ({ post }) => post('charges', { to: 'payments#create' }),
      ({ post }) => post('payments', { to: 'payments#create' }),
    );
    expect(lines).to.deep.equal([
      'POST /api/charges: In cents.',
      'POST /api/charges: The route is moved to POST /api/payments.',
      'POST /api/charges: Request field "total" has maximum 9.',
    ]);
  });

  it('pairs the routes of one action by their methods', async () => {
    const declare = (path) => (dsl) => dsl.resources('payments', { path, only: 'update' });
    expect(await compare(declare('charges'), declare('payments'))).to.deep.equal([
      'PATCH /api/charges/{id}: The route is moved to PATCH /api/payments/{id}.',
      'PUT /api/charges/{id}: The route is moved to PUT /api/payments/{id}.',
    ]);
  });

  it('follows a route to another method, and pairs its parameters by name', async () => {
    const lines = await compare(
      ({ post }) => post('cancel/:id', { to: 'payments#destroy' }),
      (dsl) =>
        dsl.delete('shops/:shop/payments/:id', { to: 'payments#destroy', constraints: { shop: /\d+/ } }),
    );
    expect(lines).to.deep.equal([
      'POST /api/cancel/{id}: The route is moved to DELETE /api/shops/{shop}/payments/{id}.',
    ]);
  });

  it('follows a function that handles both routes', async () => {
    const to = () => {};
    const lines = await compare(
      ({ get }) => get('a', { to }),
      ({ get }) => get('b', { to }),
    );
    expect(lines).to.deep.equal(['GET /api/a: The route is moved to GET /api/b.']);
  });

  const respondWith = (body) => (ctx) => (ctx.body = body);
  for (const [title, older, newer] of [
    ['other actions', 'payments#update', 'payments#destroy'],
    ['two functions from one factory', respondWith('a'), respondWith('b')],
    ['redirects', redirect('/'), redirect('/')],
  ]) {
    it(`does not join routes to ${title}`, async () => {
      const lines = await compare(
        ({ get }) => get('a', { to: older }),
        ({ get }) => get('b', { to: newer }),
      );
      expect(lines).to.deep.equal(['GET /api/a: The route is removed.', 'GET /api/b: The route is new.']);
    });
  }

  it('does not choose between two new routes', async () => {
    const lines = await compare(
      ({ get }) => get('a', { to: 'payments#update' }),
      ({ get }) => ['b', 'c'].forEach((path) => get(path, { to: 'payments#update' })),
    );
    expect(lines[0]).to.equal('GET /api/a: The route is removed.');
  });
});
