import { expect } from 'chai';
import { z } from 'zod';
import { Controller } from '../../lib/index.js';
import { definePresenter, defineRequest, presentWith } from '../../lib/payloads/index.js';
import { accept, failure, serve } from '../support/serve.js';

const UserCreate = defineRequest('UserCreate', {
  1: {
    schema: z.object({ login: z.string(), city: z.string(), fax: z.string().optional() }),
    map: { login: 'name' },
  },
  2: {
    schema: z.object({ name: z.string(), address: z.object({ city: z.string() }) }),
    map: { 'address/city': 'city' },
  },
  3: { schema: z.object({ name: z.string(), address: z.object({ city: z.string() }), email: z.email() }) },
});
const Search = defineRequest('Search', {
  1: { schema: z.object({ p: z.coerce.number().default(1) }), map: { p: 'page' } },
});
const User = definePresenter('User', ({ field, object, root, view }) => {
  root('user', { since: 3 });
  field('login', { source: 'name', before: 2 });
  field('name', { since: 2 });
  field('city', { before: 2 });
  object('address', { source: (row) => row, since: 2 }, () => field('city'));
  field('fax', { until: 1 });
  view('mine', () => field('method', { source: (_, { ctx }) => ctx.method }));
});

class Users extends Controller {
  static {
    this.beforeAction((ctx) => void (ctx.query.deny && (ctx.status = 401)));
  }

  static contracts = {
    index: { query: Search, response: User },
    create: { request: UserCreate, query: Search, response: User, status: 201 },
    update: { response: User, status: 202 },
  };

  index(_, { query }) {
    return presentWith([], { meta: query });
  }

  create(_, { body }) {
    if (body.name === 'taken') throw UserCreate.invalid({ name: 'is taken' }, this.version);
    return { ...body, password: 'secret' };
  }

  update(ctx) {
    if (ctx.params.id === 'nothing') return undefined;
    ctx.status = Number(ctx.params.id);
    return { name: 'a', why: 'b' };
  }
}

const start = (controllers = {}) =>
  serve(
    ({ api, version, resources }) => {
      api({ namespace: '' }, () => [[1, 2, 3].forEach((number) => version(number)), resources('users')]);
      resources('users', { path: 'plain' });
    },
    { controllers: { users: Users, ...controllers } },
  );

describe('contracts', () => {
  const newer = { name: 'a', address: { city: 'Ely' } };

  it('let one controller serve renamed, moved, removed and newly required fields', async () => {
    const send = await start();
    const sent = [
      [1, { login: 'a', city: 'Ely', fax: '1' }],
      [2, { ...newer, fax: '1' }],
      [3, { ...newer, email: 'a@example.com' }],
      [3, newer],
    ];
    const responses = await Promise.all(
      sent.map(([version, body]) => send('POST /users', accept(version), body)),
    );
    expect(responses.map(({ status, json }) => [status, json.errors?.[0].pointer ?? json])).to.deep.equal([
      [201, sent[0][1]],
      [201, newer],
      [201, { user: newer }],
      [422, '#/email'],
    ]);
  });

  it("list the issues of the body and the query together, and the app's own in the client's names", async () => {
    const send = await start();
    expect(
      (await send('POST /users?p=x', {}, { city: 'a' })).json.errors.map(({ detail: _, ...where }) => where),
    ).to.deep.equal([{ pointer: '#/login' }, { pointer: '#/p', in: 'query' }]);
    expect((await send('POST /users', {}, { login: 'taken', city: 'a' })).json.errors).to.deep.equal([
      { pointer: '#/login', detail: 'is taken' },
    ]);
  });

  it('run after before actions', async () =>
    expect((await (await start())('POST /users?deny=1', {}, {})).status).to.equal(401));

  it('pass the query in and meta out, and give an unversioned route the newest shape', async () => {
    expect((await (await start())('GET /plain?p=2')).json).to.deep.equal({ users: [], meta: { page: 2 } });
  });

  it("keep the action's own status, and do not present its failures", async () => {
    const send = await start();
    const responses = await Promise.all(['200', '409', 'nothing'].map((id) => send(`PUT /users/${id}`)));
    expect(responses.map(({ status, text }) => `${status} ${text}`)).to.deep.equal([
      '200 {"login":"a"}',
      '409 {"name":"a","why":"b"}',
      '202 ',
    ]);
  });

  it('present a body that the action sets, and a model that has a property called pipe', async () => {
    const row = Object.assign(new (class {})(), { name: 'a', password: 'secret', pipe: 'copper' });
    const contracts = { show: { response: User }, update: { response: User } };
    const send = await start({ users: { contracts, show: (ctx) => (ctx.body = row), update: () => row } });
    expect([(await send('GET /users/1')).json, (await send('PUT /users/1')).json]).to.deep.equal([
      { login: 'a' },
      { login: 'a' },
    ]);
  });

  it('merge down a class chain, and work on an object', async () => {
    const send = await start({
      'v2/users': class extends Users {
        static contracts = { create: { view: 'mine', request: undefined } };
      },
      'v3/users': { contracts: { create: { request: Search } }, create: (_, { body }) => body },
    });
    expect((await send('POST /users', accept(2), {})).status).to.equal(422);
    expect((await send('POST /users', accept(2), newer)).json).to.deep.equal({ ...newer, method: 'POST' });
    expect((await send('POST /users', accept(3), {})).json).to.deep.equal({ page: 1 });
  });

  for (const [mistake, contracts, message] of [
    [
      'a contract with no action',
      { craete: { request: Search } },
      'a contract for "craete", but no such action. Did you mean "create"?',
    ],
    ['a bare schema as the request', { create: { request: z.object({}) } }, 'a request from defineRequest()'],
    ['an unknown view', { create: { response: User, view: 'nope' } }, 'User has no view "nope"'],
  ]) {
    it(`fail at boot for ${mistake}`, async () =>
      expect((await failure(start({ users: { contracts, create() {} } }))).message).to.contain(message));
  }
});
