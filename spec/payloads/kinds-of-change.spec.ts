import { expect } from 'chai';
import { z } from 'zod';
import { ApiError } from '../../lib/index.js';
import { change, definePresenter, defineRequest } from '../../lib/payloads/index.js';
import { echo, serveVersions } from '../support/history.js';
import { conformsIn } from '../support/json-schema.js';

describe('kinds of change that APIs really make', () => {
  async function serveCharges(versions, request, response) {
    const stored = [];
    const to = (ctx) => (stored.push(ctx.state.input.body), echo(ctx));
    const api = await serveVersions(versions, ({ post }) =>
      post('charges', { to, contract: { request, response } }),
    );
    const roundTrip = async (version, body) =>
      expect((await api.at(version, 'POST /charges', body)).json).to.eql(body);
    return { ...api, stored, roundTrip };
  }
  const expectMajor = async (api, from, to, words) => {
    const { bump, breaking } = await api.between(from, to);
    expect(bump).to.equal('major');
    expect(breaking).to.include(words);
  };

  it('a field renamed twice', async () => {
    const request = defineRequest('ChargeCreate', {
      1: { schema: z.object({ card: z.string() }) },
      2: { schema: z.object({ source: z.string() }), renamed: { card: 'source' }, description: 'Sources.' },
      3: { schema: z.object({ method: z.string() }), renamed: { source: 'method' }, description: 'Methods.' },
    });
    const api = await serveCharges(
      [1, 2, 3, 4],
      request,
      definePresenter('Charge', ({ field }) => {
        field('card', { source: 'method', type: 'string', before: 2 });
        field('source', { source: 'method', type: 'string', versions: 2 });
        field('method', { type: 'string', since: 3 });
      }),
    );
    for (const [i, key] of ['card', 'source', 'method'].entries()) {
      await api.roundTrip(i + 1, { [key]: 'visa' });
      expect(request.externalErrors({ method: 'is declined' }, i + 1)[0].pointer).to.equal(`#/${key}`);
    }
    expect(api.stored).to.eql(Array(3).fill({ method: 'visa' }));
    expect((await api.at(1, 'POST /charges', { method: 'visa' })).json.errors[0].pointer).to.equal('#/card');
    await expectMajor(api, 1, 3, 'Sources.');
    await expectMajor(api, 1, 3, 'Methods.');
    expect((await api.between(2, 3)).breaking).not.to.include('Sources.');
    expect((await api.between(3, 4)).bump).to.equal('none');
  });

  it('a unit changed after a rename', async () => {
    const api = await serveCharges(
      [1, 2, 3],
      defineRequest('ChargeCreate', {
        1: { schema: z.object({ amount: z.number() }) },
        2: { schema: z.object({ total: z.number() }), renamed: { amount: 'total' } },
        3: { description: 'Send cents.', upgrade: ({ total }) => ({ total: total * 100 }) },
      }),
      definePresenter('Charge', ({ field, downgrade }) => {
        field('amount', { source: 'total', type: 'number', before: 2 });
        field('total', { type: 'number', since: 2 });
        downgrade(3, { description: 'Read cents.' }, ({ total }) => ({ total: total / 100 }));
      }),
    );
    await api.roundTrip(1, { amount: 5 });
    await api.roundTrip(2, { total: 5 });
    await api.roundTrip(3, { total: 500 });
    expect(api.stored).to.eql(Array(3).fill({ total: 500 }));
    await expectMajor(api, 2, 3, 'Send cents.');
    await expectMajor(api, 2, 3, 'Read cents.');
  });

  it('an enum value renamed in a type that several responses nest', async () => {
    const Card = definePresenter('Card', ({ field, downgrade }) => {
      field('state', { type: { enum: ['ok', 'dead'] }, before: 2 });
      field('state', { type: { enum: ['ok', 'expired'] }, since: 2 });
      downgrade(2, { description: 'dead is now expired.' }, ({ state }) => ({
        state: state === 'expired' ? 'dead' : state,
      }));
    });
    const card = Object.freeze({ state: 'expired' });
    const Charge = definePresenter('Charge', ({ object }) => object('card', { presenter: Card }));
    const Wallet = definePresenter('Wallet', ({ objects }) => objects('cards', { presenter: Card }));
    const to = (ctx) => void (ctx.body = { card, cards: [card] });
    const api = await serveVersions([1, 2], ({ get }) => {
      get('charge', { to, contract: { response: Charge } });
      get('wallet', { to, contract: { response: Wallet } });
    });
    for (const [i, state] of ['dead', 'expired'].entries()) {
      expect((await api.at(i + 1, 'GET /charge')).json).to.eql({ card: { state } });
      expect((await api.at(i + 1, 'GET /wallet')).json).to.eql({ cards: [{ state }] });
    }
    await expectMajor(api, 1, 2, 'dead is now expired.');
  });

  it('a default changed', async () => {
    const api = await serveCharges(
      [1, 2],
      defineRequest('ChargeCreate', {
        1: { schema: z.object({ capture: z.boolean().default(true) }) },
        2: { schema: z.object({ capture: z.boolean().default(false) }) },
      }),
      definePresenter('Charge', ({ field }) => field('capture', { type: 'boolean' })),
    );
    for (const [i, capture] of [true, false].entries()) {
      expect((await api.at(i + 1, 'POST /charges', {})).json).to.eql({ capture });
      expect(JSON.stringify(await api.document(i + 1))).to.include(`"default":${capture}`);
    }
    await expectMajor(api, 1, 2, 'default');
  });

  it('a string that became an object', async () => {
    const api = await serveCharges(
      [1, 2],
      defineRequest('ChargeCreate', {
        1: { schema: z.object({ payer: z.string() }) },
        2: {
          schema: z.object({ payer: z.object({ name: z.string() }) }),
          renamed: { payer: 'payer/name' },
          description: 'A payer is an object.',
        },
      }),
      definePresenter('Charge', ({ field, object }) => {
        field('payer', { source: (row) => row.payer.name, type: 'string', before: 2 });
        object('payer', { since: 2 }, () => field('name', { type: 'string' }));
      }),
    );
    await api.roundTrip(1, { payer: 'Ann' });
    await api.roundTrip(2, { payer: { name: 'Ann' } });
    expect(api.stored).to.eql(Array(2).fill({ payer: { name: 'Ann' } }));
    await expectMajor(api, 1, 2, 'A payer is an object.');
  });

  it('a header renamed, also on a 204', async () => {
    const changes = change({
      description: 'X-Left is now Quota.',
      after(ctx) {
        ctx.set('X-Left', ctx.response.get('Quota'));
        ctx.remove('Quota');
      },
    });
    const api = await serveVersions({ 1: {}, 2: { changes } }, ({ get, post }) => {
      get('quota', { to: (ctx) => (ctx.set('Quota', '7'), (ctx.body = {})) });
      post('quota', { to: (ctx) => ctx.set('Quota', '7'), contract: { status: 204 } });
    });
    for (const [line, status] of Object.entries({ 'GET /quota': 200, 'POST /quota': 204 })) {
      const [old, now] = [await api.at(1, line), await api.at(2, line)];
      expect([old.status, old.headers['x-left'], old.headers.quota]).to.eql([status, '7', undefined]);
      expect([now.status, now.headers['x-left'], now.headers.quota]).to.eql([status, undefined, '7']);
    }
    await expectMajor(api, 1, 2, 'X-Left is now Quota.');
  });

  it('a query parameter renamed', async () => {
    const query = defineRequest('Page', {
      1: { schema: z.object({ count: z.number() }) },
      2: { schema: z.object({ limit: z.number() }), renamed: { count: 'limit' }, description: 'Limits.' },
    });
    const to = (ctx) => void (ctx.body = ctx.state.input.query);
    const api = await serveVersions([1, 2], ({ get }) => get('charges', { to, contract: { query } }));
    for (const [i, name] of ['count', 'limit'].entries()) {
      expect((await api.at(i + 1, `GET /charges?${name}=3`)).json).to.eql({ limit: 3 });
      const [fault] = (await api.at(i + 1, 'GET /charges')).json.errors;
      expect(fault).to.include({ pointer: `#/${name}`, in: 'query' });
      const { parameters } = await api.operation(i + 1, 'GET /charges');
      expect(parameters.filter((each) => each.in === 'query').map((each) => each.name)).to.eql([name]);
    }
    await expectMajor(api, 1, 2, 'Limits.');
  });

  it('401 that became 403', async () => {
    const changes = change({ description: 'A weak key gets 403.', status: { 403: 401 } });
    const api = await serveVersions({ 1: {}, 2: { changes } }, ({ get }) =>
      get('secrets', { to: () => Promise.reject(new ApiError(403, 'Not with this key.')) }),
    );
    for (const [i, status] of [401, 403].entries()) {
      const answer = await api.at(i + 1, 'GET /secrets');
      expect([answer.status, answer.json.status]).to.eql([status, status]);
    }
    await expectMajor(api, 1, 2, 'A weak key gets 403.');
  });

  it('a webhook for a pinned subscriber', async () => {
    const payload = definePresenter('Charge', ({ field, downgrade }) => {
      field('amount', { source: 'total', type: 'number', before: 2 });
      field('total', { type: 'integer', since: 2 });
      downgrade(2, { description: 'Cents.' }, ({ total }) => ({ total: total / 100 }));
    });
    const deliver = (ctx) => void (ctx.body = api.routes.webhook('paid', { total: 550 }, ctx.query.pin));
    const api = await serveVersions([1, 2], ({ get }) => get('event', { to: deliver }), {
      api: { webhooks: { paid: { payload } } },
    });
    for (const [i, expected] of [{ amount: 5.5 }, { total: 550 }].entries()) {
      const { json } = await api.ask(2, `GET /event?pin=${i + 1}`);
      expect(json).to.eql(expected);
      const fits = async (version) => {
        const document = await api.document(version);
        const { schema } = document.webhooks.paid.post.requestBody.content['application/json'];
        return conformsIn(document, schema, json);
      };
      expect([await fits(i + 1), await fits(2 - i)]).to.eql([true, false]);
    }
    await expectMajor(api, 1, 2, 'Cents.');
  });
});
