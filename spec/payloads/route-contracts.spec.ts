import { expect } from 'chai';
import Koa from 'koa';
import Koa2 from 'koa2';
import { z } from 'zod';
import { definePresenter, defineRequest, presentWith } from '../../lib/payloads/index.js';
import { serveVersions } from '../support/history.js';
import { failure, serve } from '../support/serve.js';

const User = definePresenter('User', ({ field }) => field('name', { type: 'string' }));
const Job = definePresenter('Job', ({ field, downgrade }) => {
  field('wait', { type: 'number' });
  downgrade(2, ({ wait }) => ({ wait: wait / 1000 }));
});
const query = defineRequest('Find', { 1: { schema: z.object({ id: z.coerce.number() }) } });
const row = { name: 'Ann', wait: 2000, secret: 's' };

for (const [name, Host] of Object.entries({ 'Koa 3': Koa, 'Koa 2': Koa2 })) {
  describe(`a contract on a route, in ${name}`, () => {
    async function getResponse(to, after = []) {
      const contract = { response: User, status: 201 };
      const send = await serve(({ get }) => get('user', { to, contract }), { Host, after });
      const { status, json } = await send('GET /user');
      return [status, json];
    }

    it("presents a handler's body", async () => {
      expect(await getResponse((ctx) => void (ctx.body = row))).to.eql([201, { name: 'Ann' }]);
      expect(await getResponse((ctx) => void (ctx.body = presentWith(row, { root: 'user' })))).to.eql([
        201,
        { user: { name: 'Ann' } },
      ]);
    });

    it('leaves alone the response of what a handler passes on to', async () => {
      const pass = (_, next) => next();
      expect(await getResponse(pass, (ctx) => (ctx.body = { other: 1 }))).to.eql([200, { other: 1 }]);
      expect(await getResponse(pass)).to.eql([404, {}]);
    });

    it('presents a body before later middleware sees it, and keeps its status', async () => {
      const to = (ctx, next) => ((ctx.body = row), next());
      expect(await getResponse(to)).to.eql([201, { name: 'Ann' }]);
      const wrap = (ctx) => (ctx.body = { data: ctx.body });
      expect(await getResponse(to, wrap)).to.eql([201, { data: { name: 'Ann' } }]);
    });

    it('presents a body that is set after next()', async () => {
      const to = (ctx, next) => next().then(() => (ctx.body = row));
      expect(await getResponse(to)).to.eql([201, { name: 'Ann' }]);
    });

    it('presents each further status with its own presenter', async () => {
      const to = (ctx) => ((ctx.status = ctx.state.input.query.id), (ctx.body = row));
      const contract = { query, response: User, responses: { 202: Job, 409: Job } };
      const api = await serveVersions([1, 2], ({ get }) => get('user', { to, contract }), { Host });
      expect((await api.at(1, 'GET /user?id=200')).json).to.eql({ name: 'Ann' });
      expect((await api.at(1, 'GET /user?id=202')).json).to.eql({ wait: 2 });
      expect((await api.at(2, 'GET /user?id=202')).json).to.eql({ wait: 2000 });
      expect((await api.ask(1, 'GET /user?id=409')).json).to.eql({ wait: 2 });
    });
  });
}

describe('a contract on a route', () => {
  it("validates before a redirect, and overrides an action's own", async () => {
    const users = { contracts: { show: { query, response: Job } }, show: () => row };
    const send = await serve(
      ({ get, redirect }) => {
        get('old', { to: redirect('/user'), contract: { query } });
        get('user', { to: 'users#show', contract: { response: User } });
      },
      { controllers: { users } },
    );
    const statuses = ['old', 'old?id=1', 'user'].map(async (path) => (await send(`GET /${path}`)).status);
    expect(await Promise.all(statuses)).to.eql([422, 301, 422]);
    expect((await send('GET /user?id=1')).json).to.eql({ name: 'Ann' });
  });

  const MISTAKES = [
    ['a misspelt key', { respones: User }, 'response'],
    ['a status that is not a number', { responses: { ok: Job } }, '{ 202: Job }'],
    ['two presenters for one status', { response: User, responses: { 200: Job } }, 'Keep one'],
    ['an unknown view', { response: User, view: 'full' }, 'no view'],
    ['a bare schema as the request', { request: z.object({}) }, 'defineRequest()'],
  ];
  for (const [mistake, contract, advice] of MISTAKES) {
    it(`refuses ${mistake}, and names its source location`, async () => {
      const { message } = await failure(serve(({ get }) => get('user', { to() {}, contract })));
      expect(message)
        .to.match(/route-contracts\.spec\.ts:\d+/)
        .and.include(advice);
    });
  }
});
