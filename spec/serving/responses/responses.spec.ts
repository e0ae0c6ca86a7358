import Router from '@koa/router';
import { expect } from 'chai';
import Koa from 'koa';
import { koaBody } from 'koa-body';
import mount from 'koa-mount';
import Koa2 from 'koa2';
import { ApiError, problemDetails } from '../../../lib/index.js';
import { accept, says, serve } from '../../support/serve.js';

const throwing = (error) => () => {
  throw error;
};

for (const [name, Host] of [
  ['Koa 3', Koa],
  ['Koa 2', Koa2],
]) {
  describe(`responses on ${name}`, () => {
    const start = (host = {}, to = says('a'), options = {}) =>
      serve(
        ({ api, version, get, post, options: onOptions, head }) => {
          api({ vendorString: 'acme', ...options }, () => {
            version(1, { deprecated: '2020-01-01' }, () => get('a/:id', { to, as: 'a' }));
            version(2, () => [post('b', { to }), onOptions('cors', { to })]);
          });
          get('plain', { to });
          get('probe', { to });
          head('probe', { to: (ctx) => void (ctx.status = 202) });
        },
        { Host, ...host },
      );

    it('leaves a path that no version knows untouched', async () => {
      const { json, headers } = await (await start({ after: says('app') }))('GET /api/other', accept(9));
      expect(json).to.deep.equal({ by: 'app' });
      expect(headers).not.to.have.any.keys('vary', 'api-version');
    });

    it('lets the app answer a known path that does not match, with Vary alone', async () => {
      const send = await start({ after: says('app') });
      for (const [line, version] of [
        ['PUT /api/a/1', 1],
        ['POST /api/b', 1],
        ['PUT /api/a/1', 9],
      ]) {
        const { json, headers } = await send(line, accept(version));
        expect([json.by, headers.vary, headers['api-version'], headers.deprecation]).to.deep.equal([
          'app',
          'Accept',
          undefined,
          undefined,
        ]);
      }
    });

    it("takes the app's own 404, and its own response, as handled", async () => {
      const raw = (ctx) => {
        ctx.respond = false;
        setImmediate(() => ctx.res.end('raw'));
      };
      expect((await (await start({ after: (ctx) => void (ctx.status = 404) }))('PUT /plain')).text).to.equal(
        'Not Found',
      );
      expect((await (await start({ after: raw }))('PUT /plain')).text).to.equal('raw');
    });

    it('answers what nothing else does with 405, 204 or 404', async () => {
      const send = await start();
      const lines = ['PUT /api/a/1', 'PUT /plain', 'OPTIONS /api/a/1', 'POST /api/b', 'OPTIONS /api/b'];
      const responses = await Promise.all(lines.map((line) => send(line)));
      expect(
        responses.map(({ status, json, headers }) => [
          status,
          json.code,
          headers.allow,
          json.availableVersions,
        ]),
      ).to.deep.equal([
        [405, 'method_not_allowed', 'GET, HEAD, OPTIONS', undefined],
        [405, 'method_not_allowed', 'GET, HEAD, OPTIONS', undefined],
        [204, undefined, 'GET, HEAD, OPTIONS', undefined],
        [404, 'route_not_in_version', undefined, ['2']],
        [404, 'route_not_in_version', undefined, ['2']],
      ]);
    });

    it('answers HEAD from a HEAD route, or else from GET', async () => {
      const send = await start();
      expect([(await send('HEAD /probe')).status, (await send('HEAD /api/a/1')).status]).to.deep.equal([
        202, 200,
      ]);
    });

    it('passes a preflight on, unless an OPTIONS route matches', async () => {
      const send = await start({}, says('route'), { missingVersion: 'reject', defaultVersion: 2 });
      const preflight = { origin: 'https://a.test', 'access-control-request-method': 'POST' };
      for (const [path, headers] of [
        ['/api/b', {}],
        ['/api/b', accept(2)],
        ['/plain', {}],
      ]) {
        const response = await send(`OPTIONS ${path}`, { ...preflight, ...headers });
        expect([response.text, response.headers.vary]).to.deep.equal(['Not Found', undefined]);
      }
      expect((await send('OPTIONS /api/cors', preflight)).json.by).to.equal('route');
    });

    it('refuses a bad escape', async () => {
      expect((await (await start())('GET /api/a/%E0%A4')).json).to.include({
        status: 400,
        code: 'malformed_path',
      });
    });

    it('sets what @koa/router sets, and leaves the request as it came', async () => {
      const to = (ctx) =>
        void (ctx.body = [
          ctx.routerPath,
          ctx._matchedRoute,
          ctx._matchedRouteName,
          ctx.request.params,
          ctx.url,
        ]);
      const { json } = await (await start({}, to, { versionFrom: { path: true } }))('GET /api/v2/a/7');
      expect(json).to.deep.equal(['/api/v2/a/:id', '/api/v2/a/:id', 'api_a', { id: '7' }, '/api/v2/a/7']);
    });

    it('keeps its headers through a thrown error, even one that is thrown again', async () => {
      const error = Object.assign(new Error('secret'), { headers: { 'retry-after': '3' } });
      const send = await start({}, throwing(error));
      const first = await send('GET /api/a/1');
      expect(first.headers).to.include({
        'api-version': '1',
        vary: 'Accept',
        deprecation: '@1577836800',
        'retry-after': '3',
      });
      expect((await send('GET /api/a/1', accept(2))).headers)
        .to.include({ 'api-version': '2' })
        .and.not.have.property('deprecation');
      expect([first.status, first.text, send.errors]).to.deep.equal([
        500,
        'Internal Server Error',
        [error, error],
      ]);
    });

    it('keeps Vary when an action or an error brings its own', async () => {
      for (const to of [
        (ctx) => ctx.set('Vary', 'Origin'),
        (ctx) => ctx.throw(401, { headers: { vary: 'Origin' } }),
      ]) {
        expect((await (await start({}, to))('GET /api/a/1')).headers.vary.split(', ')).to.have.members([
          'Accept',
          'Origin',
        ]);
      }
    });

    it('renders an ApiError, without the headers of the response that it replaces', async () => {
      const send = await start({}, async (ctx) => {
        ctx.body = 'half done';
        ctx.etag = 'x';
        throw new ApiError(409, 'Taken.', {
          code: 'taken',
          field: 'name',
          status: 200,
          headers: { 'Retry-After': '1', Vary: 'Cookie' },
        });
      });
      const { json, headers } = await send('GET /api/a/1', { accept: 'application/vnd.acme+json' });
      expect(json).to.deep.equal({
        type: 'about:blank',
        title: 'Conflict',
        status: 409,
        detail: 'Taken.',
        code: 'taken',
        field: 'name',
      });
      expect(headers).to.include({
        'retry-after': '1',
        vary: 'Accept, Cookie',
        'content-type': 'application/problem+json; charset=utf-8',
      });
      expect(headers).not.to.have.property('etag');
    });

    it('lets renderError replace the format, by returning or by setting a body', async () => {
      for (const renderError of [
        ({ code }) => ({ error: code }),
        ({ code }, ctx) => (ctx.body = { error: code }),
      ]) {
        const { status, json, headers } = await (await start({ renderError }))('GET /api/a/1', accept(9));
        expect([status, json, headers['content-type']]).to.deep.equal([
          406,
          { error: 'unsupported_version' },
          'application/json; charset=utf-8',
        ]);
      }
    });

    it('renders any error with problemDetails, and hides and emits a 500', async () => {
      const error = Object.assign(new Error('secret'), { headers: { 'set-cookie': 'upstream=1' } });
      const send = await start({ before: problemDetails() }, (ctx) =>
        ctx.params.id ? ctx.throw(403, 'Not yours.') : throwing(error)(),
      );
      const { text, json, headers } = await send('GET /plain');
      expect(json).to.include({ status: 500, code: 'internal_server_error' });
      expect(text + JSON.stringify(headers)).not.to.match(/secret|upstream/);
      expect((await send('GET /api/a/1')).json).to.include({ status: 403, detail: 'Not yours.' });
      expect(send.errors).to.deep.equal([error]);
    });

    it('treats a constraint that returns a promise as an error, not as a pass', async () => {
      const send = await serve(
        ({ get }) => get('a', { to: says('a'), constraints: () => Promise.resolve(false) }),
        { Host },
      );
      expect((await send('GET /a')).status).to.equal(500);
      expect(send.errors[0].message).to.contain('A constraint returned a promise');
    });

    it('does the same for a thenable, such as a Knex query', async () => {
      const query = { then: (resolve) => resolve(false) };
      const send = await serve(({ get }) => get('a', { to: says('a'), constraints: () => query }), { Host });
      expect((await send('GET /a')).status).to.equal(500);
      expect(send.errors[0].message).to.contain('A constraint returned a promise');
    });

    it("works under koa-mount, beside the app's own router and body parser", async () => {
      const router = new Router().put('/shop/api/b', says('own router'));
      const send = await start({
        before: koaBody(),
        wrap: (routes) => mount('/shop', routes),
        after: router.routes(),
      });
      expect((await send('POST /shop/api/b', accept(2), { a: 1 })).json).to.deep.include({
        by: 'a',
        body: { a: 1 },
      });
      expect(
        (await send('POST /shop/api/b', { 'content-type': 'application/vnd.acme+json;v=2' }, { a: 1 })).json
          .body,
      ).to.deep.equal({ a: 1 });
      expect((await send('PUT /shop/api/b', accept(2))).json.by).to.equal('own router');
    });

    it("still negotiates inside another router's use", async () => {
      const send = await start({
        wrap: (routes) => new Router().use(routes).all('/*rest', says('outer')).routes(),
      });
      expect((await send('GET /api/a/1', accept(2))).json).to.include({ by: 'a', version: '2' });
    });
  });
}

describe('ApiError', () => {
  it('has a default detail and code, and needs an error status', () => {
    expect(new ApiError(404).toJSON()).to.include({ detail: 'Not Found', code: 'not_found' });
    expect(() => new ApiError('Not found', 404)).to.throw('a status from 400 to 599');
  });
});
