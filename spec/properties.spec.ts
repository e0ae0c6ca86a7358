import { expect } from 'chai';
import fc from 'fast-check';
import Koa from 'koa';
import { draw } from '../lib/index.js';
import { compileBacktrackingMatcher } from '../lib/paths/matcher/path-matcher.js';
import { PathPattern } from '../lib/paths/path-pattern.js';
import { normalizeRequestPath } from '../lib/paths/path-syntax.js';
import { holds } from './support/property.js';
import { accept, listen } from './support/serve.js';

const joined = (parts, maxLength) =>
  fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength }).map((each) => each.join(''));
const patterns = joined(['/a', '/b', '/a.b', '/:x', '/:y', '/*z', '(/:o)', '(/a)', '/a-:x'], 3);
const paths = fc
  .tuple(joined(['/a', '/b', '/7', '/a.b', '/a-7', '/'], 4), fc.constantFrom('', '', '.json', '.xml'))
  .map((each) => each.join(''));
const route = fc.record({
  path: patterns,
  via: fc.constantFrom('get', 'get', 'post', 'all'),
  format: fc.constantFrom(undefined, undefined, false, true, /xml|b\.json/),
  constraints: fc.constantFrom(undefined, undefined, { x: /\d+/ }, { y: /.+/ }),
});
const tables = fc.array(route, { maxLength: 12 });
const requests = fc.array(paths, { minLength: 10, maxLength: 20 });

const declare = (dsl, table, controller) =>
  table.forEach(({ path, ...options }, i) => dsl.match(path, { ...options, to: `${controller}#n${i}` }));
const versioned = (versions, options = {}) =>
  draw((dsl) =>
    dsl.api({ path: '', ...options }, () =>
      versions.forEach(([number, table]) => dsl.version(number, () => declare(dsl, table, 'c'))),
    ),
  );
const recognizeAll = (routes, version, urls) =>
  urls
    .map((url) => routes.recognize({ url, headers: accept(version) }))
    .map((found) => found && [found.route.to, found.params]);

describe('properties', () => {
  it('the index agrees with a plain first-match scan', () =>
    holds(400, [tables, requests], (table, urls) => {
      const routes = draw((dsl) => declare(dsl, table, 'c'));
      const scanned = routes.table().map(({ path }, i) => {
        const { format, constraints } = table[i];
        const pattern = new PathPattern(path, {
          ...(format instanceof RegExp && { format }),
          ...constraints,
        });
        return compileBacktrackingMatcher(pattern.nodes, pattern.constraints);
      });
      for (const url of urls) {
        const read = (match) => match(normalizeRequestPath(url), ['json']);
        const first = scanned.findIndex((match, i) => table[i].via !== 'post' && read(match));
        const found = routes.recognize({ url });
        expect(found && [found.route.action, found.params], url).to.deep.equal(
          first < 0 ? undefined : [`n${first}`, read(scanned[first])],
        );
      }
    }));

  it('the matcher agrees with a backtracking RegExp on paths without dots', () =>
    holds(
      500,
      [
        joined(['/a', '/:x', '-:y', '/*z', '(/:o)', '(-a)', '-*w', '(/*u)'], 5),
        joined(['/a', '/b', '-a', '-'], 7),
      ],
      (path, url) => {
        const pattern = new PathPattern(`/r${path}`);
        const source = `/r${path}`
          .replaceAll('(', '{')
          .replaceAll(')', '}')
          .replace(/:\w/g, '([^/]+)')
          .replace(/\*\w/g, '(.+?)')
          .replaceAll('{', '(?:')
          .replaceAll('}', ')?');
        const groups = new RegExp(`^${source}$`).exec(`/r${url}`)?.slice(1);
        const expected =
          groups &&
          Object.fromEntries(
            groups.map((value, i) => [pattern.names[i], value]).filter(([, value]) => value),
          );
        expect(pattern.match(`/r${url}`, [])).to.deep.equal(expected);
      },
    ));

  it('pathFor and recognize round-trip', () => {
    const routes = draw(({ api, version, get }) =>
      api({ versionFrom: { path: true } }, () => {
        version(1, () =>
          ['a/:x/b/:y', 'b/:x-:y', 'c/:x/*y', 'd/:x(/:y)'].forEach((path) =>
            get(path, { to: 'c#a', as: path[0] }),
          ),
        );
        version('2.1');
      }),
    );
    const text = fc.oneof(
      fc.string({ unit: 'grapheme', minLength: 1 }),
      joined(['.json', '.', '/', '-', '%', 'a', '%2F', '+'], 4),
    );
    const value = text.filter((each) => !each.split('/').some((part) => part === '.' || part === '..'));
    return holds(
      1000,
      [fc.constantFrom('a', 'b', 'c', 'd'), value, value, fc.constantFrom('1', '2.1')],
      (name, x, y, version) => {
        const found = routes.recognize({ url: routes.pathFor(`api_${name}`, { x, y }, { version }) });
        expect([found.route.name, found.params, String(found.version)]).to.deep.equal([
          `api_${name}`,
          { x, y },
          version,
        ]);
      },
    );
  });

  it('the order in which versions are written changes nothing', () =>
    holds(
      100,
      [
        fc.tuple(tables, tables, tables, tables),
        fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
        requests,
      ],
      (own, order, urls) => {
        const versions = [1, '1.10', '1.9-x', 'beta'].map((number, i) => [number, own[i]]);
        const [sorted, shuffled] = [versions, order.map((i) => versions[i])].map((each) => versioned(each));
        expect(shuffled.table()).to.deep.equal(sorted.table());
        for (const [number] of versions)
          expect(recognizeAll(shuffled, number, urls)).to.deep.equal(recognizeAll(sorted, number, urls));
      },
    ));

  it("adding a version never changes an older version's responses", () =>
    holds(
      150,
      [tables, tables, tables, fc.constantFrom(3, '2-x', '1-x', 'beta'), requests],
      (one, two, added, number, urls) => {
        const before = [
          [1, one],
          [2, two],
        ];
        for (const version of [1, 2]) {
          expect(recognizeAll(versioned([[number, added], ...before]), version, urls)).to.deep.equal(
            recognizeAll(versioned(before), version, urls),
          );
        }
      },
    ));

  it('a newer version leaves no older path without a route', () =>
    holds(150, [tables, tables, requests], (one, two, urls) => {
      // A redeclared route may choose other endings.
      const routes = versioned(
        [one, two].map((table, i) => [i + 1, table.map((each) => ({ ...each, format: undefined }))]),
      );
      const older = recognizeAll(routes, 1, urls);
      expect(recognizeAll(routes, 2, urls).filter((response, i) => older[i] && !response)).to.deep.equal([]);
    }));

  it("a redirect's target never redirects again", async () => {
    let middleware;
    let redirects = 0;
    const send = await listen(new Koa().use((ctx, next) => middleware(ctx, next)));
    await holds(
      40,
      [tables, tables, requests, fc.constantFrom('', '/v9', '/junk')],
      async (one, two, urls, prefix) => {
        const to = (ctx) => void (ctx.status = 200);
        const options = {
          path: '',
          defaultVersion: 2,
          versionFrom: { path: true },
          missingVersion: 'redirect',
          unknownVersion: 'redirect',
        };
        middleware = draw(({ api, version, match }) =>
          api(options, () =>
            [one, two].forEach((table, i) =>
              version(i + 1, () => table.forEach(({ path, ...rest }) => match(path, { ...rest, to }))),
            ),
          ),
        ).middleware();
        for (const url of urls) {
          const { location } = (await send(`GET ${prefix}${url}`)).headers;
          if (location && ++redirects)
            expect((await send(`GET ${location}`)).status, `${prefix}${url}`).to.equal(200);
        }
      },
    );
    expect(redirects).to.be.above(20);
  });
});
