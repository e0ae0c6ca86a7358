import { expect } from 'chai';
import { says, serve } from '../../support/serve.js';

describe('the lifecycle', () => {
  let time;
  const dates = { deprecated: '2026-01-01', sunset: '2027-01-01', link: 'https://example.com/up grade>' };
  const start = (first, route = {}) =>
    serve(
      ({ api, version, get }) => {
        api({ versionFrom: { path: true, accept: true } }, () => {
          version(1, first, () => {
            get('a/:id', { to: says('a'), ...route });
            get('page', { to: (ctx) => ctx.set('Link', '</next>; rel="next"') });
          });
          version(2);
        });
      },
      { now: () => new Date(time) },
    );

  beforeEach(() => (time = '2026-12-31T23:59:59Z'));

  it("announces a version's dates in their RFC forms, and does not cascade them", async () => {
    const send = await start(dates);
    expect((await send('GET /api/v1/a/7')).headers).to.include({
      deprecation: '@1767225600',
      sunset: 'Fri, 01 Jan 2027 00:00:00 GMT',
      link: '<https://example.com/up%20grade%3E>; rel="deprecation", </api/v2/a/7>; rel="successor-version"',
    });
    expect((await send('GET /api/v2/a/7')).headers).not.to.have.any.keys('deprecation', 'sunset', 'link');
  });

  it("adds to an action's own Link", async () => {
    expect((await (await start(dates))('GET /api/v1/page')).headers.link).to.match(
      /rel="next", .*rel="deprecation"/,
    );
  });

  it('retires a version at its sunset with no restart, and still cascades its routes', async () => {
    const send = await start(dates);
    time = '2027-01-01T00:00:00Z';
    const { json, headers } = await send('GET /api/v1/a/7');
    expect(json).to.deep.include({ status: 410, code: 'version_retired', supportedVersions: ['2'] });
    expect(headers).to.have.property('sunset');
    expect((await send('GET /api/a/7', { accept: 'v=1, v=2;q=0.5' })).json).to.include({
      by: 'a',
      version: '2',
    });
  });

  it("does not run a retired default version's route for a preflight", async () => {
    const send = await serve(({ api, version, options }) =>
      api({ missingVersion: 'reject' }, () =>
        version(1, { sunset: '2020-01-01' }, () => options('a', { to: says('a') })),
      ),
    );
    expect((await send('OPTIONS /api/a', { 'access-control-request-method': 'GET' })).status).to.equal(404);
  });

  it("keeps serving with afterSunset 'serve'", async () => {
    time = '2030-01-01';
    expect((await (await start({ ...dates, afterSunset: 'serve' }))('GET /api/v1/a/7')).status).to.equal(200);
  });

  it('retires a route in every version, and sends the earlier of two dates', async () => {
    const send = await start(dates, { sunset: new Date('2026-06-01T12:00:00Z') });
    for (const version of [1, 2]) {
      const { json, headers } = await send(`GET /api/v${version}/a/7`);
      expect([json.status, json.code, headers.sunset]).to.deep.equal([
        410,
        'route_retired',
        'Mon, 01 Jun 2026 12:00:00 GMT',
      ]);
    }
  });
});
