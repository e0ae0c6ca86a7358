import { expect } from 'chai';
import { definePresenter, variants } from '../../../../lib/payloads/index.js';
import { serveVersions } from '../../../support/history.js';
import { collectWarnings } from '../../../support/serve.js';

const dividing = (name, version, divisor) =>
  definePresenter(name, ({ field, downgrade }) => {
    field('price');
    downgrade(version, (row) => ({ price: row.price / divisor }));
  });
const Line = dividing('Line', 3, 100);
const showPrice = ({ field }) => field('price');
/** Version 1 shows the lines with `older`, a block or a presenter, and later versions with `newer`. */
const orderWith = (older, newer = Line, stepOrder = 'version') =>
  definePresenter(
    'Order',
    ({ objects }) => {
      if (typeof older === 'function') objects('lines', { before: 2 }, older);
      else objects('lines', { before: 2, presenter: older });
      objects('lines', { since: 2, presenter: newer });
    },
    { stepOrder },
  );
const order = { lines: [{ kind: 'goods', price: 500 }] };

describe('a key that another field takes over in a later version', () => {
  for (const [what, presenter, price] of [
    ["gets that field's later downgrades", orderWith(showPrice), 5],
    [
      'gets those of the case that its row has',
      orderWith(showPrice, variants({ by: 'kind', cases: { goods: Line } })),
      5,
    ],
    ['runs only its own downgrade where both have one', orderWith(dividing('Dimes', 3, 10)), 50],
    ['runs its own older downgrade after the later one', orderWith(dividing('Halves', 2, 2)), 2.5],
    [
      'gets the downgrade of the version that took it over',
      orderWith(showPrice, dividing('Line', 2, 100)),
      5,
    ],
    ["gets none in the order 'nested-first'", orderWith(showPrice, Line, 'nested-first'), 500],
  ]) {
    it(what, () => expect(presenter.present(order, 1)).to.eql({ lines: [{ price }] }));
  }

  it('gets the downgrades of deeper rows, whether it shows them with a block or whole', () => {
    const Deep = definePresenter('Deep', ({ object }) =>
      ['net', 'gross'].forEach((key) => object(key, { presenter: Line })),
    );
    const Order = orderWith(({ object, field }) => {
      object('net', showPrice);
      field('gross');
    }, Deep);
    const shown = Order.present({ lines: [{ net: { price: 500 }, gross: { price: 600 } }] }, 1);
    expect(shown).to.eql({ lines: [{ net: { price: 5 }, gross: { price: 6 } }] });
  });

  it("leaves that version's conversion to the parent if it has a downgrade there", () => {
    const Order = definePresenter(
      'Order',
      ({ objects, downgrade }) => {
        objects('lines', { before: 3 }, showPrice);
        objects('lines', { since: 3, presenter: Line });
        downgrade(3, ({ lines }) => ({ lines: lines.map(({ price }) => ({ price: price / 100 })) }));
      },
      { stepOrder: 'version' },
    );
    expect(Order.present(order, 1)).to.eql({ lines: [{ price: 5 }] });
  });

  for (const [since, seen, what] of [
    [4, 500, 'none of the downgrades from before it'],
    [3, 5, 'the downgrades from its own version on'],
  ]) {
    it(`gives the functions of older versions ${what}, if it is the first to show the key`, () => {
      const Order = definePresenter(
        'Order',
        ({ field, objects }) => {
          field('first', { source: (row) => row.lines[0].price });
          field('raw', { source: 'lines', before: since });
          objects('top', { source: (row) => row.lines.slice(0, 1), presenter: Line });
          objects('lines', { since, presenter: Line });
        },
        { stepOrder: 'version' },
      );
      expect(Order.present(order, 1)).to.eql({
        first: seen,
        raw: [{ kind: 'goods', price: seen }],
        top: [{ price: 5 }],
      });
    });
  }

  it('warns if no order is stated', async () => {
    const response = orderWith(showPrice, Line, null);
    const warnings = await collectWarnings(() =>
      serveVersions([1, 2, 3], ({ get }) => get('order', { contract: { response }, to() {} })),
    );
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('the field "lines" sees nested rows before downgrade(3) of Line');
  });
});
