import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { draw } from '../../lib/index.js';
import { PathPattern } from '../../lib/paths/path-pattern.js';

describe('matching a path', () => {
  it('gives each request for one long path its own parameters', () => {
    const routes = draw(({ get }) => get('*a/x/*b', { to: 'a#b' }));
    const long = 'a/'.repeat(8000);
    expect([1, 2].map(() => routes.recognize({ url: `/${long}x/b` }).params)).to.deep.equal(
      Array(2).fill({ a: long.slice(0, -1), b: 'b' }),
    );
    expect(routes.recognize({ url: `/${long}x` })).to.equal(undefined);
  });

  it('ends parameters where one RegExp for the whole path would', () => {
    const sources = [
      'a|a-a|a-',
      '[a-]+?',
      '[ab.-]+',
      '.+(?=-b)',
      '(?<!a-)[a-z.]+',
      'b|.+?',
      '(?!a-a).+',
      '.*b\\b',
    ];
    const source = fc.constantFrom(...sources);
    const text = fc.array(fc.constantFrom('a', 'b', '-', '-', '.json'), { minLength: 3, maxLength: 8 });
    const property = fc.property(source, source, text, (a, b, parts) => {
      const url = `/${parts.join('')}`;
      const constraints = { a: new RegExp(a), b: new RegExp(b) };
      const routes = draw(({ get }) => get(':a-:b', { to: 'a#b', constraints }));
      const groups = new RegExp(`^/(?<a>${a})-(?<b>${b})(?:\\.(?<format>json))?$`).exec(url)?.groups;
      expect(JSON.stringify(routes.recognize({ url })?.params)).to.equal(JSON.stringify(groups));
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });

  it('still finds the end of a parameter that has thousands of wrong ones', () => {
    const routes = draw(({ get }) => get(':a-:b', { to: 'a#b', constraints: { a: /.+?/, b: /\d/ } }));
    const a = `${'x-'.repeat(4000)}x`;
    expect(routes.recognize({ url: `/${a}-1` }).params).to.deep.equal({ a, b: '1' });
  });

  it('does not count a path as covered when a lookahead refuses it', () => {
    const pattern = new PathPattern('/:a/:b/:c', { a: /\w+(?!\/edit)/ });
    const paths = ['/x/edit/1', '/x/edit/:id', '/x/show/1', '/x/show/:id'];
    const covered = paths.filter((path) => pattern.covers(new PathPattern(path), ['json']));
    expect(covered).to.deep.equal(['/x/show/1', '/x/show/:id']);
  });

  it('gives each request its own nested defaults, and shares instances', () => {
    const defaults = { filter: { tags: ['a'] }, store: new Map(), loop: {} };
    defaults.loop.self = defaults.loop;
    const routes = draw(({ get }) => get('a', { to: 'a#b', defaults }));
    routes.recognize({ url: '/a' }).params.filter.tags.push('b');
    const { params } = routes.recognize({ url: '/a' });
    expect(params.filter).to.deep.equal({ tags: ['a'] });
    expect(params.store).to.equal(defaults.store);
    expect(params.loop.self).to.equal(params.loop);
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
    [':a', { constraints: { a: /[\w.]+(?=\.json$)|[\w.]+/ } }, '/a.b.json', { a: 'a.b', format: 'json' }],
    [':a', { constraints: { a: /\w+|[\w.]+/ } }, '/a.json', { a: 'a', format: 'json' }],
    [':a', { constraints: { a: /^(?:\w+|[\w.]+)$/ } }, '/a.json', { a: 'a', format: 'json' }],
    [':a', { constraints: { a: /x+?[\w.]+/ } }, '/xa.json', { a: 'xa.json' }],
    [':a', { constraints: { a: /(?!.*\.json$).+/ } }, '/a.json', undefined],
    [':a/:b', { constraints: { b: /(?<=\/x\/)\d+/ } }, '/x/1', { a: 'x', b: '1' }],
    [':a/:b', { constraints: { b: /(?<!\/x\/)\d+/ } }, '/x/1', undefined],
    [':a-:b', { constraints: { a: /x|x-y-z|x-y/, b: /z-w|w/ } }, '/x-y-z-w', { a: 'x-y-z', b: 'w' }],
    [':a/edit', { constraints: { a: /(?!new$)\w+/ } }, '/new/edit', undefined],
    [':a/edit', { constraints: { a: /^(?=.{3}$)\w+$/ } }, '/abc/edit', { a: 'abc' }],
    [':a/edit', { constraints: { a: /(?:\d(?:,|$))+/ } }, '/12/edit', undefined],
    [':a/edit', { constraints: { a: /x/iu } }, '/X/EDIT', undefined],
    ['a', { constraints: { nothing: /x/ } }, '/a', {}],
    [':page', { defaults: { page: 1, size: 9 } }, '/2', { page: '2', size: 9 }],
    ['a', { constraints: { subdomain: 'eu.api' } }, 'http://eu.API.example.com/a', {}],
    ['a', { constraints: { subdomain: /^api/ } }, 'http://www.example.com/a', undefined],
    ['a', { constraints: { protocol: 'https://' } }, 'https://example.com/a', {}],
    ['a', { constraints: { protocol: 'https' } }, 'http://example.com/a', undefined],
    [':id', { constraints: (ctx) => ctx.params.id === 'é' }, '/é', { id: 'é' }],
  ]) {
    const route = `${pattern} ${inspect(options, { breakLength: Infinity })}`;
    it(
      params ? `reads ${url} as ${inspect(params)} with ${route}` : `does not match ${url} with ${route}`,
      () => {
        const routes = draw(({ get }) => get(pattern, { to: 'a#b', ...options }));
        // Twice, since a RegExp can remember its last match.
        expect([1, 2].map(() => routes.recognize({ url })?.params)).to.deep.equal([params, params]);
      },
    );
  }
});
