import { randomInt, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { SignJWT } from 'jose';
import Koa from 'koa';
import mount from 'koa-mount';
import { draw } from '../../../lib/index.js';
import { change, definePresenter } from '../../../lib/payloads/index.js';
import { defineScenarios } from '../../../lib/testing/index.js';
import { recorderOf, versionOne } from '../../support/shop.js';

const answering = (handler, ...options) =>
  versionOne(({ match }) => match('it(/:id)', { via: ['get', 'post'], to: handler }), ...options);
const getIt = { it: (send) => send('GET /api/it') };
const failureOf = (promise) =>
  promise.then(
    () => 'It did not fail.',
    ({ message }) => message,
  );

async function recorded(routes, scenario, definition) {
  const recorder = await recorderOf(routes, { scenarios: { it: scenario }, ...definition });
  const { scenarios, warnings } = await recorder.record();
  return { ...recorder, stored: scenarios, exchanges: scenarios.it, warnings };
}

/** Recording waits for the clock's next second, so these run side by side. */
function together(specs) {
  let results;
  before(() => {
    results = Object.values(specs).map((spec) => spec());
    return Promise.allSettled(results);
  });
  Object.keys(specs).forEach((name, i) => it(name, () => results[i]));
}

describe('recording scenarios', () => {
  describe('naming the version', () => {
    const strategies = {
      accept: [{ accept: true }, { headers: { accept: 'application/json; version=1' } }],
      path: [{ path: true }, { path: '/api/v1/it?a=%C3%A9' }],
      'a path template': [{ path: 'version-:version' }, { path: '/api/version-1/it?a=%C3%A9' }],
      header: [{ header: 'X-Version' }, { headers: { 'x-version': '1' } }],
      query: [{ query: 'v' }, { path: '/api/it?a=%C3%A9&v=1' }],
      subdomain: [{ subdomain: true }, { headers: { host: 'v1.localhost' } }],
    };
    const echo = (ctx) => (ctx.body = { version: ctx.state.apiVersion });
    const byStrategy = Object.entries(strategies).map(([name, [versionFrom, request]]) => [
      `names it by ${name}`,
      async () => {
        const routes = answering(echo, { versionFrom, defaultVersion: 2 });
        const [exchange] = (await recorded(routes, (send) => send('GET /api/it?a=é'))).exchanges;
        expect(exchange.request).to.deep.include(request);
        expect(exchange.response.body).to.deep.equal({ version: '1' });
        expect(exchange.route).to.match(/^GET \/api\/it/);
      },
    ]);
    together({
      ...Object.fromEntries(byStrategy),
      async "adds it to the scenario's own Accept"() {
        const types = ['application/json', 'text/html'];
        const scenario = (send) => types.map((Accept) => send('GET /api/it', { headers: { Accept } }));
        const { exchanges } = await recorded(answering(echo, { defaultVersion: 2 }), scenario);
        expect(exchanges.map(({ response }) => response.body.version)).to.deep.equal(['1', '1']);
      },
      async 'finds its place under koa-mount, and leaves other paths alone'() {
        const routes = draw(({ api, version, get }) => {
          get('api/health', { to: (ctx) => (ctx.body = 'ok') });
          api({ versionFrom: { path: true } }, () => version(1, () => get('it', { to: echo })));
        });
        const start = () => ({ app: new Koa().use(mount('/shop', routes.middleware())) });
        const paths = ['/shop/api/it', '/shop/api/v1/it', '/shop/api/health', '/shop/api/nothing'];
        const scenario = (send) => Promise.all(paths.map((path) => send(`GET ${path}`)));
        const { exchanges } = await recorded(routes, scenario, { start });
        expect(exchanges.map(({ request, response }) => `${request.path} ${response.status}`)).to.deep.equal([
          '/shop/api/v1/it 200',
          '/shop/api/v1/it 200',
          '/shop/api/health 200',
          '/shop/api/v1/nothing 404',
        ]);
        expect(exchanges[3].response).to.deep.equal({ status: 404 });
      },
      async "stores nothing of another API's scenario"() {
        const routes = draw(({ api, version, get }) => {
          api(() => version(1, () => get('it', { to: echo })));
          api({ namespace: 'admin' }, () => version(7, () => get('it', { to: echo })));
        });
        expect((await recorded(routes, (send) => send('GET /admin/it'))).exchanges).to.deep.equal([]);
      },
    });
  });

  describe('kinds of exchange', () => {
    together({
      async 'keeps empty, text, binary, compressed and redirect answers'() {
        let [text, byte] = ['a,b', 255];
        const answers = {
          empty: (ctx) => (ctx.status = 204),
          text: (ctx) => (ctx.body = text),
          bytes: (ctx) => (ctx.body = Buffer.from([byte, 0])),
          zipped: (ctx) => {
            ctx.set({ 'Content-Encoding': 'gzip', 'Content-Type': 'application/json' });
            ctx.body = gzipSync('null');
          },
          away: (ctx) => ctx.redirect(`${ctx.protocol}://${ctx.host}/api/it/text`),
        };
        let seen;
        const scenario = async (send) => {
          seen = await Promise.all(Object.keys(answers).map((id) => send(`GET /api/it/${id}`)));
          seen.push(await send(`HEAD ${seen[4].headers.location}`));
        };
        const { stored, lines } = await recorded(
          answering((ctx) => answers[ctx.params.id](ctx)),
          scenario,
        );
        expect(seen.map(({ status }) => status)).to.deep.equal([204, 200, 200, 200, 302, 200]);
        expect(seen.slice(0, 4).map(({ body }) => body)).to.deep.equal([
          undefined,
          'a,b',
          Buffer.from([255, 0]),
          null,
        ]);
        expect(await lines(stored)).to.deep.equal([]);
        [text, byte] = ['b,a', 254];
        const [first, second] = await lines(stored);
        expect(first).to.include('text was "a,b", and is now "b,a".');
        expect(second).to.include('request 3 (GET /api/it/bytes): sha256 was');
      },
      async 'sends text, bytes and forms, with references in them'() {
        const routes = versionOne(({ get, post }) => {
          let code;
          get('code', { to: (ctx) => (ctx.body = { code: (code = `${randomUUID()} &é`) }) });
          post('form', {
            body: { multipart: true },
            to: (ctx) =>
              (ctx.body = { isRight: ctx.request.body.code === code, size: ctx.request.files?.file.size }),
          });
          post('raw', { body: false, to: async (ctx) => (ctx.body = [...(await once(ctx.req, 'data'))[0]]) });
        });
        const { exchanges } = await recorded(routes, async (send) => {
          const { code } = (await send('GET /api/code')).body;
          await send('POST /api/form', { body: new URLSearchParams({ code }) });
          await send('POST /api/form', {
            headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
            body: { code },
          });
          const form = new FormData();
          form.set('code', code);
          form.set('file', new Blob([Buffer.from([255, 254, 0])]), 'a.bin');
          await send('POST /api/form', { body: form });
          await send('POST /api/raw', { body: Buffer.from([255, 0]) });
          await send('POST /api/raw', { body: 'é' });
        });
        expect(exchanges.slice(1).map(({ response }) => response.body)).to.deep.equal([
          { isRight: true },
          { isRight: true },
          { isRight: true, size: 3 },
          [255, 0],
          [195, 169],
        ]);
      },
      async 'refers to a cookie and to an id that is cut from a Location, and guards the flags'() {
        let [session, id, httpOnly] = [undefined, undefined, true];
        const routes = answering((ctx) => {
          if (ctx.method === 'GET')
            return (ctx.body = [ctx.cookies.get('sid') === session, ctx.params.id === id]);
          ctx.cookies.set('sid', (session = randomUUID()), { httpOnly, maxAge: 9e9 });
          ctx.set('Location', `/api/it/${(id = randomUUID())}`);
          ctx.status = 201;
        });
        const { stored, exchanges, lines } = await recorded(routes, async (send) => {
          const { headers } = await send('POST /api/it');
          const cookie = headers['set-cookie'][0].split(';')[0];
          await send(`GET /api/it/${headers.location.split('/').pop()}?full`, { headers: { cookie } });
        });
        expect(exchanges[1].response.body).to.deep.equal([true, true]);
        httpOnly = false;
        expect(await lines(stored)).to.deep.equal([
          'breaking: In "it", request 1 (POST /api/it): headers.set-cookie.sid.httponly is gone.',
        ]);
      },
    });
  });

  describe('volatile values', () => {
    together({
      async 'refers to a numeric id, and leaves the same digits elsewhere alone'() {
        let id = 0;
        const routes = answering((ctx) => {
          ctx.body =
            ctx.method === 'POST' && !ctx.params.id ? { id: ++id } : { ...ctx.query, ...ctx.request.body };
        });
        const { exchanges } = await recorded(routes, async (send) => {
          const { body } = await send('POST /api/it');
          await send(`POST /api/it/${body.id}?page=1`, { body: { parent: body.id, count: 1 } });
        });
        const reference = { $from: 1, at: ['body', 'id'] };
        expect(exchanges[1].response.body).to.deep.equal({ page: '1', parent: reference, count: 1 });
      },
      async 'compares what ignore names by type, and refers to it'() {
        let [id, build] = [4, 'a'];
        const routes = answering((ctx) => {
          ctx.set('X-Build', build);
          ctx.body = ctx.params.id
            ? [Number(ctx.params.id) === id]
            : { id, meta: [{ host: build }], host: 'kept' };
        });
        const scenario = async (send) => send(`GET /api/it/${(await send('GET /api/it')).body.id}`);
        const ignore = ['id', 'meta[].host', 'X-Build'];
        const { stored, exchanges, lines } = await recorded(routes, scenario, { ignore });
        expect(exchanges[0].response.body.host).to.equal('kept');
        [id, build] = [5, 'b'];
        expect(await lines(stored)).to.deep.equal([]);
        id = '5';
        expect((await lines(stored))[0]).to.include('body.id was a number, and is now a string.');
      },
      async 'never stores a signed token, even one that is the same twice'() {
        const jwt = await new SignJWT({ sub: '1' })
          .setProtectedHeader({ alg: 'HS256' })
          .sign(Buffer.alloc(32));
        const routes = answering((ctx) => (ctx.body = { a: jwt, api_key: 'k'.repeat(20) }));
        const { stored } = await recorded(routes, async (send) => {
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
          await failureOf(
            recorded(
              answering((ctx) => (ctx.body = {})),
              scenario,
            ),
          ),
        ).to.include('headers.authorization differs between runs and comes from no answer');
      },
      async "refuses to store an actor's key as a member's name"() {
        const routes = answering((ctx) => (ctx.body = { [ctx.get('x-key')]: 1 }));
        const start = () => ({
          app: new Koa().use(routes.middleware()),
          actors: { a: { 'x-key': 'a-long-key' } },
        });
        const message = await failureOf(
          recorded(routes, (send) => send('GET /api/it', { as: 'a' }), { start }),
        );
        expect(message).to.include('x-key of the actor "a"').and.not.include('a-long-key');
      },
      async 'warns of a list that grows from run to run'() {
        const list = [];
        const { warnings } = await recorded(
          answering((ctx) => (ctx.body = (list.push(1), list))),
          getIt.it,
        );
        expect(warnings[0]).to.include('In "it", body of request 1 has another shape in each run');
      },
      async 'refuses a status that differs between runs'() {
        let status = 200;
        expect(
          await failureOf(
            recorded(
              answering((ctx) => (ctx.status = status++)),
              getIt.it,
            ),
          ),
        ).to.include(
          'The scenario "it" cannot be recorded at version 1. Request 1 got 200 in one run and 201 in the next.',
        );
      },
      async 'refuses a value that two runs share by chance'() {
        let calls = 0;
        const routes = answering((ctx) => (ctx.body = { isLucky: ++calls < 3 }));
        expect(await failureOf(recorded(routes, getIt.it))).to.match(
          /does not replay.*body\.isLucky.*"ignore"/,
        );
      },
    });

    it('still replays years later', async () => {
      const routes = answering((ctx) => {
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
      const { stored, exchanges, lines } = await recorded(routes, (send) => {
        const due = new Date(Date.now() + 3_600_000);
        return send(`POST /api/it?from=${encodeURIComponent(due.toISOString())}`, { body: { due } });
      });
      expect(exchanges[0].response.body).to.deep.include({ isAhead: [true, true], born: '2001-02-03' });
      const RealDate = Date;
      const later = () => RealDate.now() + 1000 * 86_400_000;
      globalThis.Date = class extends RealDate {
        static now = later;
        constructor(...args) {
          super(...(args.length ? args : [later()]));
        }
      };
      expect(await lines(stored).finally(() => (globalThis.Date = RealDate))).to.deep.equal([]);
    });
  });

  describe('documented schemas', () => {
    const Thing = definePresenter('Thing', ({ field }) => field('size', { type: 'integer' }));
    const things = (size) =>
      draw(({ api, version, get }) =>
        api(() => {
          version(1, () =>
            get('it', { contract: { response: Thing }, to: (ctx) => (ctx.body = { size: 1 }) }),
          );
          version(2, {
            changes: [change({ description: 'Sizes are whole.', response: () => ({ size: size() }) })],
          });
        }),
      );
    together({
      async 'reports a volatile value that leaves its schema'() {
        let fraction = 0;
        const { stored, lines } = await recorded(
          things(() => randomInt(2 ** 29) + fraction),
          getIt.it,
        );
        fraction = 0.5;
        expect(await lines(stored)).to.deep.equal([
          'breaking: In "it", request 1 (GET /api/it): body.size must be integer, by the documented schema.',
        ]);
      },
      async 'refuses to record an answer that breaks its schema'() {
        expect(
          await failureOf(
            recorded(
              things(() => undefined),
              getIt.it,
            ),
          ),
        ).to.include("In request 1, body must have required property 'size'");
      },
    });
  });

  describe('the end of a version', () => {
    const brownouts = [
      { from: '2030-01-01', to: '2030-01-02' },
      { from: '2030-01-02', to: '2030-01-03' },
    ];
    together({
      async 'guards a version through a brownout, and not past its sunset'() {
        let [now, value] = ['2030-01-02T12:00Z', 1];
        const lifecycle = { brownouts, sunset: '2031-01-01' };
        const routes = answering((ctx) => (ctx.body = { value }), {}, lifecycle, {
          now: () => new Date(now),
        });
        const { stored, exchanges, lines, record } = await recorded(routes, getIt.it);
        expect(exchanges[0].response.status).to.equal(200);
        value = 2;
        expect(await lines(stored)).to.have.length(1);
        now = '2031-01-01';
        expect(await lines(stored)).to.deep.equal([]);
        expect((await record(stored, { force: true })).scenarios).to.deep.equal(stored);
      },
      async 'passes over a route that is past its sunset, and goes on'() {
        let [now, value] = ['2029-01-01', 1];
        const block = ({ get }) => {
          get('old', { sunset: '2030-01-01', to: (ctx) => (ctx.body = {}) });
          get('it', { to: (ctx) => (ctx.body = { value }) });
        };
        const routes = versionOne(block, {}, {}, { now: () => new Date(now) });
        const { stored, lines } = await recorded(
          routes,
          (send) => void [send('GET /api/old'), send('GET /api/it')],
        );
        [now, value] = ['2030-01-01', 2];
        expect(await lines(stored)).to.deep.equal([
          'breaking: In "it", request 2 (GET /api/it): body.value was 1, and is now 2.',
        ]);
      },
      async "adds nothing of an ended route's 410 to its recording"() {
        let [now, body] = ['2029-01-01', {}];
        const block = ({ get }) => {
          get('old', { sunset: '2030-01-01', to: (ctx) => (ctx.body = {}) });
          get('it', { to: (ctx) => (ctx.body = body) });
        };
        const routes = versionOne(block, {}, {}, { now: () => new Date(now) });
        const { stored, record } = await recorded(routes, (send) => [
          send('GET /api/old'),
          send('GET /api/it'),
        ]);
        [now, body] = ['2030-01-01', { more: 1 }];
        const { it: exchanges } = (await record(stored)).scenarios;
        expect(exchanges.map(({ response }) => response.body)).to.deep.equal([{}, { more: 1 }]);
      },
    });
  });

  describe('starting and stopping', () => {
    const stored = { it: [{ request: { method: 'GET', path: '/api/it' }, response: { status: 200 } }] };
    const routes = answering((ctx) => (ctx.body = {}));
    const never = () => new Promise(() => {});
    const starts = {
      throws: [() => Promise.reject(new Error('No database')), "The scenarios' start failed: No database."],
      hangs: [never, "The scenarios' start failed: It did not finish in 200 ms."],
      'gives nothing': [() => {}, "The scenarios' start gave undefined."],
      'gives a bare app': [() => new Koa(), "The scenarios' start gave no app."],
      'gives a token for an actor': [
        () => ({ app: new Koa(), actors: { a: 'x' } }),
        'actors that are not headers',
      ],
      'gives a stop that hangs': [() => ({ app: new Koa(), stop: never }), "The scenarios' stop failed"],
    };
    for (const [name, [start, message]] of Object.entries(starts)) {
      it(`fails on a start that ${name}`, async () => {
        const { replay, record } = await recorderOf(routes, { start, scenarios: getIt, timeout: 200 });
        expect((await replay(stored)).failure).to.include(message);
        expect(await failureOf(record())).to.include(message);
      });
    }

    it('closes its server and then stops the app, when a request hangs', async () => {
      let [server, wasListening] = [];
      const app = new Koa().use((ctx) => ((server = ctx.socket.server), never()));
      const start = () => ({ app, stop: () => (wasListening = server.listening) });
      const [line] = await (await recorderOf(routes, { start, timeout: 500 })).lines(stored);
      expect(line).to.include('request 1 (GET /api/it): It got no answer. It did not finish in 500 ms.');
      expect(wasListening).to.equal(false);
    });

    const misuses = {
      "send() takes a method and a path, such as 'GET /api/posts'": (send) => send('/api/it'),
      'send() has no option "header". Did you mean "headers"?': (send) =>
        void send('GET /api/it', { header: {} }),
      'There is no actor "a". Have start return it in "actors".': (send) => send('GET /api/it', { as: 'a' }),
      'Before that, request 1 got 200.': async (send) => (await send('GET /api/it')).body.post.id,
    };
    for (const [message, scenario] of Object.entries(misuses)) {
      it(`stops the app and says: ${message}`, async () => {
        let stops = 0;
        const start = () => ({ app: new Koa().use(routes.middleware()), stop: () => stops++ });
        expect(await failureOf(recorded(routes, scenario, { start }))).to.include(message);
        expect(stops).to.equal(1);
      });
    }
  });

  it('checks what defineScenarios is given', () => {
    const start = () => {};
    expect(() => defineScenarios({ scenarios: {} })).to.throw('needs start');
    expect(() => defineScenarios({ start })).to.throw('needs scenarios');
    expect(() => defineScenarios({ start, scenarios: { a: 'GET /' } })).to.throw('The scenario "a" is');
    expect(() => defineScenarios({ start, scenarios: {}, ignore: 'id' })).to.throw('a list of names');
  });
});
