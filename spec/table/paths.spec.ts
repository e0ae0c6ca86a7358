import { expect } from 'chai';
import { draw } from '../../lib/index.js';

describe('matching a path', () => {
  it('gives each request for one long path its own parameters', () => {
    const routes = draw(({ get }) => get('*a/x/*b', { to: 'a#b' }));
    const long = 'a/'.repeat(8000);
    expect([1, 2].map(() => routes.recognize({ url: `/${long}x/b` }).params)).to.deep.equal(
      Array(2).fill({ a: long.slice(0, -1), b: 'b' }),
    );
    expect(routes.recognize({ url: `/${long}x` })).to.equal(undefined);
  });

  for (const [pattern, options, url, params] of [
    ['users/:id/posts', {}, '/users/a@b.com/posts', { id: 'a@b.com' }],
    ['users/:id', {}, '/users/a@b.com.json', { id: 'a@b.com', format: 'json' }],
    ['users/:id', {}, '/users/7.xml', { id: '7.xml' }],
    ['users/:id', {}, '/users/.json', { id: '.json' }],
    ['users/:id', {}, '/users/a+b%2520%2f/', { id: 'a+b%20/' }],
    ['users', {}, '/users.xml', undefined],
    ['users', {}, '/Users', undefined],
    ['users/:id', {}, '/users//', undefined],
    ['feed', { format: 'rss' }, '/feed', { format: 'rss' }],
    ['feed', { format: 'rss' }, '/feed.rss', { format: 'rss' }],
    ['feed', { format: 'rss' }, '/feed.json', { format: 'json' }],
    ['feed', { constraints: { format: /tar\.gz|zip/ } }, '/feed.tar.gz', { format: 'tar.gz' }],
    ['feed', { format: /zip/ }, '/feed.json', undefined],
    ['feed', { format: true }, '/feed', undefined],
    ['raw/:id', { format: false }, '/raw/7.json', { id: '7.json' }],
    ['café/:id', {}, '/caf%c3%a9/1', { id: '1' }],
    ['a/:id/b/:id', {}, '/a/1/b/2', { id: '2' }],
    ['a/:id/b/:id(/c)', {}, '/a/1/b/2', { id: '2' }],
    [':name.:ext', {}, '/a.b.c', { name: 'a.b', ext: 'c' }],
    [':a-:b', {}, '/x-y-z.json', { a: 'x-y', b: 'z', format: 'json' }],
    [':id(:suffix)', { constraints: { id: /\d+/ } }, '/12ab', { id: '12', suffix: 'ab' }],
    ['*a/x/*b', {}, '/1/x/2/x/3.4', { a: '1', b: '2/x/3.4' }],
    ['(:locale)', {}, '/', {}],
    [':repo/issues', { constraints: { repo: /[^/]+\/[^/]+/ } }, '/a/b/issues', { repo: 'a/b' }],
    [':id', { constraints: { id: /^\d+$/g } }, '/12', { id: '12' }],
    [':id', { constraints: { id: /a|b/ } }, '/ab', undefined],
    [':id', { constraints: { id: ['a.b', /C/i] } }, '/a.b', { id: 'a.b' }],
    [':id', { constraints: { id: 'a.b' } }, '/axb', undefined],
    [':id', { constraints: { id: /(.)\1/ } }, '/aa', { id: 'aa' }],
    ['a', { constraints: { nothing: /x/ } }, '/a', {}],
    [':page', { defaults: { page: 1, size: 9 } }, '/2', { page: '2', size: 9 }],
    ['a', { constraints: { subdomain: 'eu.api' } }, 'http://eu.API.example.com/a', {}],
    ['a', { constraints: { subdomain: /^api/ } }, 'http://www.example.com/a', undefined],
    ['a', { constraints: { protocol: 'https://' } }, 'https://example.com/a', {}],
    ['a', { constraints: { protocol: 'https' } }, 'http://example.com/a', undefined],
    [':id', { constraints: (ctx) => ctx.params.id === 'é' }, '/é', { id: 'é' }],
  ]) {
    it(`reads ${url} with ${pattern} as ${JSON.stringify(params)}`, () => {
      const routes = draw(({ get }) => get(pattern, { to: 'a#b', ...options }));
      // Twice, since a RegExp can remember its last match.
      expect([1, 2].map(() => routes.recognize({ url })?.params)).to.deep.equal([params, params]);
    });
  }
});
