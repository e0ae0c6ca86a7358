import mount from 'koa-mount';
import { expect } from 'chai';
import { ApiError } from '../../lib/index.js';
import { accept, says, serve } from '../support/serve.js';

const V = 'application/vnd.acme+json';

const start = (options = {}, host = {}, versions = [1, 2, 'beta']) =>
  serve(({ api, version, match, get }) => {
    api({ vendorString: 'acme', ...options }, () => {
      versions.forEach((each) => version(each));
      match('users(/:id)', { via: ['get', 'post'], to: says('users') });
    });
    get('api/admin/users', { to: says('admin') });
  }, host);

/** The version that answered, or the status and code of the refusal. */
const outcome = ({ status, json, headers }) =>
  status === 200 ? json.version : `${status} ${json.code ?? headers.location ?? ''}`.trim();

function check(options, cases, ...rest) {
  for (const [line, headers, expected] of cases) {
    it(`answers ${line} ${JSON.stringify(headers)} with ${expected}`, async () => {
      expect(outcome(await (await start(options, ...rest))(line, headers))).to.equal(expected);
    });
  }
}
const accepting = (expected, ...values) =>
  values.map((value) => ['GET /api/users', { accept: value }, expected]);

describe('negotiation', () => {
  describe('by Accept', () => {
    check({ aliases: { stable: 2, usual: 'current' } }, [
      ...accepting(
        '2',
        `${V}; version=2`,
        'application/vnd.acme.v2+json',
        'application/vnd.acme-v2',
        'application/json; v=2',
        '*/*;version=2',
        'version=2',
        'application/*;v="V2.0"',
        'TEXT/JSON ; Version = 2',
        `${V};a="x,;\\"y";version=2`,
        `a/b;c="open, ${V};v=2`,
        `;;,junk, ${V};v=2`,
        `${V};v=1;q=0.5, ${V};v=2`,
        `${V};v=2, ${V};v=1`,
        `${V};v=9, ${V};v=2;q=0.1`,
        `${V};v=1;q=x, ${V};v=2`,
        'v=latest',
        'v=stable',
      ),
      ...accepting(
        '1',
        '',
        '*',
        V,
        `${V};version=`,
        `${V};v=2;q=0, */*`,
        'text/html',
        'application/signed-exchange;v=b3',
        'v=usual',
        'application/vnd.other+json',
        'application/vnd.other.v2+json, */*',
        'application/vnd.acme-corp+json',
      ),
      ...accepting('beta', 'application/vnd.acme.beta+json', 'v=BETA'),
      ...accepting(
        '406 unsupported_version',
        `${V};v=3, */*`,
        'v=__proto__',
        'application/vnd.acme.v2-nope+json',
      ),
      ...accepting(
        '406 not_acceptable',
        'application/vnd.acmecorp.v1+json',
        'application/vnd.other;v=1',
        'application/vnd.acme+xml',
        `${V};v=1;q=0, */*`,
      ),
      ['POST /api/users', { 'content-type': `${V};v=2` }, '2'],
      ['POST /api/users', { 'content-type': `${V};v=2`, accept: 'v=2.0' }, '2'],
      ['POST /api/users', { 'content-type': `${V};v=2`, accept: 'v=1' }, '400 conflicting_versions'],
    ]);

    describe('with no vendorString', () =>
      check(
        { vendorString: undefined },
        accepting('2', 'application/vnd.any.thing.v2+json', 'application/vnd.x+json;v=2'),
      ));

    it('reads 100 entries, and refuses more', async () => {
      const send = await start();
      const responses = await Promise.all(
        [99, 100].map((count) => send('GET /api/users', { accept: `${'a/b,'.repeat(count)}v=2` })),
      );
      expect(responses.map(outcome)).to.deep.equal(['2', '431 too_many_entries']);
    });

    it('answers in the vendor type that was asked for, and says what it read', async () => {
      const send = await start({}, { before: (ctx, next) => (ctx.vary('Origin'), next()) });
      expect((await send('GET /api/users', { accept: 'application/vnd.acme.v2+json' })).headers).to.include({
        'content-type': 'application/vnd.acme.v2+json; charset=utf-8',
        vary: 'Origin, Accept',
        'api-version': '2',
      });
      expect((await send('POST /api/users', accept(2), {})).headers).to.include({
        'content-type': 'application/json; charset=utf-8',
        vary: 'Origin, Accept, Content-Type',
      });
    });

    it('takes the format from the path, then from Accept', async () => {
      const send = await start({}, { formats: ['json', 'xml'] });
      const asked = [
        ['', '*/*'],
        ['', 'text/xml'],
        ['', 'application/vnd.acme+xml'],
        ['', 'v=2, application/xml'],
        ['.json', 'text/xml'],
        ['', '*/*, text/xml;q=0.1'],
      ];
      const responses = await Promise.all(
        asked.map(([ending, value]) => send(`GET /api/users${ending}`, { accept: value })),
      );
      expect(responses.map(({ json }) => json.format).join()).to.equal('json,xml,xml,xml,json,json');
    });

    it('refuses with a problem document that lists only the plain versions', async () => {
      const { json, headers } = await (await start())('GET /api/users', accept(7));
      expect(headers['content-type']).to.equal('application/problem+json; charset=utf-8');
      expect(json).to.deep.equal({
        type: 'about:blank',
        title: 'Not Acceptable',
        status: 406,
        code: 'unsupported_version',
        detail: 'There is no version "7". Supported: 1 and 2.',
        supportedVersions: ['1', '2'],
      });
    });
  });

  describe('by every strategy at once', () => {
    check(
      { versionFrom: { accept: true, path: true, header: 'Api-Version', query: 'version', subdomain: true } },
      [
        ['GET /api/V2/users', {}, '2'],
        ['GET /api/beta/users', {}, 'beta'],
        ['GET /api/latest/users/7', { 'api-version': '2, v2' }, '2'],
        ['GET /api/2/users', {}, '404'],
        ['GET /api/v9/users', {}, '404 unsupported_version'],
        ['GET /api/v9/nothing', {}, '404'],
        ['GET /api/users?version=2', {}, '2'],
        ['GET /api/users?version=', { 'api-version': ' ' }, '1'],
        ['GET /api/users?version=9', { 'api-version': 'v9' }, '400 unsupported_version'],
        ['GET /api/users?version=1&version=2', {}, '400 conflicting_versions'],
        ['GET /api/v1/users', accept(2), '400 conflicting_versions'],
        ...['v2.api.example.com:80', 'V2.0.example.com', 'v2.localhost'].map((host) => [
          'GET /api/users',
          { host },
          '2',
        ]),
        ...['www.example.com', '2.example.com', '10.0.0.2', 'beta.com'].map((host) => [
          'GET /api/users',
          { host },
          '1',
        ]),
        ['GET /api/users', { host: 'v9.example.com' }, '404 unsupported_version'],
      ],
    );
  });

  describe('by a path template', () => {
    check({ versionFrom: { path: 'version-:version' } }, [
      ['GET /api/version-2/users', accept(1), '2'],
      ['GET /api/version-9/users', {}, '404 unsupported_version'],
      ['GET /api/v2/users', {}, '404'],
    ]);
  });

  describe('with pinnedVersion', () => {
    it('asks only when nothing names a version, and only about known paths', async () => {
      let asked = 0;
      const pinnedVersion = async (ctx) => {
        asked++;
        if (ctx.get('pin') === 'bad') throw new ApiError(401);
        return ctx.get('pin') || undefined;
      };
      const send = await start({ pinnedVersion, missingVersion: 'reject' });
      const requests = [
        ['users', { pin: 2 }],
        ['users', { pin: 2, ...accept(1) }],
        ['users', {}],
        ['users', { pin: 9 }],
        ['users', { pin: 'bad' }],
        ['x', {}],
      ];
      const responses = await Promise.all(
        requests.map(([path, headers]) => send(`GET /api/${path}`, headers)),
      );
      expect(responses.map(outcome)).to.deep.equal([
        '2',
        '1',
        '400 version_required',
        '400 unsupported_version',
        '401 unauthorized',
        '404',
      ]);
      expect(asked).to.equal(4);
    });
  });

  describe("with unknownVersion 'default'", () => {
    check({ versionFrom: { path: true, accept: true }, unknownVersion: 'default', defaultVersion: 2 }, [
      ['GET /api/users', accept('soon'), '2'],
      ['GET /api/asdf/users', {}, '2'],
      ['POST /api/asdf/users', {}, '404'],
      ['GET /api/admin/users', {}, undefined],
    ]);
  });

  describe("with unknownVersion 'nearest'", () => {
    const cases = [
      ['2024-10-05', '2024-08'],
      ['2030-01', '2024-11'],
      ['2020-01', '406 unsupported_version'],
      [3, '406 unsupported_version'],
    ];
    check(
      { unknownVersion: 'nearest' },
      cases.map(([asked, expected]) => ['GET /api/users', accept(asked), expected]),
      {},
      ['2024-08', '2024-11', 'beta'],
    );
  });

  describe('with redirects', () => {
    const options = {
      versionFrom: { path: true, header: 'V' },
      defaultVersion: 2,
      missingVersion: 'redirect',
      unknownVersion: 'redirect',
    };
    check(options, [
      ["GET /api/users/%c3%a9/?a=1&a=b%20c&d='{}'", {}, "301 /api/v2/users/%c3%a9/?a=1&a=b%20c&d='{}'"],
      ['HEAD /api/v9/users', {}, '301 /api/v2/users'],
      ['POST /api/users?a', {}, '308 /api/v2/users?a'],
      ['GET /api/asdf/users', {}, '301 /api/v2/users'],
      ['GET /api/users', { v: '1' }, '1'],
      ['GET /api/users', { v: '9' }, '400 unsupported_version'],
      ['PUT /api/users', {}, '405 method_not_allowed'],
      ['PUT /api/v9/users', {}, '404 unsupported_version'],
      ['GET /api/nothing', {}, '404'],
    ]);
    check({ ...options, redirectStatus: 302 }, [
      ['GET /api/users', {}, '302 /api/v2/users'],
      ['POST /api/users', {}, '307 /api/v2/users'],
    ]);

    it('keeps nested mount prefixes, and is not cached', async () => {
      const send = await start(options, { wrap: (routes) => mount('/a', mount('/b', routes)) });
      expect((await send('GET /a/b/api/users?x=1')).headers).to.include({
        location: '/a/b/api/v2/users?x=1',
        'cache-control': 'no-cache',
        vary: 'V',
      });
    });

    it('stays on the site when the API starts with a parameter', async () => {
      const send = await start({ ...options, path: ':tenant' });
      expect((await send('GET /\\evil.test/users')).headers.location).to.equal('/evil.test/v2/users');
    });
  });
});
