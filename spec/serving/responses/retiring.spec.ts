import { expect } from 'chai';
import { ApiError, draw, problemDetails } from '../../../lib/index.js';
import { openapi } from '../../../lib/openapi/index.js';
import { change } from '../../../lib/payloads/index.js';
import { countRequests, RequestCounter, versionUsage, versionUsageKey } from '../../../lib/usage/index.js';
import { connect, eventually, freshUrl } from '../../support/database.js';
import { cli, projectWith } from '../../support/folder.js';
import { accept, says, serve } from '../../support/serve.js';

describe('retiring a version', () => {
  let time;
  const at = (clock) => `2027-05-03T${clock}Z`;
  const window = (from, to) => ({ from: at(from), to: at(to) });
  const brownouts = [window('09:00', '10:00')];
  const to = says('a');
  const now = () => new Date(time);
  const start = (first, route = {}, options = {}, apiOptions = {}) =>
    serve(
      ({ api, version, get, removed }) => {
        api({ versionFrom: { path: true, accept: true }, ...apiOptions }, () => {
          version(1, first, () => {
            get('a/:id', { to, ...route });
            get('old/:id', { to });
            get('fails', { to: () => Promise.reject(new Error('broken')) });
          });
          version(2, () => removed({ status: 410 }, () => get('old/:id')));
          version('beta');
        });
      },
      { now, ...options },
    );

  beforeEach(() => (time = at('09:30')));

  describe('brownouts', () => {
    it('last from `from` until just before `to`, run no guard, and stay in their version', async () => {
      let guarded = 0;
      const send = await start({ brownouts }, { middleware: (ctx, next) => (guarded++, next()) });
      const seen = [];
      for (const clock of ['08:59:59.999', '09:00', '09:59:59.999', '10:00']) {
        time = at(clock);
        const { status, headers } = await send('GET /api/v1/a/1');
        seen.push([status, headers['retry-after'], headers['cache-control']].join(' ').trim());
      }
      expect(seen).to.eql(['200', '410 3600 no-store', '410 1 no-store', '200']);
      expect(guarded).to.equal(2);
      time = at('09:30');
      expect((await send('GET /api/v1/a/1')).json).to.deep.include({
        code: 'brownout',
        supportedVersions: ['2'],
      });
      expect((await send('HEAD /api/v1/a/1')).status).to.equal(410);
      expect((await send('GET /api/v2/a/1')).status).to.equal(200);
    });

    it("count Retry-After through the version's and the route's windows", async () => {
      const send = await start(
        { brownouts: [window('11:00', '12:00'), ...brownouts, window('12:01', '13:00')] },
        { brownouts: [window('09:45', '11:00')] },
      );
      expect((await send('GET /api/v1/a/1')).headers['retry-after']).to.equal('9000');
      time = at('10:30');
      expect((await send('GET /api/v1/a/1')).headers['retry-after']).to.equal('5400');
      expect((await send('GET /api/v2/a/1')).headers['retry-after']).to.equal('1800');
    });

    it('give way to a sunset that has passed', async () => {
      const sunset = '2027-01-01';
      const code = async (...options) => (await (await start(...options))('GET /api/v1/a/1')).json.code;
      expect(await code({ brownouts, sunset })).to.equal('version_retired');
      expect(await code({ brownouts }, { sunset })).to.equal('route_retired');
      expect(await code({}, { brownouts, sunset })).to.equal('route_retired');
      expect(await code({ brownouts, sunset, afterSunset: 'serve' })).to.equal('brownout');
      expect(await code({}, {}, {}, { brownouts })).to.equal('brownout');
    });

    it('reach into scopes and mounts, where an inner list replaces the outer', async () => {
      const send = await serve(
        ({ scope, get, mount }) => {
          scope({ brownouts }, () => {
            get('in', { to, link: '/why' });
            get('exempt', { to, brownouts: [] });
          });
          mount(to, { at: 'app', brownouts });
        },
        { now },
      );
      const statuses = [];
      for (const path of ['in', 'exempt', 'app/x']) statuses.push((await send(`GET /${path}`)).status);
      expect(statuses).to.eql([410, 200, 410]);
    });

    it('negotiate, redirect and render as the sunset would', async () => {
      const renderError = ({ code }) => ({ failure: code });
      const after = (ctx) => void (ctx.status = 204);
      const send = await start({ brownouts }, {}, { renderError, after }, { missingVersion: 'redirect' });
      const both = { accept: `${accept(1).accept}, ${accept(2).accept}; q=0.5` };
      expect((await send('GET /api/a/1', both)).headers['api-version']).to.equal('2');
      expect((await send('GET /api/a/1')).headers.location).to.equal('/api/v1/a/1');
      const { json, headers } = await send('GET /api/v1/a/1');
      expect([json, headers['retry-after']]).to.eql([{ failure: 'brownout' }, '1800']);
      expect((await send('OPTIONS /api/v1/a/1', { 'access-control-request-method': 'GET' })).status).to.equal(
        204,
      );
    });

    for (const [owner, first, route] of [
      ['version', { brownouts }, {}],
      ['route', {}, { brownouts }],
    ]) {
      const notice = `This ${owner} answers 410 in a brownout from ${at('09:00:00')} to ${at('10:00:00')}.`;

      it(`of a ${owner} reach an older client through a later change`, async () => {
        const older = change({
          description: 'Errors are problem documents.',
          status: { 410: 503 },
          response: (body, ctx) => (ctx.status < 400 ? body : { error: body.code }),
        });
        const send = await serve(
          ({ version, get }) => {
            version(1, first, () => get('a', { to, ...route }));
            version(2, { changes: [older] });
          },
          { now },
        );
        const { status, json, headers } = await send('GET /a', accept(1));
        expect([status, json]).to.eql([503, { error: 'brownout' }]);
        expect(headers).to.include({ 'retry-after': '1800', 'cache-control': 'no-store' });
        expect((await send('GET /a', accept(2))).status).to.equal(owner === 'route' ? 410 : 200);
      });

      it(`of a ${owner} are listed in OpenAPI, and deprecate nothing`, async () => {
        const { routes } = await start(first, route);
        const noticesIn = async (version) => {
          const { info, paths } = await openapi(routes, version);
          const { description, deprecated } = paths[`/api/v${version}/a/{id}`].get;
          expect(deprecated).to.equal(undefined);
          return [info.description, description].map((text = '') => text.includes(notice));
        };
        expect(await noticesIn(1)).to.eql([owner === 'version', owner === 'route']);
        expect(await noticesIn(2)).to.eql([false, owner === 'route']);
      });

      it(`of a ${owner} show in explain and the matrix, while they last`, async () => {
        const report = async (clock) => {
          const folder = projectWith({
            'routes.ts': `import { draw } from 'koa-versioned-routes';
              function show() {}
              export default draw({ now: () => new Date('${at(clock)}') }, ({ version, get }) => {
                version(1, ${JSON.stringify(first)}, () => get('a', { to: show, ...${JSON.stringify(route)} }));
                version(2);
              });`,
          });
          const [{ versions }] = JSON.parse((await cli(folder, 'routes --matrix --json')).out);
          return { versions, answer: JSON.parse((await cli(folder, 'explain /a --json')).out).answer };
        };
        const [during, after] = [await report('09:30'), await report('10:00')];
        expect(during.versions).to.eql({ 1: 'brownout', 2: owner === 'route' ? 'brownout' : 'v1' });
        expect(during.answer).to.match(/^410 brownout: .* until 2027-05-03T10:00:00Z/);
        expect(after.versions).to.eql({ 1: 'v1', 2: 'v1' });
        expect(after.answer).to.contain('show');
      });
    }

    for (const [title, given, message] of [
      ['a window that is not in an array', brownouts[0], /Use a list/],
      [
        'a time that is not a date',
        [{ from: 'soon', to: '2027-01-01' }],
        /brownouts\[0\]\.from: .* is not a date/,
      ],
      ['a window that ends before it starts', [window('10:00', '09:00')], /Make "to" later/],
      ['a window with no end', [{ from: '2027-01-01' }], /has no "to"/],
      ['a misspelt option', [{ form: '2027-01-01', to: '2027-01-02' }], /has no option "form"/],
    ]) {
      it(`refuse ${title}`, () => {
        const mistake = () => draw(({ version }) => version(1, { brownouts: given }));
        expect(mistake).to.throw(message);
        expect(mistake).to.throw(/retiring\.spec\.ts:\d+/);
      });
    }
  });

  describe('reportVersions', () => {
    const lists = ({ headers }) => [headers['api-supported-versions'], headers['api-deprecated-versions']];
    const dates = { deprecated: '2027-01-01', sunset: '2028-01-01' };

    it('follows the clock, either way, and is off by default', async () => {
      const send = await start(dates, {}, {}, { reportVersions: true });
      const seen = [];
      for (time of ['2026-12-31', '2027-01-01', '2028-01-01', '2027-12-31'])
        seen.push(lists(await send('GET /api/v2/a/1')));
      expect(seen).to.eql([
        ['1, 2', undefined],
        ['2', '1'],
        ['2', undefined],
        ['2', '1'],
      ]);
      expect(lists(await (await start(dates))('GET /api/v2/a/1'))).to.eql([undefined, undefined]);
    });

    for (const [who, before] of [
      ['Koa', []],
      ['problemDetails()', [problemDetails()]],
    ]) {
      it(`is on refusals, redirects and the errors that ${who} answers`, async () => {
        const pinnedVersion = ({ query }) => {
          if (query.throws) throw new ApiError(401);
          return query.rejects && Promise.reject(new Error('broken'));
        };
        const send = await start(
          dates,
          {},
          { before },
          { reportVersions: true, missingVersion: 'redirect', pinnedVersion },
        );
        for (const [line, status] of Object.entries({
          'GET /api/v9/a/1': 404,
          'POST /api/v2/a/1': 405,
          'GET /api/v2/old/1': 410,
          'GET /api/a/1': 301,
          'GET /api/v2/fails': 500,
          'GET /api/a/1?throws=1': 401,
          'GET /api/a/1?rejects=1': 500,
        })) {
          const response = await send(line);
          expect([response.status, ...lists(response)], line).to.eql([status, '2', '1']);
        }
      });
    }
  });

  describe('counting those turned away', () => {
    const counting = async (when) => {
      const dropped = [];
      const onError = (error) => dropped.push(error);
      const counter = new RequestCounter(connect(await freshUrl()), { ...versionUsage, onError });
      await counter.createTable();
      const before = countRequests(counter, (ctx) => versionUsageKey(ctx), { when });
      return { counter, dropped, send: await start({ brownouts, sunset: '2028-01-01' }, {}, { before }) };
    };

    it('names the version and route of removed, browned-out and retired responses', async () => {
      const { send, counter } = await counting(async (ctx) => ctx.status === 410);
      for (const path of ['v2/a/1', 'v2/old/1', 'v1/a/1']) await send(`GET /api/${path}`);
      time = '2028-01-01';
      await send('GET /api/v1/a/2');
      await eventually(async () => (await counter.total()) >= 3);
      await counter.close();
      const rows = await counter.report({ by: ['version', 'route'] });
      expect(rows.map((row) => `${row.version} ${row.route} ${row.request_count}`)).to.eql([
        '1 GET /api/a/:id 2',
        '2 GET /api/old/:id 1',
      ]);
    });

    it('reports a `when` that throws or rejects, and neither counts nor fails the response', async () => {
      const { send, counter, dropped } = await counting((ctx) => {
        if (ctx.query.throws) throw new Error('thrown');
        return Promise.reject(new Error('rejected'));
      });
      for (const query of ['', '?throws=1'])
        expect((await send(`GET /api/v2/a/1${query}`)).status).to.equal(200);
      await eventually(async () => dropped.length === 2);
      await counter.close();
      expect(await counter.total()).to.equal(0);
    });
  });
});
