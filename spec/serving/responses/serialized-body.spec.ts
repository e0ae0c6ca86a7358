import { Readable } from 'node:stream';
import Router from '@koa/router';
import { expect } from 'chai';
import Koa from 'koa';
import compress from 'koa-compress';
import json from 'koa-json';
import Koa2 from 'koa2';
import { ApiError, Controller, problemDetails } from '../../../lib/index.js';
import { change, definePresenter } from '../../../lib/payloads/index.js';
import { accept, serve, collectWarnings } from '../../support/serve.js';

const rows = Array.from({ length: 200 }, (_, id) => ({ id, name: 'é' }));
const list = (ctx) => void (ctx.body = rows);
const bare = change({ description: 'Lists have no envelope.', response: (body) => ({ data: body }) });

const serveThings = (declare, options = {}) =>
  serve((dsl) => [dsl.version(1, () => declare(dsl)), dsl.version(2, { changes: bare })], options);

const withMiddleware =
  (middleware, to = list) =>
  ({ get }) =>
    get('things', { to, middleware });

/** `fetch` decompresses the body. */
const fetchThings = ({ port }, coding, version = 1) =>
  fetch(`http://127.0.0.1:${port}/things`, { headers: { ...accept(version), 'accept-encoding': coding } });

describe('response changes beside middleware that serializes the body', () => {
  class Things extends Controller {
    static {
      this.aroundAction(compress());
    }
    show() {
      return rows;
    }
  }
  const PLACEMENTS = {
    'on the route': withMiddleware(compress()),
    'in an adopted router': ({ adopt }) => adopt(new Router().use(compress()).get('/things', list)),
    'in a mounted app': ({ mount }) => mount(new Koa().use(compress()).use(list), { at: '/things' }),
    'as an around action': ({ get }) => get('things', { to: 'things#show' }),
    'after koa-json': withMiddleware([compress(), json()]),
  };

  for (const [placement, declare] of Object.entries(PLACEMENTS)) {
    for (const [host, Host] of Object.entries({ 'Koa 3': Koa, 'Koa 2': Koa2 })) {
      it(`apply with koa-compress ${placement}, on ${host}, and the body is still compressed`, async () => {
        const server = await serveThings(declare, { Host, controllers: { things: Things } });
        for (const coding of ['gzip', 'deflate', 'br', 'identity']) {
          const response = await fetchThings(server, coding);
          expect(response.headers.get('content-encoding') ?? 'identity').to.equal(coding);
          expect(await response.json()).to.eql({ data: rows });
        }
        expect(await (await fetchThings(server, 'gzip', 2)).json()).to.eql(rows);
      });
    }
  }

  it("keep koa-json's indentation, and give the right length", async () => {
    const send = await serveThings(withMiddleware(json({ spaces: 4 })));
    const { text, headers } = await send('GET /things');
    expect(text).to.equal(JSON.stringify({ data: rows }, null, 4));
    expect(headers['content-length']).to.equal(String(Buffer.byteLength(text)));
  });

  it('never bring back what the middleware left out', async () => {
    const hideNames = async (ctx, next) => {
      await next();
      ctx.body = JSON.stringify(ctx.body, ['id']);
    };
    const send = await serveThings(withMiddleware(hideNames));
    expect((await send('GET /things')).json.data[0]).to.eql({ id: 0 });
  });

  it("apply to a guard's response", async () => {
    const guard = (ctx) => void Object.assign(ctx, { status: 401, body: { error: 'No.' } });
    const send = await serveThings(withMiddleware([json(), guard]));
    expect((await send('GET /things')).json).to.eql({ data: { error: 'No.' } });
  });

  it('write a new status into a problem that was serialized', async () => {
    const changes = change({ description: '401 is 403.', status: { 403: 401 } });
    const declare = withMiddleware([json(), problemDetails()], () => Promise.reject(new ApiError(403)));
    const send = await serve((dsl) => [dsl.version(1, () => declare(dsl)), dsl.version(2, { changes })]);
    expect((await send('GET /things')).json.status).to.equal(401);
  });

  it('leave a change that throws to give a readable 500', async () => {
    const changes = change({ description: 'Broken.', response: (body, ctx) => ctx.status < 400 && body.a.b });
    const server = await serve(
      (dsl) => [dsl.version(1, () => withMiddleware(compress())(dsl)), dsl.version(2, { changes })],
      { before: problemDetails() },
    );
    expect((await fetchThings(server, 'gzip')).status).to.equal(500);
  });

  for (const [what, type, text] of [
    ['writes another format', 'xml', '<things/>'],
    ['writes an integer that parsing would round', 'json', '[9007199254740993]'],
  ]) {
    it(`are skipped with a warning when the middleware ${what}`, async () => {
      const rewrite = (ctx, next) =>
        next().then(() => Object.assign(ctx, { body: Readable.from([text]), type }));
      const send = await serveThings(withMiddleware(rewrite));
      const warnings = await collectWarnings(async () =>
        expect((await send('GET /things')).text).to.equal(text),
      );
      expect(warnings.join()).to.match(/GET \/things.* Move that middleware above the routes/);
    });
  }
});

describe('JSON that an action has serialized itself', () => {
  const text = '{"id":1,"secret":"x"}';
  const asJson = (make) => (ctx) => ((ctx.type = 'json'), make());
  const Thing = definePresenter('Thing', ({ field }) => field('id'));
  const SETUPS = {
    presenter: (show) =>
      serve(({ resources }) => resources('things', { only: 'show' }), {
        controllers: { things: { show, contracts: { show: { response: Thing } } } },
      }),
    'response changes': (show) =>
      serveThings(({ resources }) => resources('things', { only: 'show' }), {
        controllers: { things: { show } },
      }),
  };

  for (const [skipped, serveAction] of Object.entries(SETUPS)) {
    for (const [form, show] of Object.entries({
      text: () => text,
      'a buffer': () => Buffer.from(text),
      'a stream': asJson(() => Readable.from([text])),
      'a Blob': () => new Blob([text], { type: 'application/json' }),
      'a Response': () => Response.json(JSON.parse(text)),
    })) {
      it(`is sent as it is, as ${form}, with one warning that names the route and its ${skipped}`, async () => {
        const send = await serveAction(show);
        const warnings = await collectWarnings(async () => {
          for (let i = 0; i < 2; i++) expect((await send('GET /things/1')).text).to.equal(text);
        });
        expect(warnings).to.have.length(1);
        expect(warnings[0]).to.contain('(thing, things#show)').and.contain(`${skipped} did not run`);
      });
    }

    it(`gives no warning about the ${skipped} for a file or for other text`, async () => {
      for (const show of [() => Readable.from(['a,b']), () => '[not JSON', () => Buffer.alloc(0)]) {
        const send = await serveAction(show);
        expect(await collectWarnings(() => send('GET /things/1'))).to.eql([]);
      }
    });
  }

  it('warns though the text has no JSON type and is compressed', async () => {
    const to = (ctx) => void (ctx.body = JSON.stringify(rows));
    const server = await serveThings(withMiddleware(compress(), to));
    expect((await collectWarnings(() => fetchThings(server, 'gzip'))).join()).to.contain(
      'changes did not run',
    );
  });

  it("warns when an adopted router's middleware serializes a body that went round the contract", async () => {
    const router = new Router().use(json()).get(
      '/things',
      (ctx, next) => next().then(() => list(ctx)),
      () => {},
    );
    const send = await serve(({ adopt }) =>
      adopt(router, { contracts: { 'GET /things': { response: Thing } } }),
    );
    expect((await collectWarnings(() => send('GET /things'))).join()).to.contain('presenter did not run');
  });
});
