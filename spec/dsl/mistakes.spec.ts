import { expect } from 'chai';
import { draw } from '../../lib/index.js';

const to = 'a#b';
const none = () => {};
const oneVersion = (d, options) => d.api(options, () => d.version(1));

describe('a mistake in a routes file', () => {
  const mistakes = [
    [
      'an unknown action in only',
      (d) => d.resources('books', { only: 'list' }),
      `resources('books') has no action "list". Use index, create, new, edit, show, update or destroy.`,
    ],
    [
      'index as the only action of a singular resource',
      (d) => d.resource('book', { only: 'index' }),
      'has no action "index"',
    ],
    [
      "an unknown action in a scope's except",
      (d) => d.scope({ except: 'list' }, none),
      'has no action "list"',
    ],
    [
      'a misspelt option',
      (d) => d.resources('books', { onyl: 'index' }),
      'has no option "onyl". Did you mean "only"?',
    ],
    ['an option in snake case', (d) => d.resources('books', { path_names: {} }), 'Did you mean "pathNames"?'],
    [
      'a constraint written as an option',
      (d) => d.get('a/:isbn', { to, isbn: /\d+/ }),
      'write constraints: { isbn: /\\d+/ }',
    ],
    ['a default written as an option', (d) => d.get('a', { to, page: 1 }), 'write defaults: { page: 1 }'],
    ["a resource's option on a route", (d) => d.get('a', { to, shallow: true }), 'It belongs on resources()'],
    ['an unknown value of on', (d) => d.get('a', { to, on: 'item' }), "Use 'member', 'collection' or 'new'"],
    [
      'undefined in an array of middleware',
      (d) => d.get('a', { to, middleware: [undefined] }),
      'middleware: [ undefined ]',
    ],
    ['an async constraint', (d) => d.get('a', { to, constraints: async () => true }), 'cannot be async'],
    ['a target with no action', (d) => d.get('a', { to: 'users' }), "Write it as 'users#show'"],
    ['a target passed as a second path', (d) => d.get('a', 'users#show'), "write { to: 'users#show' }"],
    ['a block on a route', (d) => d.get('a', none), 'write { to: middleware }'],
    ['a route with no controller', (d) => d.get('a'), 'names no controller'],
    ['a route with no action', (d) => d.get(':action', { controller: 'a' }), 'names no action'],
    ['an unclosed parenthesis in a path', (d) => d.get('a(/:b', { to }), 'a parenthesis with no partner'],
    ['an unopened parenthesis in a path', (d) => d.get('a)', { to }), 'a parenthesis with no partner'],
    ['a path with too many optional groups', (d) => d.get('(/a)'.repeat(9), { to }), 'more than 256 ways'],
    ['a path from a wrongly encoded file', (d) => d.get('caf\ufffd', { to }), 'Save this file as UTF-8'],
    [
      'a name that starts with a digit',
      (d) => d.get('a', { to, as: '1st' }),
      '"1st" cannot be a route\'s name',
    ],
    ['match without via', (d) => d.match('a', { to }), 'names no method'],
    ['a misspelt HTTP method', (d) => d.match('a', { to, via: 'psot' }), 'Did you mean "post"?'],
    [
      'a resource whose name is not a string',
      (d) => d.resources(7),
      "Write resources('name', options, block)",
    ],
    ['member outside a resource', (d) => d.member(none), '"member" needs a resource'],
    ['options on member', (d) => d.resources('a', () => d.member({ as: 'x' }, none)), 'Give it to a scope()'],
    ['a namespace with no block', (d) => d.namespace('a'), 'needs a block'],
    ['an async block', (d) => d.namespace('a', async () => {}), 'A block cannot be async'],
    [
      'a block that returns a promise',
      (d) => d.namespace('a', () => Promise.resolve().then(() => d.get('b'))),
      'A block cannot be async',
    ],
    [
      'mounting something that is not an app',
      (d) => d.mount({}, { at: 'a' }),
      'needs a Koa app or a middleware',
    ],
    [
      'a redirect that uses an unknown parameter',
      (d) => d.get('a', { to: d.redirect('/%{id}') }),
      'uses %{id}',
    ],
    [
      "a redirect with a status that is not a redirect's",
      (d) => d.redirect('/a', { status: 200 }),
      'status: 200',
    ],
    ['a redirect with no target', (d) => d.redirect(), 'needs a target'],
    [
      'one name for two paths',
      (d) => ['a', 'b'].forEach((path) => d.get(path, { to, as: 'same' })),
      'The route name "same" is already used',
    ],
    ['an unknown concern', (d) => d.resources('a', { concerns: 'tagged' }), 'unknown concern, "tagged"'],
    [
      'a concern that uses itself',
      (d) => [d.concern('a', () => d.concerns('a')), d.concerns('a')],
      'a cycle of concerns: a → a',
    ],
    ['a fractional number as a version', (d) => d.version(2.1), "Write the string '2.1'"],
    ['an impossible date as a version', (d) => d.version('2024-13'), "'2024-13' is not a version"],
    ['version without a version', (d) => d.version(), 'needs one version'],
    ['one version declared twice', (d) => [d.version(2), d.version('v2.0')], 'is already declared at'],
    [
      'numbered and dated versions in one API',
      (d) => [d.version(2), d.version('2024-08')],
      'numbers or dates, never both',
    ],
    ['a version inside a version', (d) => d.version(1, () => d.version(2)), 'is inside version 1'],
    ['a version named like a built-in alias', (d) => d.version('latest'), 'both an alias and a version'],
    [
      'a deprecation that is not a date',
      (d) => d.version(1, { deprecated: true }),
      'deprecated: true is not a date',
    ],
    ['a sunset on a day that does not exist', (d) => d.version(1, { sunset: '2027-02-30' }), 'is not a date'],
    [
      'a sunset before the deprecation',
      (d) => d.version(1, { deprecated: '2027-01-02', sunset: '2027-01-01' }),
      'is before the deprecation',
    ],
    [
      'a range that holds no version',
      (d) => d.version(1, () => d.get('a', { to, since: 3, until: 2 })),
      'No version is since 3, until 2',
    ],
    [
      'a range bounded by an undeclared name',
      (d) => d.version(1, () => d.get('a', { to, since: 'bata' })),
      '"bata" is not a declared version',
    ],
    [
      'a range bounded by a date in a numbered API',
      (d) => d.version(1, () => d.get('a', { to, since: '2024-08' })),
      'numbers or dates, never both',
    ],
    ['a range outside any API', (d) => d.get('a', { to, since: 2 }), 'is outside any API'],
    ['an API with no version', (d) => d.api(none), 'This API has no version'],
    ['an API inside an API', (d) => d.api(() => d.api(none)), 'is inside another API'],
    [
      'an undeclared default version',
      (d) => oneVersion(d, { defaultVersion: 3 }),
      'defaultVersion is 3, which is not declared. Use 1.',
    ],
    [
      'an alias of an undeclared version',
      (d) => oneVersion(d, { aliases: { stable: 3 } }),
      'The alias "stable" is 3',
    ],
    [
      'a whole media type as the vendor',
      (d) => oneVersion(d, { vendorString: 'application/vnd.acme' }),
      "such as 'acme'",
    ],
    [
      'a misspelt option of versionFrom',
      (d) => oneVersion(d, { versionFrom: { heder: 'V' } }),
      'Did you mean "header"?',
    ],
    [
      'a path template without :version',
      (d) => oneVersion(d, { versionFrom: { path: 'v' } }),
      "a template such as 'version-:version'",
    ],
    [
      'redirecting without the path strategy',
      (d) => oneVersion(d, { missingVersion: 'redirect' }),
      'Add versionFrom: { path: true }',
    ],
    [
      'the path strategy under an optional prefix',
      (d) => oneVersion(d, { path: '(:locale)', versionFrom: { path: true } }),
      'no fixed place',
    ],
    [
      "a path that starts with a version's alias",
      (d) => d.api({ versionFrom: { path: true } }, () => d.version(1, () => d.get('latest', { to }))),
      '"latest" there is read as a version',
    ],
    ['cache outside any API', (d) => d.cache({ as: 'a' }, none), 'is outside any API'],
    ['a cache with no name', (d) => d.version(1, () => d.cache(none)), 'needs a name'],
    [
      'two caches with one name',
      (d) => [1, 2].forEach((n) => d.version(n, () => d.cache({ as: 'a' }, none))),
      'uses the name "a"',
    ],
    [
      'inheriting an unknown cache',
      (d) => d.version(1, () => [d.cache({ as: 'v1' }, none), d.inherit({ from: 'v0' })]),
      'unknown cache, "v0". Did you mean "v1"?',
    ],
    [
      'a cache that inherits itself',
      (d) => d.version(1, () => d.cache({ as: 'a' }, () => d.inherit({ from: 'a' }))),
      'makes a cycle: a → a',
    ],
    [
      "one name for a shared route and a version's route",
      (d) => d.api(() => [d.get('a', { to, as: 'x' }), d.version(1, () => d.get('b', { to, as: 'x' }))]),
      'The route name "api_x" is already used',
    ],
    [
      'a later since inside removed',
      (d) => d.version(1, () => d.removed(() => d.get('a', { since: 2 }))),
      'cannot have a later "since"',
    ],
    ['inherit outside any version', (d) => d.inherit({ from: 'a' }), 'is outside any version'],
    [
      'a removed block that matches no route',
      (d) => d.version(1, () => d.removed(() => d.get('a'))),
      'removed() removes nothing',
    ],
  ];

  for (const [what, block, message] of mistakes) {
    it(`is reported with its line for ${what}`, () => {
      expect(() => draw(block))
        .to.throw(message)
        .with.property('message')
        .that.matches(/^spec.dsl.mistakes\.spec\.ts:\d+: /);
    });
  }

  it('names the line of the innermost call', () => {
    const line = Number(/:(\d+):\d+\)?$/m.exec(new Error().stack)[1]);
    const block = ({ namespace, get }) => {
      namespace('a', () => {
        get('b', { on: 'member' });
      });
    };
    expect(() => draw(block)).to.throw(`mistakes.spec.ts:${line + 3}: `);
  });

  it("lets the app's own error through unchanged", () => {
    const error = new RangeError('mine');
    expect(() =>
      draw(({ scope }) =>
        scope(() => {
          throw error;
        }),
      ),
    ).to.throw(error);
  });

  it('refuses a call after draw has returned, and wrong options for draw', () => {
    let late;
    draw(({ get }) => (late = get));
    expect(() => late('a', { to })).to.throw('after draw() returned');
    expect(() => draw({ controler: '.' }, none)).to.throw('Did you mean "controllers"?');
    expect(() => draw({})).to.throw('draw() needs a block');
  });
});
