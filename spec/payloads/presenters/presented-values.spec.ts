import { expect } from 'chai';
import dayjs from 'dayjs';
import Decimal from 'decimal.js';
import { DateTime } from 'luxon';
import moment from 'moment';
import { Temporal } from 'temporal-polyfill';
import { definePresenter } from '../../../lib/payloads/index.js';
import { unhandledDuring } from '../../support/unhandled.js';

const typed = (type) => (a) =>
  definePresenter('Any', ({ field }) => field('a', { type })).present({ a }, 1).a;

describe('what a presenter is given', () => {
  const Item = definePresenter('Item', ({ field }) => field('id'));
  const optional = true;
  const Box = definePresenter('Box', ({ field, object, objects, root }) => {
    root('box');
    field('text', { type: 'string', optional });
    field('whole', { optional });
    field('made', { source: (row) => row.make?.(), optional });
    object('one', { presenter: Item, optional });
    objects('many', { presenter: Item, optional });
    objects('hash', { presenter: Item, hashKey: 'id', optional });
  });

  for (const [where, subject, rows, meta] of [
    ['as the row', 'Box got', (late) => late()],
    ['among the rows of an iterator', 'Box got', (late) => new Set([late(), late()]).values()],
    ['in a typed field', '"text" of Box got', (late) => [{ text: late(), whole: late() }, { one: late() }]],
    ['deep in an untyped field', '"whole" of Box holds', (late) => ({ whole: { deep: [late(), late()] } })],
    ['returned by a source', '"made" of Box holds', (late) => ({ make: late })],
    ['as a nested object', 'object("one") of Box got', () => ({ one: { id: 1, then() {} } })],
    ['as a nested array', 'objects("many") of Box got', (late) => ({ many: late() })],
    ['in a nested array', 'objects("many") of Box got', (late) => ({ many: [late(), late()] })],
    ['as a row of a hash', 'objects("hash") of Box got', (late) => ({ hash: [late()] })],
    ['as a hash key', 'objects("hash") of Box got', (late) => ({ hash: [{ id: late() }] })],
    ['as the meta', 'meta of Box got', () => [], (late) => late()],
    ['inside the meta', 'meta of Box holds', () => [], (late) => ({ total: late() })],
  ]) {
    it(`refuses a promise ${where}, and survives its rejection`, async () => {
      const late = () => Promise.reject(new Error('down'));
      const present = () => Box.present(rows(late), 1, { meta: meta?.(late) });
      expect(await unhandledDuring(() => expect(present).to.throw(`${subject} a promise`))).to.deep.equal([]);
    });
  }

  class Collection {
    constructor(items, own = {}) {
      Object.assign(this, { items }, own);
    }
    *[Symbol.iterator]() {
      yield* this.items;
    }
  }

  it('takes any iterable as a list', () => {
    const rows = [{ id: 1 }, { id: 2 }];
    for (const list of [
      () => new Set(rows),
      () => new Map(rows.entries()).values(),
      () => new Collection(rows),
    ]) {
      expect(Item.present(list(), 1)).to.deep.equal(rows);
      expect(Box.present({ many: list() }, 1).box.many).to.deep.equal(rows);
    }
    expect(Box.present(new Collection([]), 1)).to.deep.equal({ boxes: [] });
  });

  it('takes an iterable model, a tuple or a scalar as a row if it reads from it', () => {
    expect(Item.present(new Collection([{ id: 2 }], { id: 1 }), 1)).to.deep.equal({ id: 1 });
    const First = definePresenter('First', ({ field }) => field('first', { source: (row) => row[0] }));
    expect(First.present([[1, 2], 'ab'], 1)).to.deep.equal([{ first: 1 }, { first: 'a' }]);
  });

  it('refuses what is neither', () => {
    async function* stream() {}
    for (const [rows, message] of [
      [stream(), 'an async iterable'],
      [{ many: stream() }, 'an async iterable'],
      [new Map([[1, {}]]), 'Pass its values()'],
      [{ many: 'ab' }, 'not a list'],
      [{ one: [{ id: 1 }] }, 'object("one") of Box got a list'],
      [{ one: 7 }, 'a number where a row belongs'],
      [{ many: ['a'] }, 'a string where a row belongs'],
    ])
      expect(() => Box.present(rows, 1)).to.throw(message);
    expect(() =>
      definePresenter('A', ({ object }) => object('a', { presenter: (row) => row && Item })),
    ).to.throw('is given no row');
  });

  it("converts date libraries' values, and keeps their own day", () => {
    const text = '2026-01-02T00:30:00+09:00';
    const zoned = [
      DateTime.fromISO(text, { setZone: true }),
      moment.parseZone(text),
      Temporal.ZonedDateTime.from(`${text}[Asia/Tokyo]`),
    ];
    for (const value of [...zoned, dayjs(text), Temporal.Instant.from(text)])
      expect(typed('date-time')(value)).to.equal('2026-01-01T15:30:00.000Z');
    const plain = '2026-01-02T00:30';
    for (const value of [
      ...zoned,
      plain,
      dayjs(plain),
      Temporal.PlainDate.from(plain),
      Temporal.PlainDateTime.from(plain),
    ])
      expect(typed('date')(value)).to.equal('2026-01-02');
    for (const value of [DateTime.invalid('no'), moment.invalid(), dayjs('no'), '2026-02-30'])
      expect(() => typed('date')(value)).to.throw('not a valid date');
    expect(() => typed('date-time')(Temporal.PlainDateTime.from(plain))).to.throw('not a valid date-time');
  });

  it('never rounds a whole number', () => {
    const big = 2n ** 53n + 1n;
    expect(['1.10', '0.00', '-1e3', 5n, new Decimal('0.1')].map(typed('number'))).to.deep.equal([
      1.1, 0, -1000, 5, 0.1,
    ]);
    for (const type of ['number', 'integer'])
      for (const value of [big, String(big)]) expect(() => typed(type)(value)).to.throw("use type: 'string'");
    for (const value of [new Decimal('1.00000000000000000001'), '1e-400'])
      expect(() => typed('integer')(value)).to.throw("use type: 'string'");
    expect(typed('number')('3.33333333333333333333')).to.equal(10 / 3);
    expect(typed()({ a: [big], b: new Set([1]), c: new Map([['d', big]]) })).to.deep.equal({
      a: [String(big)],
      b: [1],
      c: { d: String(big) },
    });
    expect([typed()(big), typed({ type: 'integer' })(5n)]).to.deep.equal([String(big), 5]);
  });

  it('warns once of a missing field that is required', async () => {
    const User = definePresenter('User', ({ field }) => {
      field('email');
      field('phone', { optional });
      field('town', { nullable: true });
      field('secret', { if: () => false });
    });
    const warnings = [];
    const note = ({ message }) => message.includes('User') && warnings.push(message);
    process.on('warning', note);
    for (const version of [1, 2])
      expect(User.present([{}, {}], version)).to.deep.equal([{ town: null }, { town: null }]);
    await new Promise(setImmediate);
    process.off('warning', note);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.contain('User left out "email"');
  });
});
