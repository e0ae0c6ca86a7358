import { expect } from 'chai';
import { formatDeviation } from '../../../lib/scenarios/deviation.js';
import { diffRecordings } from '../../../lib/scenarios/update/diff-recordings.js';

const page = (number, body) => ({
  route: 'GET /products',
  request: { method: 'GET', path: `/products?page=${number}` },
  response: { status: 200, body },
});
const product = (id, name, price) => ({ id, name, price, kind: 'wear' });
const [belt, cap, bag] = [product(3, 'Belt', 8), product(1, 'Cap', 15), product(2, 'Bag', 40)];
const listChanges = (older, newer) =>
  diffRecordings({ shop: older }, { shop: newer }).map((each) => `${each.kind}: ${formatDeviation(each)}`);

describe('the list of what a recording changes', () => {
  const changes = listChanges(
    [page(1, { items: [cap, bag] })],
    [page(1, { items: [belt, cap] }), page(2, { items: [{ ...bag, price: 4 }] })],
  );

  it('shows a wrong value in a row that moved to a new page', () =>
    expect(changes).to.include(
      'value: In "shop", request 2 (GET /products?page=2): body.items[0].price was 40, and is now 4.',
    ));

  it('does not compare that row with the one in its place', () =>
    expect(changes.filter((each) => each.startsWith('value'))).to.have.length(1));

  it('shows another value that may follow the calendar as a value', () => {
    const [older, newer] = ['2026-0002', '2026-000002'].map((number) => [
      page(1, { number: { $calendar: number, on: '2026-12-21' } }),
    ]);
    expect(listChanges(older, newer)[0]).to.match(/^value: .* was "2026-0002", and is now "2026-000002"/);
  });

  it('shows two values that are no longer equal as a break', () => {
    const [older, newer] = [{ $from: 1, at: ['body', 'id'] }, { $any: 'string' }].map((id) => [
      page(1, { id }),
    ]);
    expect(listChanges(older, newer)[0]).to.match(/^type: .* no longer equals/);
  });
});
