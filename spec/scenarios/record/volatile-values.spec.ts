import { randomInt, randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { SignJWT } from 'jose';
import Koa from 'koa';
import { daysLater } from '../days-later.js';
import { catchMessage, getIt, itConcurrently, recordScenario, routesWith } from '../record-scenario.js';

describe('recording volatile values', () => {
  itConcurrently({
    async 'refers to a numeric id, and leaves the same digits elsewhere alone'() {
      let id = 0;
      const routes = routesWith((ctx) => {
        ctx.body =
          ctx.method === 'POST' && !ctx.params.id ? { id: ++id } : { ...ctx.query, ...ctx.request.body };
      });
      const { exchanges } = await recordScenario(routes, async (send) => {
        const { body } = await send('POST /api/it');
        await send(`POST /api/it/${body.id}?page=1`, { body: { parent: body.id, count: 1 } });
      });
      const reference = { $from: 1, at: ['body', 'id'] };
      expect(exchanges[1].response.body).to.deep.equal({ page: '1', parent: reference, count: 1 });
    },
    async 'compares what ignore names by type, and refers to it'() {
      let [id, build] = [4, 'a'];
      const routes = routesWith((ctx) => {
        ctx.set('X-Build', build);
        ctx.body = ctx.params.id
          ? [Number(ctx.params.id) === id]
          : { id, meta: [{ host: build }], host: 'kept' };
      });
      const scenario = async (send) => send(`GET /api/it/${(await send('GET /api/it')).body.id}`);
      const ignore = ['id', 'meta[].host', 'X-Build'];
      const { stored, exchanges, lines } = await recordScenario(routes, scenario, { ignore });
      expect(exchanges[0].response.body.host).to.equal('kept');
      [id, build] = [5, 'b'];
      expect(await lines(stored)).to.deep.equal([]);
      id = '5';
      expect((await lines(stored))[0]).to.include('body.id was a number, and is now a string.');
    },
    async 'never stores a signed token, even one that is the same twice'() {
      const jwt = await new SignJWT({ sub: '1' }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.alloc(32));
      const routes = routesWith((ctx) => (ctx.body = { a: jwt, api_key: 'k'.repeat(20) }));
      const { stored } = await recordScenario(routes, async (send) => {
        const { body } = await send('GET /api/it');
        await send('GET /api/it', {
          headers: { authorization: `Bearer ${body.a}`, 'x-key': body.api_key },
        });
      });
      expect(JSON.stringify(stored)).not.to.match(/eyJ|kkkk/);
    },
    async 'refuses a credential that the scenario makes up'() {
      const scenario = (send) => send('GET /api/it', { headers: { authorization: randomUUID() } });
      expect(
        await catchMessage(
          recordScenario(
            routesWith((ctx) => (ctx.body = {})),
            scenario,
          ),
        ),
      ).to.include('headers.authorization differs between runs and comes from no response');
    },
    async "refuses to store an actor's key as a property name"() {
      const routes = routesWith((ctx) => (ctx.body = { [ctx.get('x-key')]: 1 }));
      const start = () => ({
        app: new Koa().use(routes.middleware()),
        actors: { a: { 'x-key': 'a-long-key' } },
      });
      const message = await catchMessage(
        recordScenario(routes, (send) => send('GET /api/it', { as: 'a' }), { start }),
      );
      expect(message).to.include('x-key of the actor "a"').and.not.include('a-long-key');
    },
    async 'warns of an array that grows from run to run'() {
      const list = [];
      const { warnings } = await recordScenario(
        routesWith((ctx) => {
          list.push(1);
          ctx.body = list;
        }),
        getIt.it,
      );
      expect(warnings[0]).to.include('In "it", body of request 1 has another shape in each run');
    },
    async 'refuses a status that differs between runs'() {
      let status = 200;
      expect(
        await catchMessage(
          recordScenario(
            routesWith((ctx) => (ctx.status = status++)),
            getIt.it,
          ),
        ),
      ).to.include(
        'The scenario "it" cannot be recorded at version 1. Request 1 got 200 in one run and 201 in the next.',
      );
    },
    async 'refuses a value that two runs share by chance'() {
      let calls = 0;
      const routes = routesWith((ctx) => (ctx.body = { isLucky: ++calls < 3 }));
      expect(await catchMessage(recordScenario(routes, getIt.it))).to.match(
        /does not replay.*body\.isLucky.*"ignore"/,
      );
    },
  });

  it('still replays years later', async () => {
    const routes = routesWith((ctx) => {
      const now = new Date().toISOString();
      const isAhead = [ctx.query.from, ctx.request.body.due].map((time) => new Date(time) > new Date());
      const [day, month, year] = [10, 7, 4].map((length) => now.slice(0, length));
      ctx.set('Content-Disposition', `attachment; filename="report-${day}.csv"`);
      const expires = Math.floor(Date.now() / 1000) + 9e6;
      ctx.body = {
        isAhead,
        day,
        month,
        year: Number(year),
        expires,
        n: randomInt(2 ** 40),
        born: '2001-02-03',
      };
    });
    const { stored, exchanges, lines } = await recordScenario(routes, (send) => {
      const due = new Date(Date.now() + 3_600_000);
      return send(`POST /api/it?from=${encodeURIComponent(due.toISOString())}`, { body: { due } });
    });
    expect(exchanges[0].response.body).to.deep.include({ isAhead: [true, true], born: '2001-02-03' });
    expect(await daysLater(1000, () => lines(stored))).to.deep.equal([]);
  });
});
