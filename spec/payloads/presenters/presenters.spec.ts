import { expect } from 'chai';
import fc from 'fast-check';
import { definePresenter } from '../../../lib/payloads/index.js';
import { conforms } from '../../support/json-schema.js';
import { holds } from '../../support/property.js';

const shown = (block, row, version = 1, options = undefined) =>
  definePresenter('Any', block).present(row, version, options);

describe('definePresenter', () => {
  const Maker = definePresenter('Maker', ({ field, view, root }) => {
    root('maker');
    field('name', { type: 'string' });
    view('full', () => field('email', { if: (_, { admin }) => admin }));
  });
  const Cheese = definePresenter('Cheese', ({ field, object, objects, view, root, meta }) => {
    root('cheese', { since: 3 });
    meta(() => field('total', { type: 'integer' }));
    field('name', { before: 3, type: 'string' });
    field('product_name', { source: 'name', since: 3, type: 'string', description: 'As on the label.' });
    object('package', { nullable: true }, () => field('weight', { source: 'weight_grams' }));
    object('package', { inline: true, nullable: true, until: 1 }, () => field('wrap', { type: 'string' }));
    objects('shops', { hashKey: 'town' }, () => field('open', { type: 'boolean' }));
    objects('makers', { presenter: Maker, view: 'full', versions: '2.*' });
    object('parent', { presenter: () => Cheese, optional: true });
    view('extended', () => field('slug', { source: (row, _, version) => `${row.name}-${version}` }));
  });
  const brie = {
    name: 'brie',
    secret: 1,
    package: { weight_grams: 9, wrap: 'paper', secret: 1 },
    shops: [{ town: 'Ely', open: true, secret: 1 }],
    makers: [{ name: 'A', email: 'a@example.com', secret: 1 }],
  };
  const common = { package: { weight: 9 }, shops: { Ely: { open: true } } };

  it('shows each version its own fields', () => {
    expect(Cheese.present(brie, 1)).to.deep.equal({ name: 'brie', wrap: 'paper', ...common });
    expect(Cheese.present([brie, null], '2.1')).to.deep.equal([
      { name: 'brie', makers: [{ name: 'A' }], ...common },
      null,
    ]);
    expect(Cheese.present(brie, 3, { view: 'extended' })).to.deep.equal({
      cheese: { product_name: 'brie', slug: 'brie-3', ...common },
    });
  });

  it('passes options down to associations', () => {
    expect(Cheese.present(brie, 2, { admin: true }).makers).to.deep.equal([
      { name: 'A', email: 'a@example.com' },
    ]);
  });

  it('shows meta beside the root key, in versions that have one', () => {
    const options = { meta: { total: '1', secret: 1 } };
    expect([Cheese.present([], 3, options), Cheese.present([], 2, options)]).to.deep.equal([
      { cheeses: [], meta: { total: 1 } },
      [],
    ]);
    expect([
      Cheese.present([], 3, { root: false }),
      Maker.present(null, 1, { root: 'a', meta: { b: 1 } }),
    ]).to.deep.equal([[], { a: null, meta: { b: 1 } }]);
  });

  it('shows null where it may, and leaves out what is missing', () => {
    expect(Cheese.present({ parent: { name: 'old' } }, 1)).to.deep.equal({
      package: null,
      wrap: null,
      parent: { name: 'old', package: null, wrap: null },
    });
  });

  it('gives the JSON Schema of each version, view and list', () => {
    const rows = [
      { ...brie, parent: brie },
      { ...brie, package: null },
    ];
    for (const version of [1, 2, 3]) {
      expect(conforms(Cheese.jsonSchema(version), Cheese.present(rows[0], version))).to.equal(true);
      expect(
        conforms(
          Cheese.jsonSchema(version, { list: true, view: 'extended' }),
          Cheese.present(rows, version, { view: 'extended' }),
        ),
      ).to.equal(true);
      expect(conforms(Cheese.jsonSchema(version), Cheese.present(brie, (version % 3) + 1))).to.equal(false);
    }
    expect(Cheese.jsonSchema(3, { root: false }).properties.product_name).to.deep.equal({
      type: 'string',
      description: 'As on the label.',
    });
  });

  it('limits fields to an exact version, a wildcard or a flavour, and lets a view replace one', () => {
    const block = ({ field, view }) => {
      view(['a', 'b'], () => field('exact', { source: () => 'view' }));
      Object.entries({ exact: 3, wild: '3.*', flavour: '3-x' }).forEach(([name, versions]) =>
        field(name, { versions, source: () => 1 }),
      );
    };
    expect(
      [2, 3, '3.1', '3.0-x'].map((version) => Object.keys(shown(block, {}, version)).join()),
    ).to.deep.equal(['', 'exact,wild', 'wild', 'exact,wild,flavour']);
    expect(shown(block, {}, 3, { view: 'b' }).exact).to.equal('view');
  });

  for (const [type, given, expected, wrong] of [
    ['string', [7, 7n, new URL('a:b'), new Date(0)], ['7', '7', 'a:b', '1970-01-01T00:00:00.000Z'], [{}, []]],
    ['integer', ['7', 7n], [7, 7], [1.5, '', '9007199254740993']],
    ['number', ['1.5'], [1.5], ['x', NaN, true]],
    ['boolean', [0, 'true'], [false, true], ['no']],
    ['date', [new Date(0), '2026-01-02'], ['1970-01-01', '2026-01-02'], ['soon']],
    ['date-time', [0, null], ['1970-01-01T00:00:00.000Z', null], [new Date(NaN), {}]],
  ]) {
    it(`converts to ${type}, or says which field it cannot`, () => {
      const show = (a) => shown(({ field }) => field('a', { type }), { a }).a;
      expect(given.map(show)).to.deep.equal(expected);
      for (const value of wrong) expect(() => show(value)).to.throw(/presenters.spec.ts:\d+: The field "a"/);
    });
  }

  it('keeps any name as a string, and __proto__ and constructor as data', () => {
    const name = '"]; throw 1; //\n${a}\\ $& \u2028';
    const block = ({ field, objects }) => {
      [name, '__proto__', 'constructor'].forEach((each) => field(each, { type: 'string' }));
      objects('hash', { hashKey: (row) => row.key }, () => field('x'));
    };
    const row = { [name]: 'a', ['__proto__']: 'b', hash: new Set([{ key: '__proto__', x: 1 }, null]) };
    expect(JSON.stringify(shown(block, row))).to.equal(
      `{${JSON.stringify(name)}:"a","__proto__":"b","hash":{"__proto__":{"x":1}}}`,
    );
  });

  it('never leaks an undeclared field', () => {
    const name = fc.constantFrom('a', 'b', 'c', 'constructor');
    const { members } = fc.letrec((tie) => ({
      members: fc.uniqueArray(
        fc.record({
          name,
          since: fc.integer({ min: 1, max: 3 }),
          kind: fc.constantFrom('object', 'objects', 'hash', 'inline', 'association'),
          inner: fc.option(tie('members'), { maxDepth: 3, freq: 2 }),
        }),
        { selector: (member) => member.name, maxLength: 3 },
      ),
    }));
    const declare =
      (list) =>
      ({ field, object, objects }) =>
        list.forEach(({ name, since, kind, inner }) => {
          if (!inner) field(name, { since });
          else if (kind === 'association')
            object(name, { since, presenter: definePresenter('Inner', declare(inner)) });
          else if (kind === 'object' || kind === 'inline')
            object(name, { since, inline: kind === 'inline' }, declare(inner));
          else objects(name, { since, hashKey: kind === 'hash' ? () => 'key' : undefined }, declare(inner));
        });
    // Every value that this version does not declare is the word "secret".
    const rowFor = (list, version) => ({
      a: 'secret',
      b: 'secret',
      c: 'secret',
      secret: 'secret',
      toJSON: () => 'secret',
      ...Object.fromEntries(
        list
          .filter(({ since }) => since <= version)
          .map(({ name, kind, inner }) => {
            const value = inner ? rowFor(inner, version) : 'shown';
            return [name, inner && (kind === 'objects' || kind === 'hash') ? [value] : value];
          }),
      ),
    });
    return holds(300, [members, fc.integer({ min: 1, max: 3 })], (list, version) => {
      const text = JSON.stringify(shown(declare(list), rowFor(list, version), version));
      expect(text).not.to.contain('secret');
      if (list.every(({ inner }) => !inner) && list.some(({ since }) => since <= version))
        expect(text).to.contain('shown');
    });
  });

  for (const [mistake, run, message] of [
    ['a misspelt option', () => shown(({ field }) => field('a', { sorce: 'b' })), 'Did you mean "source"?'],
    [
      'an invalid version pattern',
      () => shown(({ field }) => field('a', { versions: '3.x' })),
      'is not a version',
    ],
    [
      'an async source',
      () => shown(({ field }) => field('a', { source: async () => 1 })),
      'a function that is not async',
    ],
    [
      'an "if" that returns a promise',
      () => shown(({ field }) => field('a', { if: () => Promise.resolve(false) }), {}),
      'returned a promise',
    ],
    [
      'an "if" that returns a thenable',
      () => shown(({ field }) => field('b', { if: () => ({ then() {} }) }), {}),
      '"b" returned a promise',
    ],
    [
      'a view inside a view',
      () => shown(({ view }) => view('a', () => view('b', () => {}))),
      'cannot be inside another',
    ],
    ['a field with no name', () => shown(({ field }) => field(7)), 'needs a name'],
    [
      'an object with no block or presenter',
      () => shown(({ object }) => object('a')),
      'either a block or a presenter',
    ],
    ['"meta" as a root key', () => shown(({ root }) => root('meta')), 'other than "meta"'],
    ['a view with no block', () => shown(({ view }) => view('a')), 'where a block belongs'],
    ['an async block', () => shown(async () => {}), 'cannot be async'],
    ['a presenter with no name', () => definePresenter(() => {}), 'needs a name first'],
    [
      'two fields of one name in one version',
      () => shown(({ field }) => [field('a', { until: 2 }), field('a', { since: 2 })], {}, 2),
      'Version 2 has "a" twice',
    ],
    [
      'an inline field that repeats a name',
      () =>
        definePresenter('A', ({ field, object }) => [
          field('a'),
          object('b', { inline: true }, () => field('a')),
        ]).jsonSchema(1),
      'from an inline object',
    ],
    ['an unknown view', () => Cheese.present(brie, 1, { view: 'extnded' }), 'Did you mean "extended"?'],
    [
      'an unknown view of a nested presenter',
      () => shown(({ object }) => object('a', { presenter: Maker, view: 'b' }), { a: {} }),
      'Maker has no view "b"',
    ],
    ['meta with no root key', () => shown(() => {}, [], 1, { meta: {} }), 'no root key for meta'],
    ['a single object for objects()', () => Cheese.present({ shops: {} }, 1), 'is not a list'],
    ['an item with no hash key', () => Cheese.present({ shops: [{}] }, 1), 'has no hashKey'],
  ]) {
    it(`refuses ${mistake}`, () => expect(run).to.throw(message));
  }
});
