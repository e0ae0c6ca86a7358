import { expect } from 'chai';
import Koa from 'koa';
import koaMount from 'koa-mount';
import { redirect } from '../../../lib/index.js';
import { says, serve } from '../../support/serve.js';

describe('redirect', () => {
  for (const [title, target, path, location] of [
    [
      'keeps the escapes of a parameter, and the query string',
      '/posts/%{rest}',
      'a%20b/c%3Fd?x=1&x=%20',
      '/posts/a%20b/c%3Fd?x=1&x=%20',
    ],
    [
      "escapes a parameter in the target's query, and appends the request's query",
      '/find?q=%{rest}#top',
      'a&b/c?x=1',
      '/find?q=a%26b%2Fc&x=1#top',
    ],
    ['stays on the site when a parameter starts with a slash', '/%{rest}', '%2Fevil.test', '/evil.test'],
    ['escapes a backslash in a parameter', '/%{rest}', '%5Cevil.test', '/%5Cevil.test'],
    ['escapes a line break in a parameter', '/%{rest}', 'a%0D%0AX:%201', '/a%0D%0AX:%201'],
    [
      'stays on the site when a parameter is a whole URL',
      '%{rest}',
      'https://evil.test',
      '/shop/https://evil.test',
    ],
    [
      'escapes a slash in the host but not in the path',
      'https://%{rest}.example.com/%{rest}',
      'a/b',
      'https://a%2Fb.example.com/a/b',
    ],
    ['puts a relative target under the mount point, escaped', 'café', 'x', '/shop/caf%C3%A9'],
    [
      'passes the parameters and ctx to a function',
      ({ rest }, ctx) => `/${ctx.method}/${rest}`,
      'x?y',
      '/GET/x?y',
    ],
    [
      'stays on the site when an async function returns a leading backslash',
      async ({ rest }) => `/${rest}`,
      '%5Cevil.test',
      '/evil.test',
    ],
    ['escapes a tab that a function returns', ({ rest }) => `/${rest}`, '%09/evil.test', '/%09/evil.test'],
  ]) {
    it(title, async () => {
      const send = await serve(({ get }) => get('go/*rest', { to: redirect(target) }), {
        wrap: (routes) => koaMount('/shop', routes),
      });
      const { status, headers } = await send(`GET /shop/go/${path}`);
      expect([status, headers.location]).to.deep.equal([301, location]);
    });
  }

  it('takes a status, and reports a function that returns no target', async () => {
    const send = await serve(({ get }) => [
      get('a', { to: redirect('/b', { status: 307 }) }),
      get('b', { to: redirect(() => {}) }),
    ]);
    expect([(await send('GET /a')).status, (await send('GET /b')).status]).to.deep.equal([307, 500]);
    expect(send.errors[0].message).to.contain('Return a path or a URL');
  });
});

describe('mount', () => {
  const start = () => {
    const app = new Koa().use(async (ctx, next) => {
      if (ctx.path === '/pass') return next();
      ctx.body = {
        url: ctx.url,
        at: ctx.mountPath,
        params: ctx.params,
        raw: Buffer.concat(await ctx.req.toArray()).toString(),
      };
    });
    return serve(
      ({ api, version, mount }) => {
        api({ versionFrom: { path: true } }, () => version(1, () => mount(app, { at: ':team/jobs' })));
      },
      { after: (ctx) => void (ctx.body = { url: ctx.url }) },
    );
  };

  it('gives an app the rest of the path and the unread body', async () => {
    const send = await start();
    expect((await send('POST /api/v1/a%20b/jobs/c%2Fd/?e=1', {}, { f: 1 })).json).to.deep.equal({
      url: '/c%2Fd/?e=1',
      at: '/api/v1/a%20b/jobs',
      params: { team: 'a b' },
      raw: '{"f":1}',
    });
    expect((await send('GET /api/x/jobs')).json.url).to.equal('/');
  });

  it('puts the path back for later middleware, and takes whole segments only', async () => {
    const send = await start();
    for (const url of ['/api/x/jobs/pass', '/api/x/jobsite'])
      expect((await send(`GET ${url}`)).json).to.deep.equal({ url });
  });
});

describe("a route's middleware", () => {
  it('may not call next twice', async () => {
    const send = await serve(({ get }) =>
      get('a', { to: says('a'), middleware: (_, next) => next().then(next) }),
    );
    expect((await send('GET /a')).status).to.equal(500);
  });
});
