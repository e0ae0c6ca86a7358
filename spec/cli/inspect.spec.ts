import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { BLOG, edited, lines } from '../support/blog.js';
import { cli, projectWith, ROOT } from '../support/folder.js';

describe('every command', () => {
  for (const name of [
    'routes',
    'explain',
    'check',
    'openapi',
    'diff',
    'snapshot',
    'usage',
    'init',
    'bump',
    'generate',
  ]) {
    it(`${name} has help with an example`, async () => {
      const { code, out } = await cli(ROOT, `${name} --help`);
      expect([code, new RegExp(`Examples?:\n  koa-versioned-routes ${name}`).test(out)]).to.deep.equal([
        0,
        true,
      ]);
    });
  }

  it('stays out of the main entry, with OpenAPI and Knex', () => {
    const hook =
      'export const load = (url, context, next) => (process.getBuiltinModule("fs").writeSync(1, url + "\\n"), next(url, context));';
    const script = `require('node:module').register('data:text/javascript,' + encodeURIComponent(${JSON.stringify(hook)})); import('koa-versioned-routes');`;
    const { stdout } = spawnSync(process.execPath, ['-e', script], { cwd: ROOT, encoding: 'utf8' });
    expect(stdout)
      .to.contain('dist/draw.js')
      .and.not.match(
        /dist\/(?:cli|openapi|usage|payloads)\/|node_modules\/(?:knex|pg|jiti|commander|@babel|magic-string)/,
      );
  });
});

describe('routes -E and --matrix', () => {
  it('shows a route in full, with its line', async () => {
    expect((await cli(projectWith(BLOG), 'routes -E -g v2/')).out).to.equal(
      lines(
        'Prefix             api_post',
        'Verb               GET',
        'URI Pattern        /api/posts/:id(.:format)',
        'Version            2',
        'Controller#Action  api/v2/posts#show',
        'Middleware         auth',
        'Source             routes.ts:12',
      ),
    );
  });

  it('shows whose code handles a route in each version', async () => {
    expect((await cli(projectWith(BLOG), 'routes --matrix')).out).to.equal(
      lines(
        'Verb  URI Pattern               1                  2        3',
        'GET   /api/posts(.:format)      v1 deprecated      v1       v1',
        'GET   /api/posts/:id(.:format)  v1 deprecated      v2       v2',
        'GET   /api/old(.:format)        shared deprecated  removed  removed',
        'GET   /api/new(.:format)        absent             absent   v3',
      ),
    );
    const { out } = await cli(
      projectWith(edited('routes.ts', 'deprecated', 'sunset')),
      'routes --matrix --json -g old',
    );
    expect(JSON.parse(out)).to.deep.equal([
      {
        api: 'api',
        verb: 'GET',
        path: '/api/old(.:format)',
        versions: { 1: 'retired', 2: 'removed', 3: 'removed' },
      },
    ]);
  });
});

describe('explain', () => {
  it('says which version, route, middleware and file handle a request', async () => {
    expect(
      await cli(projectWith(BLOG), [
        'explain',
        'GET /api/posts/7',
        '-H',
        'Accept: application/vnd.acme.v3+json',
      ]),
    ).to.include({
      code: 0,
      out: lines(
        'Request     GET /api/posts/7',
        'Version     3, because the Accept header names "v3"',
        'Route       GET /api/posts/:id(.:format) (api_post)',
        'Declared    routes.ts:12, cascaded from version 2',
        'Params      {"id":"7"}',
        'Middleware  auth',
        'Callbacks   before load',
        'Answer      api/v2/posts#show',
        'File        controllers/api/v2/posts.ts',
      ),
    });
  });

  for (const [title, args, expected, options = ''] of [
    [
      'shows the default version with its lifecycle and changes',
      '/api/posts/1',
      /1, because the request names none.*\nLifecycle +This version is deprecated[^]*Changes +Dates are/,
    ],
    ['says that an unversioned route has no version', '/health', /none, because the route is unversioned/],
    ['shows the 406 for an unknown version', '/api/posts -H Accept:v=9', /Answer +406 unsupported_version/],
    [
      'joins repeated headers, and shows the 404 for a removed route',
      '/api/old -H Accept:v=9 -H accept:v=2',
      /Answer +404 route_removed/,
    ],
    ['shows the 405 for another method', 'PUT /api/posts', /405 method_not_allowed.*\nUnless/],
    ['shows the response to OPTIONS', 'OPTIONS /api/posts', /204 with Allow: GET, HEAD, OPTIONS/],
    ['shows the 400 for a malformed path', '/api/posts/%AF', /400 malformed_path/],
    ['says in JSON that no route has the path', '/nothing --json', /"answer": "No route has this path/],
    [
      'says why an unknown version fell back to the nearest',
      '/api/posts -H Accept:v=9',
      /3, because .* "9", which is not declared, and unknownVersion is 'nearest'/,
      "unknownVersion: 'nearest',",
    ],
    [
      'shows the redirect to the default version',
      '/api/posts?a=1',
      /301 redirect .* \/api\/v1\/posts\?a=1/,
      "versionFrom: { path: true }, missingVersion: 'redirect',",
    ],
  ]) {
    it(title, async () => {
      const project = projectWith(edited('routes.ts', 'vendorString', `${options} vendorString`));
      const { out } = await cli(project, `explain ${args}`);
      expect(out).to.match(expected);
    });
  }

  it('exits with 2 on a wrong request or header', async () => {
    for (const args of ['GET posts', '/a -H Accept'])
      expect((await cli(projectWith(BLOG), `explain ${args}`)).code).to.equal(2);
  });
});

describe('check', () => {
  it('passes a sound project, whose helpers and base classes are not actions', async () => {
    const files = {
      ...BLOG,
      'controllers/base-controller.ts': 'export class BaseController { destroy() {} }',
      'controllers/api/status.ts':
        "import { BaseController } from '../base-controller.js'; export default class extends BaseController { show() {} }",
      'controllers/format.ts': 'export const formatDate = () => {};',
    };
    const project = projectWith(files);
    await cli(project, 'snapshot');
    expect(await cli(project, 'check')).to.include({
      code: 0,
      out: 'No problems in 3 versions and 3 snapshots.\n',
    });
  });

  for (const [problem, kind, files, message] of [
    [
      'a missing controller',
      'boot',
      edited('routes.ts', "get('new', { to: () => {} })", "resources('tags')"),
      /^routes.ts:15: No controller "tags"/,
    ],
    [
      'a missing action',
      'boot',
      edited('routes.ts', 'to: () => {}', "to: 'status#list'"),
      /No action "list"/,
    ],
    [
      'a missing controllers folder',
      'boot',
      { 'routes.ts': BLOG['routes.ts'] },
      /The controllers folder .* cannot be read/,
    ],
    [
      'a misspelt key in a contract',
      'boot',
      edited('controllers/api/v1/posts.ts', 'response: Post', 'respons: Post'),
      /Did you mean "response"/,
    ],
    [
      'an override whose route only cascades',
      'unreachable',
      edited('controllers/api/v2/posts.ts', 'show() {}', 'show() {} index() {}'),
      /^controllers.api.v2.posts.ts: No route reaches api\/v2\/posts#index. Its route only cascades/,
    ],
    [
      'an action with no route',
      'unreachable',
      edited('controllers/api/v2/posts.ts', 'show() {}', 'show() {} publish() {}'),
      /posts#publish. Add a route/,
    ],
    [
      'a controller with no route',
      'unreachable',
      { ...BLOG, 'controllers/api/v3/tags_controller.ts': 'export const index = () => {};' },
      /api\/v3\/tags#index/,
    ],
    [
      'a versioned action that no route reaches',
      'unreachable',
      edited('controllers/api/status.ts', 'export', 'export const showV2 = () => {}; export'),
      /status#showV2/,
    ],
    [
      'a shadowed route',
      'shadowed',
      edited('routes.ts', "get('old', {", "get(['old', 'posts/top'], {"),
      /^routes.ts:9: GET \/api\/posts\/top.* is never reached in version 1, because GET \/api\/posts\/:id.* at routes.ts:8 shadows it/,
    ],
    [
      'middleware that a later version loses',
      'middleware',
      edited('routes.ts', "'show', middleware: auth", "'show'"),
      /^routes.ts:12: .* loses the middleware auth in version 2/,
    ],
    [
      'a retired default version',
      'retired',
      edited('routes.ts', 'deprecated', 'sunset'),
      /The default version, 1, is retired/,
    ],
  ]) {
    it(`finds ${problem}`, async () => {
      const { code, out } = await cli(projectWith(files), 'check --json');
      expect([code, JSON.parse(out).map((finding) => finding.kind)], out).to.deep.equal([1, [kind]]);
      expect(JSON.parse(out)[0].message).to.match(message);
    });
  }

  it('treats middleware: [] as intended, and exits with 2 when a controller does not load', async () => {
    expect(
      (
        await cli(
          projectWith(edited('routes.ts', "'show', middleware: auth", "'show', middleware: []")),
          'check',
        )
      ).code,
    ).to.equal(0);
    expect(
      (await cli(projectWith(edited('controllers/api/status.ts', 'const', 'cnst')), 'check')).code,
    ).to.equal(2);
  });
});
