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

/** The version that responded, or the status and code of the refusal. */
const summarize = ({ status, json, headers }) =>
  status === 200 ? json.version : `${status} ${json.code ?? headers.location ?? ''}`.trim();

/** Each case is a title, a request line, its headers and the expected summary of the response. */
function itResolves(options, cases, ...rest) {
  for (const [title, line, headers, expected] of cases) {
    it(title, async () => {
      const send = await start(options, ...rest);
      expect(summarize(await send(line, headers))).to.equal(expected);
    });
  }
}

/** Cases that differ only in `Accept`, keyed by title. */
const accepting = (expected, values) =>
  Object.entries(values).map(([title, value]) => [title, 'GET /api/users', { accept: value }, expected]);

describe('negotiation', () => {
  describe('by Accept', () => {
    itResolves({ aliases: { stable: 2, usual: 'current' } }, [
      ...accepting('2', {
        'reads the version parameter': `${V}; version=2`,
        'reads a version in the vendor type': 'application/vnd.acme.v2+json',
        'reads a version after a hyphen in the vendor type': 'application/vnd.acme-v2',
        'reads the v parameter': 'application/json; v=2',
        'reads a version on a wildcard': '*/*;version=2',
        'reads a version with no type': 'version=2',
        'reads a quoted version in another spelling': 'application/*;v="V2.0"',
        'ignores letter case and spaces': 'TEXT/JSON ; Version = 2',
        'skips separators inside a quoted parameter': `${V};a="x,;\\"y";version=2`,
        'reads past a quote that never closes': `a/b;c="open, ${V};v=2`,
        'skips entries that it cannot read': `;;,junk, ${V};v=2`,
        'prefers the higher q': `${V};v=1;q=0.5, ${V};v=2`,
        'prefers the first of two with the same q': `${V};v=2, ${V};v=1`,
        'prefers a declared version to an unknown one': `${V};v=9, ${V};v=2;q=0.1`,
        'skips an entry with a malformed q': `${V};v=1;q=x, ${V};v=2`,
        'resolves latest': 'v=latest',
        'resolves an alias': 'v=stable',
      }),
      ...accepting('1', {
        'serves the default for an empty header': '',
        'serves the default for a lone asterisk': '*',
        'serves the default for a vendor type with no version': V,
        'serves the default for an empty version': `${V};version=`,
        'serves the default when another version has q=0': `${V};v=2;q=0, */*`,
        'serves the default for another type': 'text/html',
        'ignores the version of a signed exchange': 'application/signed-exchange;v=b3',
        'resolves an alias of current': 'v=usual',
        "serves the default for another vendor's unversioned type": 'application/vnd.other+json',
        "ignores another vendor's version beside a wildcard": 'application/vnd.other.v2+json, */*',
        "does not read the end of another vendor's name as a version": 'application/vnd.acme-corp+json',
      }),
      ...accepting('beta', {
        'reads a named version in the vendor type': 'application/vnd.acme.beta+json',
        'reads a named version in any letter case': 'v=BETA',
      }),
      ...accepting('406 unsupported_version', {
        'refuses an unknown version even beside a wildcard': `${V};v=3, */*`,
        'refuses __proto__ as a version': 'v=__proto__',
        'refuses a version with an undeclared suffix': 'application/vnd.acme.v2-nope+json',
      }),
      ...accepting('406 not_acceptable', {
        'refuses a vendor whose name only starts like ours': 'application/vnd.acmecorp.v1+json',
        "refuses another vendor's versioned type": 'application/vnd.other;v=1',
        'refuses a format that the app lacks': 'application/vnd.acme+xml',
        'refuses when the default version has q=0': `${V};v=1;q=0, */*`,
      }),
      ['reads Content-Type', 'POST /api/users', { 'content-type': `${V};v=2` }, '2'],
      [
        'accepts two spellings of one version in Accept and Content-Type',
        'POST /api/users',
        { 'content-type': `${V};v=2`, accept: 'v=2.0' },
        '2',
      ],
      [
        'refuses different versions in Accept and Content-Type',
        'POST /api/users',
        { 'content-type': `${V};v=2`, accept: 'v=1' },
        '400 conflicting_versions',
      ],
    ]);

    describe('with no vendorString', () =>
      itResolves(
        { vendorString: undefined },
        accepting('2', {
          "reads a version in any vendor's type": 'application/vnd.any.thing.v2+json',
          "reads a version parameter on any vendor's type": 'application/vnd.x+json;v=2',
        }),
      ));

    it('reads 100 entries, and refuses more', async () => {
      const send = await start();
      const responses = await Promise.all(
        [99, 100].map((count) => send('GET /api/users', { accept: `${'a/b,'.repeat(count)}v=2` })),
      );
      expect(responses.map(summarize)).to.deep.equal(['2', '431 too_many_entries']);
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
    itResolves(
      { versionFrom: { accept: true, path: true, header: 'Api-Version', query: 'version', subdomain: true } },
      [
        ['reads the path in any letter case', 'GET /api/V2/users', {}, '2'],
        ['reads a named version in the path', 'GET /api/beta/users', {}, 'beta'],
        ['accepts strategies that agree', 'GET /api/latest/users/7', { 'api-version': '2, v2' }, '2'],
        ['does not read a number with no v in the path', 'GET /api/2/users', {}, '404'],
        ['refuses an unknown version in the path', 'GET /api/v9/users', {}, '404 unsupported_version'],
        ['passes on an unknown version with an unknown path', 'GET /api/v9/nothing', {}, '404'],
        ['reads the query', 'GET /api/users?version=2', {}, '2'],
        ['serves the default for blank values', 'GET /api/users?version=', { 'api-version': ' ' }, '1'],
        [
          'refuses an unknown version that two strategies agree on',
          'GET /api/users?version=9',
          { 'api-version': 'v9' },
          '400 unsupported_version',
        ],
        [
          'refuses two versions in the query',
          'GET /api/users?version=1&version=2',
          {},
          '400 conflicting_versions',
        ],
        [
          'refuses different versions in the path and Accept',
          'GET /api/v1/users',
          accept(2),
          '400 conflicting_versions',
        ],
        ...['v2.api.example.com:80', 'V2.0.example.com', 'v2.localhost'].map((host) => [
          `reads the subdomain of ${host}`,
          'GET /api/users',
          { host },
          '2',
        ]),
        ...['www.example.com', '2.example.com', '10.0.0.2', 'beta.com'].map((host) => [
          `finds no version in ${host}`,
          'GET /api/users',
          { host },
          '1',
        ]),
        [
          'refuses an unknown version in the subdomain',
          'GET /api/users',
          { host: 'v9.example.com' },
          '404 unsupported_version',
        ],
      ],
    );
  });

  describe('by a path template', () => {
    itResolves({ versionFrom: { path: 'version-:version' } }, [
      ['reads the template, and ignores Accept', 'GET /api/version-2/users', accept(1), '2'],
      [
        'refuses an unknown version in the template',
        'GET /api/version-9/users',
        {},
        '404 unsupported_version',
      ],
      ['does not read the usual segment', 'GET /api/v2/users', {}, '404'],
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
      expect(responses.map(summarize)).to.deep.equal([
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
    itResolves({ versionFrom: { path: true, accept: true }, unknownVersion: 'default', defaultVersion: 2 }, [
      ['serves the default for an unknown version in Accept', 'GET /api/users', accept('soon'), '2'],
      ['reads any segment of a GET as an unknown version', 'GET /api/asdf/users', {}, '2'],
      ['does not do so for a POST', 'POST /api/asdf/users', {}, '404'],
      ["leaves another route's path to that route", 'GET /api/admin/users', {}, undefined],
    ]);
  });

  describe("with unknownVersion 'nearest'", () => {
    const cases = [
      ['serves the last version before the date', '2024-10-05', '2024-08'],
      ['serves the newest dated version for a later date', '2030-01', '2024-11'],
      ['refuses a date before the first version', '2020-01', '406 unsupported_version'],
      ['refuses a number among dated versions', 3, '406 unsupported_version'],
    ];
    itResolves(
      { unknownVersion: 'nearest' },
      cases.map(([title, asked, expected]) => [title, 'GET /api/users', accept(asked), expected]),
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
    itResolves(options, [
      [
        'keeps the path and the query as they were sent',
        "GET /api/users/%c3%a9/?a=1&a=b%20c&d='{}'",
        {},
        "301 /api/v2/users/%c3%a9/?a=1&a=b%20c&d='{}'",
      ],
      ['redirects HEAD from an unknown version', 'HEAD /api/v9/users', {}, '301 /api/v2/users'],
      ['keeps the method of a POST with 308', 'POST /api/users?a', {}, '308 /api/v2/users?a'],
      ['redirects from a segment that is no version', 'GET /api/asdf/users', {}, '301 /api/v2/users'],
      ['does not redirect when a header names the version', 'GET /api/users', { v: '1' }, '1'],
      ['refuses an unknown version in a header', 'GET /api/users', { v: '9' }, '400 unsupported_version'],
      ['does not redirect a method that the route lacks', 'PUT /api/users', {}, '405 method_not_allowed'],
      [
        'refuses an unknown version with a method that the route lacks',
        'PUT /api/v9/users',
        {},
        '404 unsupported_version',
      ],
      ['passes on an unknown path', 'GET /api/nothing', {}, '404'],
    ]);
    itResolves({ ...options, redirectStatus: 302 }, [
      ['uses 302 for a GET with redirectStatus 302', 'GET /api/users', {}, '302 /api/v2/users'],
      ['uses 307 for a POST with redirectStatus 302', 'POST /api/users', {}, '307 /api/v2/users'],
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
