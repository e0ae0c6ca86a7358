import { expect } from 'chai';
import { definePresenter, variants } from '../../../../lib/payloads/index.js';
import { serveVersions } from '../../../support/history.js';
import { conforms } from '../../../support/json-schema.js';

function paymentWith(step) {
  const card = definePresenter('Card', ({ field }) => {
    field('kind', { type: 'string' });
    field('brand', { type: 'string', since: 2 });
  });
  const bank = definePresenter('Bank', ({ field, downgrade }) => {
    field('kind', { type: 'string' });
    field('fee', { type: 'number' });
    if (step) downgrade(3, step);
  });
  return variants({ by: 'kind', cases: { card, bank } });
}

const toDollars = (row) => row.fee / 100;
const asCard = () => ({ kind: 'card' });
const rename = (row) => void (row.kind = 'card');
const TAG = 'kind';

describe('the tag of a case with a downgrade', () => {
  const KEEPING = {
    'a literal': (row) => ({ fee: row.fee / 100 }),
    'a destructured row': ({ fee }) => ({ fee: fee / 100 }),
    'a spread row': (row) => ({ ...row, fee: row.fee / 100 }),
    'a value that another function computes': (row) => ({ fee: toDollars(row) }),
    'a test of the tag': (row) => (row.kind === 'bank' ? { fee: 1 } : undefined),
    'an optional spread': (row) => ({ ...(row.fee > 0 && { fee: 1 }) }),
    'a write to another key': (row) => void (row.fee /= 100),
    'a method with statements': {
      step(row) {
        const { fee } = row;
        if (fee === 0) return;
        return { fee: [fee].map((cents) => cents / 100)[0] };
      },
    }.step,
  };
  for (const [what, step] of Object.entries(KEEPING)) {
    it(`stays in older schemas with ${what}`, () => {
      expect(paymentWith(step).jsonSchema(1)).to.eql(paymentWith().jsonSchema(1));
    });
  }

  const CHANGING = {
    'a literal': () => ({ kind: 'card' }),
    'one branch': (row) => (row.fee > 100 ? { kind: 'card' } : { fee: 1 }),
    'a computed key': () => ({ [TAG]: 'card' }),
    'the result of another function': () => asCard(),
    'a spread of one': () => ({ ...asCard() }),
    'a variable': () => {
      const changes = asCard();
      return changes;
    },
    'a write': (row) => void (row.kind = 'card'),
    'a write with a computed key': (row) => void (row[TAG] = 'card'),
    'a write by destructuring': (row) => void ({ kind: row.kind } = asCard()),
    'a function that writes': (row) => void rename(row),
    'a write through another name': (row) => {
      const same = row;
      same.kind = 'card';
    },
    'a bound function': asCard.bind(null),
  };
  for (const [what, step] of Object.entries(CHANGING)) {
    it(`is left open when ${what} changes it`, () => {
      const Payment = paymentWith(step);
      const shown = Payment.present({ kind: 'bank', fee: 500 }, 1);
      expect(shown.kind).to.equal('card');
      expect(JSON.stringify(Payment.jsonSchema(1))).not.to.include('"const":"bank"');
      expect(conforms(Payment.jsonSchema(1), shown)).to.equal(true);
    });
  }

  it('is found without calling the downgrade', () => {
    let calls = 0;
    paymentWith(() => ({ fee: calls++ })).jsonSchema(1);
    expect(calls).to.equal(0);
  });

  it('leaves the diff of two older versions as it was', async () => {
    async function compare(response) {
      const api = await serveVersions([1, 2, 3], ({ get }) =>
        get('payment', { contract: { response }, to() {} }),
      );
      return api.between(1, 2);
    }
    expect(await compare(paymentWith(KEEPING['a literal']))).to.eql({ bump: 'minor', breaking: '' });
  });
});
