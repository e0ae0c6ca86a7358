import Router from '@koa/router';
import { expect } from 'chai';
import Koa from 'koa';
import { draw } from '../../lib/index.js';
import { accept, listen, reporters, serve } from '../support/serve.js';

const controllers = reporters('api/v1/users#show', 'api/v2/tags#index', 'files#show');
const block =
  (options = {}) =>
  ({ api, version, resources, get }) => {
    api(options, () => {
      version(1, () => [resources('users'), get('me', { to: 'users#show', as: 'profile' })]);
      version(2, () => [resources('tags'), get('me', { to: 'users#show' })]);
    });
    get('files/*path', { to: 'files#show', as: 'file' });
    get('log(/:year(/:month))', {
      to: 'files#show',
      as: 'log',
      constraints: { year: /\d{4}/ },
      defaults: { format: 'json' },
    });
  };
const drawn = (options) => draw({ controllers }, block(options));

describe('the route set', () => {
  it('makes early requests wait for the controllers', async () => {
    const routes = drawn();
    const middleware = [];
    const send = await listen(
      new Koa().use((ctx, next) => (middleware[0] ??= routes.middleware())(ctx, next)),
    );
    expect((await send('GET /api/users/1')).json.by).to.equal('api/v1/users#show');
  });

  it('lists what a version serves, as the controllers allow once they are loaded', async () => {
    const routes = drawn({ versionFrom: { path: true } });
    expect(routes.table({ version: 1 })).to.have.length(9);
    await routes.ready();
    expect(
      routes.table({ version: 'latest' }).map(({ path, version }) => `${path} ${version}`),
    ).to.deep.equal(['/api/v2/tags(.:format) 2', '/api/v2/me(.:format) 2', '/api/v2/users/:id(.:format) 1']);
    expect(() => draw(() => {}).table({ version: 1 })).to.throw('These routes have no versions');
  });

  it('lists its versions', () => {
    expect([drawn().versions().map(String), draw(() => {}).versions()]).to.deep.equal([['1', '2'], []]);
  });

  it('gives the routers whose layers run', async () => {
    const send = await serve(block(), { controllers });
    const routers = send.routes.routers();
    expect(routers.map((router) => router instanceof Router && router.stack.length)).to.deep.equal([2, 3, 2]);
    expect(routers[1].url('api_user', { id: 7 })).to.equal('/api/users/7');
    routers[1].param('id', (id, ctx, next) => (ctx.set('Seen', id), next()));
    expect((await send('GET /api/users/7', accept(2))).headers.seen).to.equal('7');
    expect((await send('GET /api/users/7', accept(1))).headers.seen).to.equal(undefined);
    routers[0].use((ctx) => void (ctx.status = 401));
    expect((await send('GET /api/users/7', accept(1))).status).to.equal(401);
    expect(() => routers[0].use('/api', () => {})).to.throw('takes no path');
  });

  it('recognizes a request without HTTP', async () => {
    const routes = drawn({ pinnedVersion: async () => 2 });
    await routes.ready();
    const { route, version, params } = routes.recognize({
      url: '/api/users/7.json?a=1',
      headers: { Accept: 'v=2' },
    });
    expect([route.name, route.to, String(version), params]).to.deep.equal([
      'api_user',
      'api/v1/users#show',
      '2',
      { id: '7', format: 'json' },
    ]);
    expect((await routes.recognize({ url: '/api/tags' })).route.action).to.equal('index');
    expect(routes.recognize({ method: 'put', url: '/log' })).to.equal(undefined);
    expect(() => routes.recognize({ url: 'log' })).to.throw('Start it with "/"');
  });

  describe('pathFor', () => {
    for (const [title, versionFrom, args, path] of [
      ['escapes a parameter', undefined, ['api_user', { id: 'a b/é?' }], '/api/users/a%20b%2F%C3%A9%3F'],
      [
        'puts the format in the path and other parameters in the query',
        undefined,
        ['api_user', { id: 0, format: 'json', tag: ['a', 'b c'], no: null }],
        '/api/users/0.json?tag=a&tag=b+c',
      ],
      [
        'escapes a dot that would be read as a format',
        undefined,
        ['api_user', { id: 'a.json' }],
        '/api/users/a%2Ejson',
      ],
      ['keeps the slashes of a glob', undefined, ['file', { path: 'a b/c.txt' }], '/files/a%20b/c.txt'],
      [
        'fills an optional group, and leaves out the default format',
        undefined,
        ['log', { year: 2026, format: 'json' }],
        '/log/2026',
      ],
      [
        'moves a parameter of an unfilled group to the query',
        undefined,
        ['log', { month: 1, at: new Date(0) }],
        '/log?month=1&at=1970-01-01T00%3A00%3A00.000Z',
      ],
      ['puts the default version in the path', { path: true }, ['api_user', { id: 1 }], '/api/v1/users/1'],
      ['uses another version when the default lacks the name', { path: true }, ['api_tags'], '/api/v2/tags'],
      [
        'resolves an alias to its version',
        { path: true },
        ['api_profile', {}, { version: 'latest' }],
        '/api/v2/me',
      ],
      [
        'follows a path template',
        { path: 'rev/:version' },
        ['api_user', { id: 1 }, { version: 2 }],
        '/api/rev/2/users/1',
      ],
      [
        'puts the version in the query under the query strategy',
        { query: 'v' },
        ['api_user', { id: 1 }, { version: 2 }],
        '/api/users/1?v=2',
      ],
    ]) {
      it(title, () => expect(drawn({ versionFrom }).pathFor(...args)).to.equal(path));
    }

    for (const [what, args, message] of [
      ['a missing parameter', ['api_user'], 'needs the parameter "id"'],
      ['an object as a parameter', ['api_user', { id: {} }], 'Use a string or a number'],
      ['a parameter that would climb the path', ['api_user', { id: '..' }], 'cannot hold "." or ".."'],
      ['a parameter that breaks a constraint', ['log', { year: 'soon' }], 'Check its constraints'],
      ['a misspelt name', ['api_usr'], 'Did you mean "api_user"?'],
      [
        'a version that lacks the name',
        ['api_tags', {}, { version: 1 }],
        'Version 1 has no route named "api_tags". Pass a version that has it: 2.',
      ],
    ]) {
      it(`throws on ${what}`, () => expect(() => drawn().pathFor(...args)).to.throw(message));
    }

    it('puts the version in the host for urlFor under the subdomain strategy', () => {
      const routes = drawn({ versionFrom: { subdomain: true } });
      const url = (origin, version) => routes.urlFor('api_profile', {}, { origin, version });
      expect([
        url('https://example.com/', 2),
        url('https://v1.example.com:8443', 2),
        url('https://v1.example.com', null),
      ]).to.deep.equal([
        'https://v2.example.com/api/me',
        'https://v2.example.com:8443/api/me',
        'https://example.com/api/me',
      ]);
      expect(() => routes.urlFor('api_profile')).to.throw('needs a host');
    });
  });
});
