import { Validator } from '@seriousme/openapi-schema-validator';
import { expect } from 'chai';
import { z } from 'zod';
import { definePresenter, defineRequest, variants } from '../../lib/payloads/index.js';
import { echo, serveVersions } from '../support/history.js';
import { conforms } from '../support/json-schema.js';
import { failure } from '../support/serve.js';

const strings = (...keys) => z.object(Object.fromEntries(keys.map((key) => [key, z.string()])));
const HERE = /steps\.spec\.ts:\d+/;

describe('steps of a request', () => {
  it('follow dates, flavours and names, and give an upgrade the version and the context', async () => {
    const request = defineRequest('Note', {
      '2024-01-01': { schema: strings('a') },
      '2024-06-01': {
        schema: strings('b'),
        renamed: { a: 'b' },
        upgrade: async ({ b }, { version, ctx }) => ({ b: `${b} ${version.label} ${ctx.method}` }),
      },
    });
    const api = await serveVersions(['2024-01-01', '2024-06-01', 'beta'], ({ post }) =>
      post('notes', { to: echo, contract: { request } }),
    );
    expect((await api.at('2024-01-01', 'POST /notes', { a: 'x' })).json).to.eql({ b: 'x 2024-01-01 POST' });
    for (const version of ['2024-06-01', 'beta'])
      expect((await api.at(version, 'POST /notes', { b: 'x' })).json).to.eql({ b: 'x' });

    const flavoured = defineRequest('Note', {
      1: { schema: strings('a') },
      '1-internal': { schema: strings('a', 'by') },
      2: { schema: strings('b'), renamed: { a: 'b' } },
    });
    expect(await flavoured.process({ a: 'x', by: 'y' }, '1-internal')).to.eql({ b: 'x', by: 'y' });
    expect(await flavoured.process({ b: 'x' }, '2-internal')).to.eql({ b: 'x' });
  });

  it('run in an embed and a property before those of the outer request', async () => {
    const Address = defineRequest('Address', {
      1: { schema: z.object({ place: strings('zip') }) },
      3: { schema: z.object({ place: strings('code') }), renamed: { 'place/zip': 'place/code' } },
    });
    const Order = defineRequest('Order', {
      1: { schema: z.object({}), embed: { 'stops[]': Address, home: Address.property('place') } },
      2: { embed: { 'legs[]': Address, home: Address.property('place') }, renamed: { stops: 'legs' } },
    });
    expect(await Order.process({ stops: [{ place: { zip: 'a' } }], home: { zip: 'b' } }, 1)).to.eql({
      legs: [{ place: { code: 'a' } }],
      home: { code: 'b' },
    });
    expect(Order.externalPath('legs/0/place/code', 1)).to.equal('stops/0/place/zip');
    expect(Order.externalPath('home/code', 2)).to.equal('home/zip');
  });

  it('rename inside the cases of a union', async () => {
    const pets = (key) => z.object({ pets: z.array(strings('type', key)) });
    const request = defineRequest('Pets', {
      1: { schema: pets('bark') },
      2: {
        schema: pets('sound'),
        renamed: { 'pets[]': variants({ by: 'type', cases: { dog: { bark: 'sound' } } }) },
      },
    });
    expect(await request.process({ pets: [{ type: 'dog', bark: 'a' }] }, 1)).to.eql({
      pets: [{ type: 'dog', sound: 'a' }],
    });
    expect(request.externalPath('pets/0/sound', 1)).to.equal('pets/0/bark');
  });

  it('rename an upload', async () => {
    const request = defineRequest('Photo', {
      1: { schema: z.object({ file: z.file() }) },
      2: { schema: z.object({ photo: z.file() }), renamed: { file: 'photo' } },
    });
    const to = async (ctx) => void (ctx.body = await ctx.state.input.body.photo.text());
    const api = await serveVersions([1, 2], ({ post }) =>
      post('photos', { to, contract: { request }, body: { multipart: true } }),
    );
    const body = new FormData();
    body.set('file', new File(['pixels'], 'a.png'));
    const init = { method: 'POST', headers: { 'api-version': '1' }, body };
    expect(await (await fetch(`http://127.0.0.1:${api.port}/photos`, init)).text()).to.equal('pixels');
  });

  it("keep a schema's default from an upgrade that writes to its argument", async () => {
    const fees = z.array(z.object({ amount: z.number() })).default([{ amount: 1 }]);
    const request = defineRequest('Charge', {
      1: { schema: z.object({ fees }) },
      2: { upgrade: (body) => void (body.fees[0].amount *= 100) },
    });
    expect(await request.process({}, 1)).to.eql({ fees: [{ amount: 100 }] });
    expect(await request.process({}, 2)).to.eql({ fees: [{ amount: 1 }] });
  });

  it('never upgrade invalid input', async () => {
    const request = defineRequest('Note', { 1: { schema: strings('a') }, 2: { upgrade: expect.fail } });
    expect(await request.safeProcess({}, 1)).to.include({ success: false });
  });

  const schema = strings('source');
  const MISTAKES = [
    ['a misspelt old name', { 2: { schema, renamed: { crad: 'source' } } }, "Did you mean 'card'?"],
    ['a misspelt new name', { 2: { schema, renamed: { card: 'sorce' } } }, "Did you mean 'source'?"],
    ['a rename written backwards', { 2: { schema, renamed: { source: 'card' } } }, "Write { old: 'new' }"],
    ['a rename with no new schema', { 2: { renamed: { card: 'source' } } }, 'Give this version a schema'],
    [
      'a rename that stops short of the map',
      { 2: { schema, map: { source: 'token' }, renamed: { card: 'source' } } },
      "moves that on to 'token'",
    ],
    [
      "a rename that a flavour's map has made",
      { '1-internal': { map: { card: 'source' } }, 2: { schema, renamed: { card: 'source' } } },
      'version 1-internal already has the new name',
    ],
    ['a step of a named version', { beta: { upgrade: (body) => body } }, 'a numbered or dated version'],
    ['an upgrade that is no function', { 2: { upgrade: {} } }, 'a function'],
    ['a description of nothing', { 2: { description: 'New.' } }, 'it has neither'],
  ];
  for (const [what, entries, advice] of MISTAKES) {
    it(`refuse ${what} by boot`, async () => {
      const { message } = await failure(
        serveVersions([1, 2], ({ post }) => {
          const request = defineRequest('Charge', { 1: { schema: strings('card') }, ...entries });
          post('charges', { to: echo, contract: { request } });
        }),
      );
      expect(message).to.match(HERE).and.include(advice);
    });
  }

  it('may keep a dropped field under a name of its own', async () => {
    const request = defineRequest('Charge', {
      1: { schema: strings('card') },
      2: { schema, renamed: { card: 'legacy_card' } },
    });
    expect(await request.process({ card: 'a' }, 1)).to.eql({ legacy_card: 'a' });
  });
});

describe('downgrade', () => {
  const Item = definePresenter('Item', ({ field, view, downgrade }) => {
    field('size');
    view('full', () => field('twice', { source: (row) => row.size * 2 }));
    downgrade(2, (row) => ({ size: row.size + 1 }));
    downgrade(3, (row) => ({ size: row.size * 10 }));
  });

  it('runs newest first, on a frozen row with getters and private fields', () => {
    class Row {
      #size = 1;
      get size() {
        return this.#size;
      }
    }
    const row = Object.freeze(new Row());
    const sizes = [1, '1-internal', 2, 3, 'beta'].map((version) => Item.present(row, version).size);
    expect(sizes).to.eql([11, 11, 10, 1, 1]);
  });

  it('reaches views, inline objects, hash keys and meta', () => {
    const Box = definePresenter('Box', ({ object, objects, root, meta, field, downgrade }) => {
      root('box');
      object('main', { presenter: Item, view: 'full', inline: true });
      objects('items', { presenter: Item, hashKey: 'size' });
      meta(() => (field('page'), downgrade(3, ({ page }) => ({ page: page - 1 }))));
    });
    expect(Box.present({ main: { size: 1 }, items: [{ size: 2 }] }, 2, { meta: { page: 1 } })).to.eql({
      box: { size: 10, twice: 20, items: { 20: { size: 20 } } },
      meta: { page: 0 },
    });
  });

  it("leaves the app's row alone when a function writes to its argument", () => {
    const row = { size: 1 };
    const Writer = definePresenter('Writer', ({ field, downgrade }) => {
      field('size');
      downgrade(2, (given) => void (given.size = 5));
    });
    expect([Writer.present(row, 1), row]).to.eql([{ size: 5 }, { size: 1 }]);
  });

  const MISTAKES = {
    'a downgrade with no function': [
      'a function',
      ({ downgrade }) => downgrade(2, { description: 'No function.' }),
    ],
    'a downgrade to a named version': [
      'a numbered or dated version',
      ({ downgrade }) => downgrade('beta', () => ({})),
    ],
    'a downgrade inside a view': [
      'Move it out of view()',
      ({ view, downgrade }) => view('full', () => downgrade(2, () => ({}))),
    ],
    'a downgrade that returns a promise': [
      'Do the waiting in the action',
      ({ downgrade }) => downgrade(2, () => Promise.resolve({})),
    ],
    'a downgrade that returns a scalar': [
      'the properties that differ',
      ({ downgrade }) => downgrade(2, () => 5),
    ],
  };
  for (const [mistake, [advice, block]] of Object.entries(MISTAKES)) {
    it(`refuses ${mistake}, and names its source location`, () => {
      const use = () => definePresenter('Item', block).present({}, 1);
      expect(use).to.throw(HERE);
      expect(use).to.throw(advice);
    });
  }
});

describe('variants of presenters', () => {
  const caseWith = (name, block) =>
    definePresenter(name, (dsl) => (dsl.field('id', { type: 'integer' }), block(dsl)));
  const rows = [
    { kind: 'card', id: 1, last4: '4242' },
    { kind: 'bank', id: 2 },
  ];
  const SHOWING = {
    'the tag': ({ field }) => field('kind', { type: 'string' }),
    'no tag': () => {},
    'a downgraded tag': ({ field, downgrade }) => (field('kind'), downgrade(2, () => ({ kind: 'any' }))),
    'a root key': ({ root }) => root('payment'),
  };
  for (const [what, block] of Object.entries(SHOWING)) {
    it(`fit exactly one case of the schema, showing ${what}`, () => {
      const card = caseWith('Card', (dsl) => (block(dsl), dsl.field('last4', { type: 'string' })));
      const Payment = variants({ by: 'kind', cases: { card, bank: caseWith('Bank', block) } });
      const Order = definePresenter('Order', ({ object, objects }) => {
        objects('all', { presenter: Payment });
        object('first', { presenter: Payment, inline: true });
      });
      expect(JSON.stringify(Payment.jsonSchema(2))).to.include('oneOf');
      for (const version of [1, 2]) {
        const fits = (presenter, given, list) =>
          conforms(presenter.jsonSchema(version, { list }), presenter.present(given, version));
        expect(rows.map((row) => fits(Payment, row))).to.eql([true, true]);
        expect(rows.map((first) => fits(Order, { all: rows, first }))).to.eql([true, true]);
        expect(fits(Payment, rows, true)).to.equal(true);
        expect(conforms(Payment.jsonSchema(version), { id: 'one' })).to.equal(false);
        expect(JSON.stringify(Payment.present(rows, version)).match(/last4/g)).to.have.length(1);
      }
    });
  }

  it('give a valid document and a diff that sees into a case, though no tag is shown', async () => {
    const bank = caseWith('Bank', ({ field }) => field('iban', { optional: true, since: 2 }));
    const response = variants({ by: 'kind', cases: { card: caseWith('Card', () => {}), bank } });
    const to = (ctx) => void (ctx.body = rows);
    const api = await serveVersions([1, 2, 3], ({ get }) =>
      get('payments', { to, contract: { response, list: true } }),
    );
    expect((await api.at(1, 'GET /payments')).json).to.eql([{ id: 1 }, { id: 2 }]);
    expect(await new Validator().validate(await api.document(1))).to.eql({ valid: true });
    expect((await api.between(1, 2)).bump).not.to.equal('none');
    expect((await api.between(2, 3)).bump).to.equal('none');
  });

  it('describe a tag as its field shows it', () => {
    const TAGS = [
      [{ type: 'boolean' }, [1, 0]],
      [{ type: 'integer' }, ['1', 2]],
      [{ type: 'string', nullable: true }, [null, undefined, 'card']],
      [{}, [true, 2, 'card']],
    ];
    for (const [options, tags] of TAGS) {
      const cases = tags.map((tag, i) => [tag, caseWith(`Case${i}`, ({ field }) => field('kind', options))]);
      const Any = variants({ by: 'kind', cases: Object.fromEntries(cases) });
      for (const kind of tags)
        expect(conforms(Any.jsonSchema(1), Any.present({ id: 1, kind }, 1)), `${kind}`).to.equal(true);
    }
  });

  it('describe a case that nested variants share', () => {
    const [card, bank] = ['Card', 'Bank'].map((name) => caseWith(name, ({ field }) => field('kind')));
    const other = variants({ by: 'id', cases: { 1: card, 2: bank } });
    const Payment = variants({ by: 'kind', cases: { card, other } });
    for (const kind of ['card', 'other'])
      expect(conforms(Payment.jsonSchema(1), Payment.present({ id: 1, kind }, 1)), kind).to.equal(true);
  });

  it('refuse to lose the meta of a list whose cases have different root keys', () => {
    const [card, bank] = ['card', 'bank'].map((key) => caseWith(key, ({ root }) => root(key)));
    const Payment = variants({ by: 'kind', cases: { card, bank } });
    const meta = { total: 2 };
    expect(Payment.present(rows[1], 1, { meta })).to.eql({ bank: { id: 2 }, meta });
    expect(Payment.present(rows, 1, { meta, root: 'all' })).to.eql({ all: [{ id: 1 }, { id: 2 }], meta });
    expect(() => Payment.present(rows, 1, { meta })).to.throw('root option');
  });

  it('refuse a row of no case, and a case that is no presenter', () => {
    const card = caseWith('Card', () => {});
    expect(() => variants({ by: 'kind', cases: { card } }).present(rows, 1)).to.throw(/"kind" is .bank./);
    expect(() => variants({ by: 'kind', cases: { card, bank: {} } })).to.throw(HERE);
    expect(() => variants({ by: 'kind', cases: { card: () => card } })).to.throw('is not a presenter');
  });
});
