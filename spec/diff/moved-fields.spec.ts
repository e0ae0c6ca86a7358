import { expect } from 'chai';
import { z } from 'zod';
import { defineRequest, variants } from '../../lib/payloads/index.js';
import { diffContract, toLines } from './two-versions.js';

const [text, number, object] = [z.string(), z.number(), z.object];
const history = (older, newer, renamed) =>
  defineRequest('Item', { 1: { schema: older }, 2: { schema: newer, renamed } });

describe("the diff of a request's renamed", () => {
  for (const [title, older, newer, renamed, expected] of [
    [
      'reports a nested field as a move, beside what else its new parent needs',
      object({ method: text }),
      object({ settings: object({ method: text.max(3), level: number }) }),
      { method: 'settings/method' },
      [
        '! Request field "method" is moved to "settings/method".',
        '! Request field "settings/method" has maxLength 3.',
        '! Request field "settings/level" is new and required.',
      ],
    ],
    [
      'reports a required parent of an optional field that moved into it',
      object({ method: text.optional() }),
      object({ settings: object({ method: text.optional() }) }),
      { method: 'settings/method' },
      [
        '! Request field "method" is moved to "settings/method".',
        '! Request field "settings" is new and required.',
      ],
    ],
    [
      'reports a lifted field as a move, and the loss of what stayed behind',
      object({ address: object({ city: text, zip: text }).optional() }),
      object({ city: text }),
      { 'address/city': 'city' },
      [
        '! Request field "address/city" is moved to "city".',
        '! Request field "city" is now required.',
        '! Request field "address/zip" is no longer taken.',
      ],
    ],
    [
      'does not compare a reused name with the field that had it',
      object({ name: text, slug: number }),
      object({ title: text, name: number }),
      { name: 'title', slug: 'name' },
      ['! Request field "name" is renamed to "title".', '! Request field "slug" is renamed to "name".'],
    ],
    [
      'reports a new field that takes a freed name',
      object({ name: text }),
      object({ title: text, name: number }),
      { name: 'title' },
      ['! Request field "name" is renamed to "title".', '! Request field "name" is new and required.'],
    ],
    [
      'reports a field whose name another one takes',
      object({ slug: text, name: number }),
      object({ name: text }),
      { slug: 'name' },
      [
        '! Request field "slug" is renamed to "name".',
        '! Request field "name" is no longer taken, and its name now means another field.',
      ],
    ],
    [
      "breaks on a swap, and keeps each field's refinement and default with it",
      object({ from: text.refine((each) => each !== ''), to: text.default('a') }),
      object({ to: text.refine((each) => each !== ''), from: text.default('b') }),
      { from: 'to', to: 'from' },
      [
        '! Request field "from" is renamed to "to".',
        '! Request field "to" is renamed to "from".',
        '! Request field "from" defaults to "b" instead of "a".',
      ],
    ],
    [
      'follows a field into an object of its own name',
      object({ price: number }),
      object({ price: object({ amount: number }) }),
      { price: 'price/amount' },
      ['! Request field "price" is moved to "price/amount".'],
    ],
    [
      'follows a field that replaces its parent',
      object({ price: object({ amount: number }) }),
      object({ price: number }),
      { 'price/amount': 'price' },
      ['! Request field "price/amount" is moved to "price".'],
    ],
    [
      'reports a whole object once',
      object({ address: object({ city: text, zip: text }) }),
      object({ shipping: object({ to: object({ city: text, zip: number }) }) }),
      { address: 'shipping/to' },
      [
        '! Request field "address" is moved to "shipping/to".',
        '! Request field "shipping/to/zip" changes from string to number.',
      ],
    ],
    [
      'follows a body into a key',
      object({ name: text }),
      object({ data: object({ name: text }) }),
      { '': 'data' },
      ['! The request body is moved to "data".'],
    ],
    [
      'follows a key to the top level',
      object({ data: object({ name: text }) }),
      object({ name: text }),
      { data: '' },
      ['! Request field "data" is moved to the top level.'],
    ],
    [
      'follows a field within a list that is itself renamed',
      object({ tel: z.array(object({ no: text })) }),
      object({ phones: z.array(object({ number: text })).max(2) }),
      { tel: 'phones', 'tel[]/no': 'phones[]/number' },
      [
        '! Request field "tel" is renamed to "phones".',
        '! Request field "phones" has maxItems 2.',
        '! Request field "tel[]/no" is renamed to "number".',
      ],
    ],
    [
      "follows a field within a record's values",
      object({ prices: z.record(text, object({ net: number, gross: number })) }),
      object({ prices: z.record(text, object({ net: number, gross: number })) }),
      { 'prices/*/net': 'prices/*/gross', 'prices/*/gross': 'prices/*/net' },
      [
        '! Request field "prices/*/net" is renamed to "gross".',
        '! Request field "prices/*/gross" is renamed to "net".',
      ],
    ],
    [
      'reports a swap of keys that the schema does not list',
      z.record(text, text),
      z.record(text, text),
      { a: 'b', b: 'a' },
      ['! In Item, "a" is renamed to "b".', '! In Item, "b" is renamed to "a".'],
    ],
    [
      'reports a swap within one case of a union',
      object({ pet: object({ kind: text, a: text, b: text }) }),
      undefined,
      { pet: variants({ by: 'kind', cases: { dog: { a: 'b', b: 'a' } } }) },
      [
        '! In Item, "pet(case 1)/a" is renamed to "pet(case 1)/b".',
        '! In Item, "pet(case 1)/b" is renamed to "pet(case 1)/a".',
      ],
    ],
  ]) {
    it(title, async () => {
      expect(toLines(await diffContract({ request: history(older, newer, renamed) }))).to.deep.equal(
        expected,
      );
    });
  }

  it('warns that a reused name has another meaning', async () => {
    const query = history(object({ a: text, b: text }), object({ b: text, c: text }), { a: 'b', b: 'c' });
    const { differences } = await diffContract({ query });
    expect(differences.map(({ message, advice }) => `${message} ${advice}`)).to.deep.equal([
      'Query parameter "a" is renamed to "b". Send the new name.',
      'Query parameter "b" is renamed to "c". Send the new name. The old name now means another field.',
    ]);
  });

  describe('over several versions', () => {
    const request = defineRequest('User', {
      1: { schema: object({ login: text, bio: text }) },
      2: { schema: object({ handle: text, bio: text }), renamed: { login: 'handle' } },
      3: {
        schema: object({ profile: object({ name: text }), bio: text }),
        renamed: { handle: 'profile/name' },
      },
      4: { renamed: { bio: 'profile/name', 'profile/name': 'bio' } },
    });
    for (const [title, from, to, expected] of [
      ['joins the steps into one move', 1, 3, '! Request field "login" is moved to "profile/name".'],
      [
        'reverses the move for a client that goes back',
        3,
        1,
        '! Request field "profile/name" is moved to "login".',
      ],
      ['leaves out the swap of a later version', 1, 2, '! Request field "login" is renamed to "handle".'],
    ]) {
      it(title, async () => {
        expect(toLines(await diffContract({ request }, from, to))).to.deep.equal([expected]);
      });
    }

    it('finds nothing when a second swap undoes the first', async () => {
      const swap = { renamed: { a: 'b', b: 'a' } };
      const twice = defineRequest('Pair', { 1: { schema: object({ a: text, b: text }) }, 2: swap, 3: swap });
      expect(toLines(await diffContract({ request: twice }, 1, 3))).to.deep.equal([]);
    });
  });

  it('follows the steps of an embedded request, wherever its parent moves it', async () => {
    const Money = history(object({ sum: number }), object({ amount: number }), { sum: 'amount' });
    const request = defineRequest('Pay', {
      1: { schema: object({}), embed: { price: Money, 'fees[]': Money } },
      2: { embed: { cost: Money, 'fees[]': Money }, renamed: { price: 'cost' } },
    });
    expect(toLines(await diffContract({ request }))).to.deep.equal([
      '! Request field "price" is renamed to "cost".',
      '! Request field "price/sum" is renamed to "amount".',
      '! Request field "fees[]/sum" is renamed to "amount".',
    ]);
  });

  it('reports each difference of a recursive request once', async () => {
    const Block = defineRequest(
      'Block',
      {
        1: { schema: object({ text, level: text }), embed: { 'children[]': () => Block } },
        2: {
          schema: object({ body: text, level: number }),
          embed: { 'blocks[]': () => Block },
          renamed: { text: 'body', children: 'blocks' },
        },
      },
      { stepOrder: 'version' },
    );
    expect(toLines(await diffContract({ request: Block }))).to.deep.equal([
      '! Request field "text" is renamed to "body".',
      '! Request field "level" changes from string to number.',
      '! Request field "children" is renamed to "blocks".',
    ]);
  });

  for (const [container, schema, path] of [
    ['a root list', z.array(z.unknown()), '[]'],
    ['a record', object({}), 'prices/*'],
  ]) {
    it(`follows the steps of a request that is embedded in ${container}`, async () => {
      const Money = history(object({ sum: number }), object({ amount: number }), { sum: 'amount' });
      const request = defineRequest(
        'All',
        { 1: { schema, embed: { [path]: Money } } },
        { stepOrder: 'version' },
      );
      expect(toLines(await diffContract({ request }))).to.deep.equal([
        `! Request field "${path}/sum" is renamed to "amount".`,
      ]);
    });
  }
});
