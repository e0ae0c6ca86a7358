import { expect } from 'chai';
import Koa from 'koa';
import Koa2 from 'koa2';
import { ApiError, Controller, problemDetails } from '../../../lib/index.js';
import { says, serve } from '../../support/serve.js';

describe('an error', () => {
  for (const Host of [Koa, Koa2]) {
    it(`keeps its own headers, and the response the version's, on Koa ${Host === Koa ? 3 : 2}`, async () => {
      const headers = new Headers({ 'retry-after': '7' });
      const error = Object.assign(new Error('Upstream'), { headers });
      const send = await serve(
        ({ version, get }) => version(1, () => get('a', { to: () => Promise.reject(error) })),
        { Host },
      );
      expect((await send('GET /a')).headers).to.include({ 'api-version': '1', vary: 'Accept' });
      expect(send.errors[0].headers).to.equal(headers);
    });
  }

  for (const [title, asked, expected] of [
    ['gets no caching headers if the app set none', {}, undefined],
    ["keeps the app's no-store", { 'Cache-Control': 'no-store' }, 'no-store'],
    [
      "keeps the app's private, and drops its max-age",
      { 'Cache-Control': 'private, max-age=60' },
      'private, no-cache',
    ],
    ['replaces public caching with no-cache', { 'Cache-Control': 'public, max-age=5' }, 'no-cache'],
    ['replaces Expires with no-cache', { Expires: 'Fri, 01 Jan 2038 00:00:00 GMT' }, 'no-cache'],
  ]) {
    it(title, async () => {
      const block = ({ get }) => {
        get('retired', { sunset: '2020-01-01', to() {} });
        get('refused', { to: () => Promise.reject(new ApiError(404)) });
        get('thrown', { to: (ctx) => ctx.throw(404) });
      };
      for (const outer of [[], problemDetails()]) {
        const send = await serve(block, { before: [outer, (ctx, next) => (ctx.set(asked), next())].flat() });
        for (const path of ['retired', 'refused', 'thrown']) {
          const { headers } = await send(`GET /${path}`);
          expect([headers['cache-control'], headers.expires], path).to.deep.equal([expected, undefined]);
        }
      }
    });
  }

  it("does not loosen the app's no-store on a redirect to the default version", async () => {
    const send = await serve(
      ({ api, version, get }) =>
        api({ versionFrom: { path: true }, missingVersion: 'redirect' }, () =>
          version(1, () => get('a', { to() {} })),
        ),
      { before: (ctx, next) => (ctx.set('Cache-Control', 'no-store'), next()) },
    );
    expect((await send('GET /api/a')).headers['cache-control']).to.equal('no-store');
  });
});

describe('Sunset', () => {
  it('is never before Deprecation', async () => {
    const send = await serve(({ version, get }) =>
      version(1, { deprecated: '2099-06-01' }, () => get('a', { sunset: '2099-02-01', to: says('a') })),
    );
    const { deprecation, sunset } = (await send('GET /a')).headers;
    expect(deprecation).to.equal(`@${Date.parse(sunset) / 1000}`);
  });
});

describe("a contract's status", () => {
  class Things extends Controller {
    static {
      this.rescueFrom(RangeError, () => ({ rescued: true }));
    }
    static contracts = { update: { status: 201 } };
    async update(ctx) {
      if (ctx.params.id === 'rescued') throw new RangeError();
      if (ctx.params.id === 'before') ctx.status = 200;
      ctx.body = { id: 1 };
      if (ctx.params.id === 'after') ctx.status = 200;
    }
  }

  it('gives way to a 200 that the action chose, and is not used for a rescue', async () => {
    const send = await serve(({ resources }) => resources('things'), { controllers: { things: Things } });
    const responses = await Promise.all(
      ['before', 'after', 'rescued', 'plain'].map((id) => send(`PUT /things/${id}`)),
    );
    expect(responses.map(({ status }) => status)).to.deep.equal([200, 200, 200, 201]);
  });
});
