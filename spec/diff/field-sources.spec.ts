import { expect } from 'chai';
import { definePresenter, variants } from '../../lib/payloads/index.js';
import { diffContract, diffContracts, toLines } from './two-versions.js';

/** A presenter whose fields each have one source before version 2, and another since. */
const presenting = (sources, name = 'Post') =>
  definePresenter(name, ({ field }) => {
    for (const [key, [older, newer]] of Object.entries(sources)) {
      if (older) field(key, { before: 2, source: older });
      if (newer) field(key, { since: 2, source: newer });
    }
  });

const otherSource = (path) => `? Response field "${path}" gets its value from another source.`;

describe("the diff of a response's sources", () => {
  for (const [title, sources, expected] of [
    ['reports a field that reads another property', { name: ['login', 'fullName'] }, [otherSource('name')]],
    [
      'reports a field that is computed in another way',
      { total: [(row) => row.cents / 100, (row) => row.cents / 10] },
      [otherSource('total')],
    ],
    [
      'breaks on two fields that swap their sources',
      { from: ['start', 'end'], to: ['end', (row) => row.start] },
      ['! Response field "from" is renamed to "to".', '! Response field "to" is renamed to "from".'],
    ],
    [
      'reports a value that moves on when its name gets another source',
      { name: ['login', 'fullName'], login: [undefined, 'login'] },
      ['! Response field "name" is renamed to "login".', '+ Response field "name" is new.'],
    ],
    [
      'does not call a second name for a value a move',
      { name: ['login', 'login'], login: [undefined, 'login'] },
      ['+ Response field "login" is new.'],
    ],
    [
      'finds nothing when the same property is read in another way',
      {
        a: ['a', (row) => row.a],
        b: [
          ({ owner: { b } }) => b,
          function (post) {
            return post.owner?.b;
          },
        ],
      },
      [],
    ],
    [
      'finds nothing when the same code has other names',
      { total: [(row) => row.cents / 100, (order) => order.cents / 100] },
      [],
    ],
  ]) {
    it(title, async () => {
      expect(toLines(await diffContract({ response: presenting(sources) }))).to.deep.equal(expected);
    });
  }

  it('finds nothing when another presenter shows the same sources', async () => {
    const [older, newer] = ['Post', 'Article'].map((name) => presenting({ name: ['login', 'login'] }, name));
    expect(toLines(await diffContracts({ response: older }, { response: newer }))).to.deep.equal([]);
  });

  it('reports a field of a nested list under its own presenter', async () => {
    const Author = presenting({ name: ['login', 'fullName'] }, 'Author');
    const response = definePresenter('Post', ({ objects }) => objects('authors', { presenter: Author }));
    const { differences } = await diffContract({ response });
    expect(differences.map(({ message, payload }) => [message, payload.name])).to.deep.equal([
      ['Response field "authors[]/name" gets its value from another source.', 'Author'],
    ]);
  });

  it('reports a field that moves into an object', async () => {
    const response = definePresenter('Shop', ({ field, object }) => {
      field('city', { before: 2, source: (row) => row.address.city });
      object('address', { since: 2 }, (address) => address.field('city'));
    });
    expect(toLines(await diffContract({ response }))).to.deep.equal([
      '! Response field "city" is moved to "address/city".',
    ]);
  });

  it('reports a case of a union that takes the source of another case', async () => {
    const cases = {
      card: presenting({ kind: ['kind', 'kind'], label: ['brand', 'bank'] }, 'Card'),
      debit: presenting({ kind: ['kind', 'kind'], label: ['bank', 'bank'] }, 'Debit'),
    };
    expect(toLines(await diffContract({ response: variants({ by: 'kind', cases }) }))).to.deep.equal([
      otherSource('label'),
    ]);
  });

  it('reports a difference in a recursive presenter once', async () => {
    const Comment = definePresenter('Comment', ({ field, objects }) => {
      field('text', { before: 2, source: 'raw' });
      field('text', { since: 2, source: 'html' });
      objects('replies', { before: 2, presenter: () => Comment });
      objects('children', { since: 2, source: 'replies', presenter: () => Comment });
    });
    expect(toLines(await diffContract({ response: Comment }))).to.deep.equal([
      '! Response field "replies" is renamed to "children".',
      otherSource('text'),
    ]);
  });
});
