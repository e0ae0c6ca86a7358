import { expect } from 'chai';
import { z } from 'zod';
import { defineRequest, variants } from '../../../../lib/payloads/index.js';
import { echo, serveVersions } from '../../../support/history.js';
import { collectWarnings, failure } from '../../../support/serve.js';

const BY_VERSION = { stepOrder: 'version' };
const amount = z.object({ amount: z.number() });
const Money = defineRequest('Money', {
  1: { schema: amount },
  3: { upgrade: ({ amount }) => ({ amount: amount * 100 }) },
});
const WITH_TIP = {
  1: { schema: z.object({ tip: z.number() }), embed: { price: Money } },
  2: { schema: z.object({}), upgrade: ({ tip, price }) => ({ price: { amount: price.amount + tip } }) },
};
const BECOMES_EMBED = {
  1: { schema: z.object({ price: amount }) },
  2: { schema: z.object({}), embed: { price: Money } },
};
const STOPS_BEING_EMBED = {
  1: { schema: z.object({}), embed: { price: Money } },
  2: { schema: z.object({ price: amount }), embed: {} },
};
const servePay = (request, versions = [1, 2, 3]) =>
  serveVersions(versions, ({ post }) => post('pay', { contract: { request }, to: echo }));

describe("a request with stepOrder: 'version'", () => {
  it('stores the same payment for every version', async () => {
    const api = await servePay(defineRequest('Pay', WITH_TIP, BY_VERSION));
    const sent = [{ tip: 1, price: { amount: 5 } }, { price: { amount: 6 } }, { price: { amount: 600 } }];
    for (const [i, body] of sent.entries())
      expect((await api.at(i + 1, 'POST /pay', body)).json).to.eql({ price: { amount: 600 } });
  });

  for (const [what, entries, sent, result] of [
    [
      'gives a part that becomes an embed its later steps',
      BECOMES_EMBED,
      { price: { amount: 5 } },
      { price: { amount: 500 } },
    ],
    [
      'stops converting a part that becomes a property of its own',
      STOPS_BEING_EMBED,
      { price: { amount: 5 } },
      { price: { amount: 5 } },
    ],
    [
      'gives the later steps to a part that an upgrade creates',
      {
        1: { schema: z.object({ dollars: z.number() }) },
        2: {
          schema: z.object({}),
          embed: { price: Money },
          upgrade: ({ dollars }) => ({ price: { amount: dollars } }),
        },
      },
      { dollars: 5 },
      { price: { amount: 500 } },
    ],
    [
      'keeps converting a part that only older clients send',
      {
        1: { schema: z.object({}), embed: { fee: Money } },
        2: { embed: {}, renamed: { fee: 'old_fee' }, upgrade: (body) => body },
      },
      { fee: { amount: 5 } },
      { old_fee: { amount: 500 } },
    ],
    [
      "runs a part's step before its parent's step to the same version",
      { 1: WITH_TIP[1], 3: WITH_TIP[2] },
      { tip: 1, price: { amount: 5 } },
      { price: { amount: 501 } },
    ],
    [
      'converts once a part that an upgrade puts in two places',
      {
        1: { schema: z.object({}), embed: { price: Money } },
        2: { embed: { net: Money, gross: Money }, upgrade: ({ price }) => ({ net: price, gross: price }) },
      },
      { price: { amount: 5 } },
      { net: { amount: 500 }, gross: { amount: 500 } },
    ],
    [
      'leaves an absent or null part alone',
      {
        1: {
          schema: z.object({}),
          embed: { a: { request: Money, optional: true }, 'b[]': { request: Money, nullable: true } },
        },
      },
      { b: null },
      { b: null },
    ],
    [
      'covers a request in between that states no order',
      { 1: { schema: z.object({}), embed: { 'all[]': defineRequest('Pay', WITH_TIP) } } },
      { all: [{ tip: 1, price: { amount: 5 } }] },
      { all: [{ price: { amount: 600 } }] },
    ],
  ]) {
    it(what, async () =>
      expect(await defineRequest('Pay', entries, BY_VERSION).process(sent, 1)).to.eql(result),
    );
  }

  it('keeps its order inside a parent that has the other', async () => {
    const Pay = defineRequest('Pay', WITH_TIP, BY_VERSION);
    const Cart = defineRequest('Cart', { 1: { schema: z.object({}), embed: { pay: Pay } } });
    expect(await Cart.process({ pay: { tip: 1, price: { amount: 5 } } }, 1)).to.eql({
      pay: { price: { amount: 600 } },
    });
  });

  it('converts one property as the whole request does', async () => {
    const Pay = defineRequest('Pay', BECOMES_EMBED, BY_VERSION);
    expect(await Pay.property('price').process({ amount: 5 }, 1)).to.eql({ amount: 500 });
    expect(await Pay.property('price').process({ amount: 5 }, 2)).to.eql({ amount: 500 });
  });

  it("gives a part's upgrade the client's version and the context", async () => {
    const Stamp = defineRequest('Stamp', {
      1: { schema: z.object({}) },
      3: { upgrade: (_, { version, ctx }) => ({ at: `${version} ${ctx}` }) },
    });
    const Pay = defineRequest(
      'Pay',
      { 1: { schema: z.object({ a: z.object({}) }) }, 2: { schema: z.object({}), embed: { a: Stamp } } },
      BY_VERSION,
    );
    expect(await Pay.process({ a: {} }, 1, { ctx: 'ctx' })).to.eql({ a: { at: '1 ctx' } });
  });

  it("points at the client's names when a part's step finds no case", async () => {
    const Pet = defineRequest('Pet', {
      1: { schema: z.looseObject({ sort: z.string() }) },
      2: { schema: z.looseObject({ kind: z.string() }), renamed: { sort: 'kind' } },
      3: { renamed: { '': variants({ by: 'kind', cases: { dog: { bark: 'sound' } } }) } },
    });
    const entries = { 1: { schema: z.object({}), embed: { 'animals[]': Pet }, map: { animals: 'pets' } } };
    const { errors } = await defineRequest('Home', entries, BY_VERSION).safeProcess(
      { animals: [{ sort: 'eel' }] },
      1,
    );
    expect(errors).to.eql([{ pointer: '#/animals/0/sort', detail: 'Expected "dog"' }]);
  });

  it("writes a link's query in the client's names", async () => {
    const Page = defineRequest('Page', {
      1: { schema: z.object({ n: z.number() }) },
      3: { schema: z.object({ number: z.number() }), renamed: { n: 'number' } },
    });
    const query = defineRequest(
      'Search',
      {
        1: { schema: z.object({ p: z.object({ n: z.number() }) }) },
        2: { schema: z.object({}), embed: { page: Page }, renamed: { p: 'page' } },
      },
      BY_VERSION,
    );
    const api = await serveVersions([1, 2, 3], ({ get }) =>
      get('posts', { as: 'posts', contract: { query }, to() {} }),
    );
    const path = api.routes.pathFor('posts', { page: { number: 2 } }, { version: 1 });
    expect(decodeURIComponent(path)).to.equal('/posts?p[n]=2');
  });

  it('fails clearly when an upgrade hides a part inside a model', async () => {
    class Payment {
      price = { amount: 5 };
    }
    const Pay = defineRequest('Pay', { ...WITH_TIP, 2: { upgrade: () => new Payment() } }, BY_VERSION);
    const { message } = await failure(Pay.process({ tip: 1, price: { amount: 5 } }, 1));
    expect(message).to.include('The step of Money to version 3 cannot reach "price"');
  });

  for (const [what, entries, message] of [
    [
      'a map that takes a part apart before its step',
      { 1: { schema: z.object({}), embed: { price: Money }, map: { 'price/amount': 'amount' } } },
      'The map of version 1 moves parts of "price", or moves it only in some cases of a union, so the step of Money to version 3 cannot run on it.',
    ],
    [
      'a map that moves a part in only one case of a union',
      {
        1: {
          schema: z.object({ kind: z.string() }),
          embed: { price: Money },
          map: { '': variants({ by: 'kind', cases: { a: { price: 'cost' }, b: {} } }) },
        },
      },
      'The map of version 1 moves parts of "price"',
    ],
    [
      'a schema that does not show what became of a part',
      { 1: STOPS_BEING_EMBED[1], 2: { schema: z.unknown(), embed: {} } },
      'Version 2 no longer embeds "price", and does not show what became of it',
    ],
    [
      'an embed whose steps were written for the other order',
      {
        1: {
          schema: z.object({}),
          embed: { pay: defineRequest('Inner', WITH_TIP, { stepOrder: 'nested-first' }) },
        },
      },
      "Inner has stepOrder: 'nested-first', but is embedded in a request that has 'version'.",
    ],
  ]) {
    it(`is refused at boot with ${what}`, async () => {
      const error = await failure(servePay(defineRequest('Pay', entries, BY_VERSION)));
      expect(error.message)
        .to.match(/step-order\.spec\.ts:\d+/)
        .and.include(message);
    });
  }

  it("lets a map take a part apart once no client needs the part's steps", async () => {
    const entries = {
      1: { schema: z.object({}), embed: { price: Money }, map: { 'price/amount': 'amount' } },
    };
    const api = await servePay(defineRequest('Pay', entries, BY_VERSION), [3]);
    expect((await api.at(3, 'POST /pay', { price: { amount: 5 } })).json).to.eql({ amount: 5 });
  });

  it("warns if a part becomes an embed in the version of the embed's step, and nothing converts it", async () => {
    const entries = { 1: BECOMES_EMBED[1], 3: BECOMES_EMBED[2] };
    const [warning] = await collectWarnings(() => servePay(defineRequest('Pay', entries, BY_VERSION)));
    expect(warning).to.include('older clients do not get the step of Money to that version');

    const upgrade = ({ price }) => ({ price: { amount: price.amount * 100 } });
    const Pay = defineRequest('Pay', { ...entries, 3: { ...entries[3], upgrade } }, BY_VERSION);
    expect(await collectWarnings(() => servePay(Pay))).to.eql([]);
    expect(await Pay.process({ price: { amount: 5 } }, 1)).to.eql({ price: { amount: 500 } });
  });

  it('rejects an order that does not exist', () =>
    expect(() => defineRequest('Pay', WITH_TIP, { stepOrder: 'versions' })).to.throw(
      "Pay has stepOrder: 'versions'. Use 'version' or 'nested-first'.",
    ));
});

describe('a request that states no stepOrder', () => {
  const warningsFor = (request, versions) => collectWarnings(() => servePay(request, versions));

  it("runs all of a part's steps before its own, as 'nested-first' does", async () => {
    for (const options of [undefined, { stepOrder: 'nested-first' }]) {
      const result = await defineRequest('Pay', WITH_TIP, options).process(
        { tip: 1, price: { amount: 5 } },
        1,
      );
      expect(result).to.eql({ price: { amount: 501 } });
    }
  });

  for (const [what, entries, message] of [
    [
      'a step is older than a step of its part',
      WITH_TIP,
      'The step of Pay to version 2 is handed "price" after the step of Money to version 3 has already converted it.',
    ],
    [
      'a part becomes an embed that has a later step',
      BECOMES_EMBED,
      'Pay embeds "price" only from version 2 on, so for older clients the step of Money to version 3 does not convert it.',
    ],
    [
      'a part stops being an embed that has a later step',
      STOPS_BEING_EMBED,
      'Pay stops embedding "price" in version 2, but for older clients the step of Money to version 3 still converts it.',
    ],
    [
      'a rename lifts a value out of a part that has a later step',
      { 1: STOPS_BEING_EMBED[1], 2: { schema: amount, embed: {}, renamed: { 'price/amount': 'amount' } } },
      'The step of Pay to version 2 is handed "price"',
    ],
  ]) {
    it(`warns once when ${what}`, async () => {
      const Cart = defineRequest('Cart', {
        1: { schema: z.object({}), embed: { pay: defineRequest('Pay', entries) } },
      });
      const warnings = await warningsFor(Cart);
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.include(message).and.include("Give Pay the option { stepOrder: 'version' }");
    });
  }

  for (const [what, entries, versions] of [
    ["its step is as new as its part's", { 1: WITH_TIP[1], 3: WITH_TIP[2] }],
    [
      'its step only renames a whole part',
      { 1: STOPS_BEING_EMBED[1], 2: { embed: { cost: Money }, renamed: { price: 'cost' } } },
    ],
    [
      'a new embed is a field that older clients lack',
      { 1: { schema: z.object({}) }, 2: { embed: { price: Money } } },
    ],
    ['no version is old enough to run its step', WITH_TIP, [2, 3]],
  ]) {
    it(`does not warn when ${what}`, async () =>
      expect(await warningsFor(defineRequest('Pay', entries), versions)).to.eql([]));
  }

  it("does not warn once it, or a parent with 'version', states the order", async () => {
    const entries = { 1: { schema: z.object({}), embed: { pay: defineRequest('Pay', WITH_TIP) } } };
    expect(await warningsFor(defineRequest('Cart', entries, BY_VERSION))).to.eql([]);
    expect(await warningsFor(defineRequest('Pay', WITH_TIP, { stepOrder: 'nested-first' }))).to.eql([]);
  });
});
