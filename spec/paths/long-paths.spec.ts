import { expect } from 'chai';
import { accept, says, serve } from '../support/serve.js';

const [id, word, slug] = [/\d+/, /[a-z-]+/, /[a-z\d]+(?:-[a-z\d]+)*/];
const fill = (unit) => unit.repeat(15_000 / unit.length);

// Work that grew faster than the path would run out of steps, so any response but a 414 shows that it did not.
describe('a long path', () => {
  for (const [pattern, constraints, path] of [
    [':category-:word-:id', { word, id }, `${'-'.repeat(7500)}${'1-'.repeat(3750)}x`],
    [':a-:b-:id', { a: slug, b: slug, id }, `${fill('a-')}-1`],
    [':a:b', { a: /[a-z]+/, b: /[a-z]+\d/ }, fill('a')],
    [':a-:b', { a: /.+?/, b: /.+\..+/ }, fill('-')],
    ['*a-:word-*b/:id', { word, id }, `${fill('-')}/x`],
    [':a/*b/:c', { a: /.+/, c: /.+x/ }, `${fill('a/')}a`],
    [':a-:b-:id', { b: /^[a-z-]+x$/, id }, `${fill('-')}1`],
    [':a-:b-:id', { b: /(?!new$)[a-z-]+/, id }, `${fill('-')}x`],
    [':a-:b', { b: /(?=.*x)[a-z-]+/ }, fill('-')],
    [':a-:b', { b: /[a-z-]{1,255}x/ }, fill('-')],
    [':a(-:b)(-:c)', { a: word, b: word, c: word, format: /[a-z.]+x/ }, `${fill('-')}.a`],
  ]) {
    it(`goes past ${pattern} with ${Object.values(constraints).join(' ')} when it does not match`, async () => {
      const send = await serve(({ get }) => {
        get(pattern, { to: says('constrained'), constraints });
        get('*rest', { to: says('later') });
      });
      expect((await send(`GET /${path}`)).json.by).to.equal('later');
    });
  }

  it('reaches the last of a hundred routes that each read all of it', async () => {
    const send = await serve(({ get }) => {
      for (let i = 0; i < 100; i++)
        get(':token', { to: says(i), constraints: { token: new RegExp(`[a-z]+${i}`) } });
    });
    expect((await send(`GET /${fill('a')}99`)).json.by).to.equal(99);
  });

  it('pays once for a route that many versions share', async () => {
    const send = await serve(({ api, version, post }) =>
      api({}, () => {
        version(1, () => post(':a-:b', { to: says('post'), constraints: { a: /.+?/, b: /\w+1/ } }));
        for (let number = 2; number <= 50; number++) version(number);
      }),
    );
    expect((await send(`GET /api/${fill('a-')}a`, accept(1))).status).to.equal(404);
  });

  it('gives each route that it is tried against its own parameters', async () => {
    const spoil = (ctx) => void (ctx.params.a = 'spoilt');
    const send = await serve(({ get }) => {
      get('*a/x', { to: says('first'), constraints: (ctx) => Boolean(spoil(ctx)) });
      get('*a/x', { to: says('second') });
    });
    expect((await send(`GET /${fill('a')}/x`)).json.params.a).to.equal(fill('a'));
  });
});

describe('a path that takes too many steps', () => {
  const costly = { to: says('costly'), constraints: { b: /^(?=.*z)[a-z-]+$/ } };
  const path = `/${fill('-')}`;
  const start = () =>
    serve(({ get }) => {
      get(':a-:b-:c', costly);
      get('*rest', { to: says('later') });
    });

  it('gets a 414 problem instead of a later route', async () => {
    const send = await start();
    expect((await send(`GET ${path}`)).json).to.include({ status: 414, code: 'path_too_complex' });
  });

  it('is not cached', async () => {
    const send = await start();
    expect((await send(`GET ${path}`)).headers['cache-control']).to.equal('no-store');
  });

  it('leaves the next request its own steps', async () => {
    const send = await start();
    await send(`GET ${path}`);
    expect((await send('GET /a-z-c')).json.by).to.equal('costly');
  });

  it('is not recognized', async () => {
    const { routes } = await start();
    expect(routes.recognize({ url: path })).to.equal(undefined);
  });

  it('is refused when routes that each take few steps add up', async () => {
    const sendTo = async (count) => {
      const send = await serve(({ get }) => {
        for (let i = 0; i < count; i++)
          get(':a-:b', { to: says(i), constraints: { b: new RegExp(`[a-z-]+${i}`) } });
      });
      return (await send(`GET ${path}`)).status;
    };
    expect([await sendTo(1), await sendTo(100)]).to.deep.equal([404, 414]);
  });

  it('is refused after waiting for pinnedVersion', async () => {
    const send = await serve(({ api, version, get }) =>
      api({ pinnedVersion: async () => 1 }, () => {
        version(1, () => get(':a-:b-:c', costly));
        version(2, { cascade: false }, () => get(':any', { to: says('any') }));
      }),
    );
    expect((await send(`GET /api${path}`)).json.code).to.equal('path_too_complex');
  });

  it('is refused while looking for the versions that have it', async () => {
    const send = await serve(({ api, version, get }) =>
      api({}, () => {
        version(1);
        version(2, () => get(':a-:b-:c', costly));
        version(3, { cascade: false }, () => get(':any', { to: says('any') }));
      }),
    );
    expect((await send(`GET /api${path}`, accept(1))).json.code).to.equal('path_too_complex');
  });

  it('is served without a successor link when only a later version takes them', async () => {
    const send = await serve(({ api, version, get }) =>
      api({ versionFrom: { path: true } }, () => {
        version(1, { deprecated: '2020-01-01' }, () => get(':any', { to: says('any') }));
        version(2, () => get(':a-:b-:c', costly));
      }),
    );
    const { json, headers } = await send(`GET /api/v1${path}`);
    expect([json.by, headers.link]).to.deep.equal(['any', undefined]);
  });
});
