import { expect } from 'chai';
import { draw } from '../../lib/index.js';

const to = 'a#b';
const none = () => {};
const oneVersion = (d, options) => d.api(options, () => d.version(1));

describe('a mistake in a routes file', () => {
  const mistakes = [
    [
      (d) => d.resources('books', { only: 'list' }),
      `resources('books') has no action "list". Use index, create, new, edit, show, update or destroy.`,
    ],
    [(d) => d.resource('book', { only: 'index' }), 'has no action "index"'],
    [(d) => d.scope({ except: 'list' }, none), 'has no action "list"'],
    [(d) => d.resources('books', { onyl: 'index' }), 'has no option "onyl". Did you mean "only"?'],
    [(d) => d.resources('books', { path_names: {} }), 'Did you mean "pathNames"?'],
    [(d) => d.get('a/:isbn', { to, isbn: /\d+/ }), 'write constraints: { isbn: /\\d+/ }'],
    [(d) => d.get('a', { to, page: 1 }), 'write defaults: { page: 1 }'],
    [(d) => d.get('a', { to, shallow: true }), 'It belongs on resources()'],
    [(d) => d.get('a', { to, on: 'item' }), "Use 'member', 'collection' or 'new'"],
    [(d) => d.get('a', { to, middleware: [undefined] }), 'middleware: [ undefined ]'],
    [(d) => d.get('a', { to, constraints: async () => true }), 'cannot be async'],
    [(d) => d.get('a', { to: 'users' }), "Write it as 'users#show'"],
    [(d) => d.get('a', 'users#show'), "write { to: 'users#show' }"],
    [(d) => d.get('a', none), 'write { to: middleware }'],
    [(d) => d.get('a'), 'names no controller'],
    [(d) => d.get(':action', { controller: 'a' }), 'names no action'],
    [(d) => d.get('a(/:b', { to }), 'a parenthesis with no partner'],
    [(d) => d.get('a)', { to }), 'a parenthesis with no partner'],
    [(d) => d.get('(/a)'.repeat(9), { to }), 'more than 256 ways'],
    [(d) => d.get('caf\ufffd', { to }), 'Save this file as UTF-8'],
    [(d) => d.get('a', { to, as: '1st' }), '"1st" cannot be a route\'s name'],
    [(d) => d.match('a', { to }), 'names no method'],
    [(d) => d.match('a', { to, via: 'psot' }), 'Did you mean "post"?'],
    [(d) => d.resources(7), "Write resources('name', options, block)"],
    [(d) => d.member(none), '"member" needs a resource'],
    [(d) => d.resources('a', () => d.member({ as: 'x' }, none)), 'Give it to a scope()'],
    [(d) => d.namespace('a'), 'needs a block'],
    [(d) => d.namespace('a', async () => {}), 'A block cannot be async'],
    [(d) => d.namespace('a', () => Promise.resolve().then(() => d.get('b'))), 'A block cannot be async'],
    [(d) => d.mount({}, { at: 'a' }), 'needs a Koa app or a middleware'],
    [(d) => d.get('a', { to: d.redirect('/%{id}') }), 'uses %{id}'],
    [(d) => d.redirect('/a', { status: 200 }), 'status: 200'],
    [(d) => d.redirect(), 'needs a target'],
    [
      (d) => ['a', 'b'].forEach((path) => d.get(path, { to, as: 'same' })),
      'The route name "same" is already used',
    ],
    [(d) => d.resources('a', { concerns: 'tagged' }), 'unknown concern, "tagged"'],
    [(d) => [d.concern('a', () => d.concerns('a')), d.concerns('a')], 'a cycle of concerns: a → a'],
    [(d) => d.version(2.1), "Write the string '2.1'"],
    [(d) => d.version('2024-13'), "'2024-13' is not a version"],
    [(d) => d.version(), 'needs one version'],
    [(d) => [d.version(2), d.version('v2.0')], 'is already declared at'],
    [(d) => [d.version(2), d.version('2024-08')], 'numbers or dates, never both'],
    [(d) => d.version(1, () => d.version(2)), 'is inside version 1'],
    [(d) => d.version('latest'), 'both an alias and a version'],
    [(d) => d.version(1, { deprecated: true }), 'deprecated: true is not a date'],
    [(d) => d.version(1, { sunset: '2027-02-30' }), 'is not a date'],
    [(d) => d.version(1, { deprecated: '2027-01-02', sunset: '2027-01-01' }), 'is before the deprecation'],
    [(d) => d.version(1, () => d.get('a', { to, since: 3, until: 2 })), 'No version is since 3, until 2'],
    [(d) => d.version(1, () => d.get('a', { to, since: 'bata' })), '"bata" is not a declared version'],
    [(d) => d.version(1, () => d.get('a', { to, since: '2024-08' })), 'numbers or dates, never both'],
    [(d) => d.get('a', { to, since: 2 }), 'is outside any API'],
    [(d) => d.api(none), 'This API has no version'],
    [(d) => d.api(() => d.api(none)), 'is inside another API'],
    [(d) => oneVersion(d, { defaultVersion: 3 }), 'defaultVersion is 3, which is not declared. Use 1.'],
    [(d) => oneVersion(d, { aliases: { stable: 3 } }), 'The alias "stable" is 3'],
    [(d) => oneVersion(d, { vendorString: 'application/vnd.acme' }), "such as 'acme'"],
    [(d) => oneVersion(d, { versionFrom: { heder: 'V' } }), 'Did you mean "header"?'],
    [(d) => oneVersion(d, { versionFrom: { path: 'v' } }), "a template such as 'version-:version'"],
    [(d) => oneVersion(d, { missingVersion: 'redirect' }), 'Add versionFrom: { path: true }'],
    [(d) => oneVersion(d, { path: '(:locale)', versionFrom: { path: true } }), 'no fixed place'],
    [
      (d) => d.api({ versionFrom: { path: true } }, () => d.version(1, () => d.get('latest', { to }))),
      '"latest" there is read as a version',
    ],
    [(d) => d.cache({ as: 'a' }, none), 'is outside any API'],
    [(d) => d.version(1, () => d.cache(none)), 'needs a name'],
    [(d) => [1, 2].forEach((n) => d.version(n, () => d.cache({ as: 'a' }, none))), 'uses the name "a"'],
    [
      (d) => d.version(1, () => [d.cache({ as: 'v1' }, none), d.inherit({ from: 'v0' })]),
      'unknown cache, "v0". Did you mean "v1"?',
    ],
    [(d) => d.version(1, () => d.cache({ as: 'a' }, () => d.inherit({ from: 'a' }))), 'makes a cycle: a → a'],
    [
      (d) => d.api(() => [d.get('a', { to, as: 'x' }), d.version(1, () => d.get('b', { to, as: 'x' }))]),
      'The route name "api_x" is already used',
    ],
    [(d) => d.version(1, () => d.removed(() => d.get('a', { since: 2 }))), 'cannot have a later "since"'],
    [(d) => d.inherit({ from: 'a' }), 'is outside any version'],
    [(d) => d.version(1, () => d.removed(() => d.get('a'))), 'removed() removes nothing'],
  ];

  for (const [block, message] of mistakes) {
    it(`says: ${message}`, () => {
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
