import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { defineRequest } from '../../../../lib/payloads/index.js';
import { echo, serveVersions } from '../../../support/history.js';
import { conforms } from '../../../support/json-schema.js';
import { failure } from '../../../support/serve.js';

const pointers = async (request, input, version = 1) =>
  (await request.safeProcess(input, version)).errors?.map(({ pointer }) => pointer);
const Item = defineRequest('Item', {
  1: { schema: z.object({ qty: z.int() }) },
  2: { schema: z.object({ count: z.int() }), renamed: { qty: 'count' } },
});
const items = (length) => Array.from({ length }, () => ({ qty: 1 }));
const serveRequest = (request) =>
  serveVersions([1, 2], ({ post }) => post('things', { contract: { request }, to: echo }));

/** The server and the JSON Schema agree on each input. */
async function expectVerdicts(request, valid, invalid) {
  for (const [inputs, isValid] of [
    [valid, true],
    [invalid, false],
  ]) {
    for (const input of inputs) {
      expect(
        (await request.safeProcess(input, 1)).success,
        `the server, on ${JSON.stringify(input)}`,
      ).to.equal(isValid);
      expect(conforms(request.jsonSchema(1), input), `the schema, on ${JSON.stringify(input)}`).to.equal(
        isValid,
      );
    }
  }
}

describe('a list at the root', () => {
  const Batch = defineRequest('Batch', {
    1: { schema: z.array(z.unknown()).min(1).max(2), embed: { '[]': Item } },
  });

  it("converts each item, and points at the client's names", async () => {
    const api = await serveRequest(Batch);
    expect((await api.at(1, 'POST /things', items(2))).json).to.eql([{ count: 1 }, { count: 1 }]);
    expect((await api.at(1, 'POST /things', [{ qty: 1 }, {}])).json.errors[0].pointer).to.equal('#/1/qty');
    expect(Batch.externalErrors({ '1/count': 'is too many' }, 1)[0].pointer).to.equal('#/1/qty');
  });

  it('has the length that the schema allows', () =>
    expectVerdicts(Batch, [items(1), items(2)], [[], items(3), {}, [{}]]));

  it('reports a wrong list once, and not its items', async () => {
    expect(await pointers(Batch, {})).to.eql(['#']);
    expect(await pointers(Batch, [{}, {}, {}])).to.eql(['#']);
  });

  it('needs no schema, and is still required', async () => {
    const Any = defineRequest('Any', { 1: { embed: { '[]': Item } } });
    await expectVerdicts(Any, [[], items(3)], [{}, [{}]]);
    const api = await serveRequest(Any);
    expect((await api.ask(1, 'POST /things')).status).to.equal(422);
    expect((await api.operation(1, 'POST /things')).requestBody.required).to.equal(true);
  });

  it('needs a schema again once a later entry ends the embed', () =>
    expect(() => defineRequest('Any', { 1: { embed: { '[]': Item } }, 2: { embed: {} } })).to.throw(
      'so it needs a schema',
    ));
});

describe('an embedded list that the outer schema declares', () => {
  const withLines = (schema, embedded = Item) =>
    defineRequest('Order', { 1: { schema, embed: { 'lines[]': embedded } } });

  for (const [what, lines] of Object.entries({
    'any items': z.array(z.unknown()).max(2),
    'required items of a loose type': z.array(z.object({})).max(2),
    "optional items in another version's shape": z
      .array(z.object({ count: z.int() }))
      .max(2)
      .optional(),
  })) {
    it(`is limited by a schema of ${what}`, async () => {
      const Order = withLines(z.object({ lines }));
      await expectVerdicts(Order, [{ lines: items(2) }], [{ lines: items(3) }, { lines: [{}] }, {}]);
      expect(await Order.process({ lines: items(1) }, 1)).to.eql({ lines: [{ count: 1 }] });
      expect(await pointers(Order, { lines: items(3) })).to.eql(['#/lines']);
    });
  }

  for (const [library, schema] of Object.entries({
    'Zod 3': z3.object({ lines: z3.array(z3.unknown()).max(2) }),
    Valibot: v.object({ lines: v.pipe(v.array(v.unknown()), v.maxLength(2)) }),
  })) {
    it(`is limited by a schema of ${library}`, async () => {
      expect(await pointers(withLines(schema), { lines: items(2) })).to.equal(undefined);
      expect(await pointers(withLines(schema), { lines: items(3) })).to.eql(['#/lines']);
    });
  }

  it('loses the items that the schema filters out, and points at the index that was sent', async () => {
    const Order = withLines(
      z.object({ lines: z.array(z.unknown()).transform((all) => all.filter(Boolean).reverse()) }),
    );
    expect(await Order.process({ lines: [{ qty: 1 }, null, { qty: 2 }] }, 1)).to.eql({
      lines: [{ count: 2 }, { count: 1 }],
    });
    expect(await pointers(Order, { lines: [null, {}] })).to.eql(['#/lines/1/qty']);
  });

  it('fails clearly if the schema turns it into something else', async () => {
    const Order = withLines(z.object({ lines: z.array(z.unknown()).transform((all) => new Set(all)) }));
    expect((await failure(Order.process({ lines: items(1) }, 1))).message).to.include(
      'It may only filter or reorder them.',
    );
  });

  it('gets its default when it is optional', async () => {
    const Order = withLines(z.object({ lines: z.array(z.unknown()).default([]) }), {
      request: Item,
      optional: true,
    });
    expect(await Order.process({}, 1)).to.eql({ lines: [] });
  });

  it('keeps its limit and its items as one property', () =>
    expectVerdicts(
      withLines(z.object({ lines: z.array(z.unknown()).max(2) })).property('lines'),
      [items(2)],
      [items(3), [{}]],
    ));
});

describe('an embed in a record', () => {
  const Stock = defineRequest('Stock', {
    1: { schema: z.object({}), embed: { 'shops/*': Item, 'bins/*[]': { request: Item, optional: true } } },
  });

  it('converts each value, whatever its key', async () => {
    const sent = JSON.parse(
      '{ "shops": { "a/b": { "qty": 1 }, "__proto__": { "qty": 2 } }, "bins": { "0": [{ "qty": 3 }] } }',
    );
    expect(JSON.stringify(await Stock.process(sent, 1))).to.equal(
      '{"shops":{"a/b":{"count":1},"__proto__":{"count":2}},"bins":{"0":[{"count":3}]}}',
    );
  });

  it('is documented', () =>
    expectVerdicts(
      Stock,
      [{ shops: {} }],
      [{}, { shops: [] }, { shops: { a: {} } }, { shops: {}, bins: { a: {} } }],
    ));

  it("points at the client's keys and names", async () => {
    expect(await pointers(Stock, { shops: { 'a/b': {} }, bins: { x: [{}] } })).to.eql([
      '#/shops/a~1b/qty',
      '#/bins/x/0/qty',
    ]);
    expect(Stock.externalPath('shops/12/count', 1)).to.equal('shops/12/qty');
  });

  it('follows the rule for its keys in the outer schema', () => {
    const schema = z.object({ shops: z.record(z.string().max(2), z.unknown()) });
    const Keyed = defineRequest('Keyed', { 1: { schema, embed: { 'shops/*': Item } } });
    return expectVerdicts(
      Keyed,
      [{ shops: { ab: { qty: 1 } } }],
      [{ shops: { abc: { qty: 1 } } }, { shops: { ab: {} } }],
    );
  });

  it('loses the keys that the outer schema drops', async () => {
    const shops = z.record(z.string(), z.unknown()).transform(({ admin, ...others }) => others);
    const Keyed = defineRequest('Keyed', { 1: { schema: z.object({ shops }), embed: { 'shops/*': Item } } });
    expect(await Keyed.process({ shops: { admin: { qty: 1 }, a: { qty: 2 } } }, 1)).to.eql({
      shops: { a: { count: 2 } },
    });
  });

  it('is refused at boot beside a key that has another type', async () => {
    const schema = z.object({ shops: z.looseObject({ main: z.string() }) });
    const error = await failure(
      serveRequest(defineRequest('Mixed', { 1: { schema, embed: { 'shops/*': Item } } })),
    );
    expect(error.message).to.include('its schema gives "shops/main" a type of its own');
  });

  it('may be one property of each value', async () => {
    const schema = z.object({ shops: z.record(z.string(), z.strictObject({ name: z.string() })) });
    const Shops = defineRequest('Shops', { 1: { schema, embed: { 'shops/*/item': Item } } });
    const sent = { shops: { a: { name: 'A', item: { qty: 1 } } } };
    expect(await Shops.process(sent, 1)).to.eql({ shops: { a: { name: 'A', item: { count: 1 } } } });
    await expectVerdicts(Shops, [sent], [{ shops: { a: { name: 'A' } } }]);
  });

  it('reads the values of a query as the types that they need', async () => {
    const api = await serveVersions([1, 2], ({ get }) =>
      get('stock', { contract: { query: Stock }, to: (ctx) => void (ctx.body = ctx.state.input.query) }),
    );
    expect((await api.ask(1, 'GET /stock?shops[a][qty]=4')).json).to.eql({ shops: { a: { count: 4 } } });
  });

  it('is a plain key where the schema has a property called *', async () => {
    const schema = z.object({ '*': z.object({}), other: z.object({}) });
    const Rules = defineRequest('Rules', { 1: { schema, embed: { '*/item': Item } } });
    expect(await Rules.process({ '*': { item: { qty: 1 } }, other: {} }, 1)).to.eql({
      '*': { item: { count: 1 } },
      other: {},
    });
  });
});

describe('a recursive embed', () => {
  const defineBlock = (options) => {
    const Block = defineRequest(
      'Block',
      {
        1: {
          schema: z.object({ text: z.string(), at: z.date().optional() }),
          embed: { 'kids[]': { request: () => Block, optional: true } },
        },
        2: {
          schema: z.object({ rich: z.string() }),
          embed: { 'children[]': { request: () => Block, optional: true } },
          renamed: { text: 'rich', kids: 'children' },
          upgrade: (block) => ({ ...block, rich: `<${block.rich}>` }),
        },
      },
      options,
    );
    return Block;
  };
  const tree = { text: 'a', kids: [{ text: 'b', kids: [{ text: 'c' }] }] };

  for (const stepOrder of ['version', 'nested-first']) {
    it(`converts and documents every level in the order '${stepOrder}'`, async () => {
      const Block = defineBlock({ stepOrder });
      const api = await serveRequest(Block);
      expect((await api.at(1, 'POST /things', tree)).json).to.eql({
        rich: '<a>',
        children: [{ rich: '<b>', children: [{ rich: '<c>' }] }],
      });
      await expectVerdicts(Block, [tree], [{ text: 'a', kids: [{ text: 'b', kids: [{}] }] }]);
      expect(Block.externalPath('children[0]/children[1]/rich', 1)).to.equal('kids[0]/kids[1]/text');
      expect(Block.jsonSchema(1).properties.kids.items).to.eql({ $ref: '#' });
    });
  }

  it('reads a date at any level', async () => {
    const result = await defineBlock().process(
      { text: 'a', kids: [{ text: 'b', at: '2026-01-31T09:30:00Z' }] },
      1,
    );
    expect(result.children[0].at).to.be.instanceOf(Date);
  });

  it('may lead back through another request, and stand inside a third', async () => {
    const Folder = defineRequest('Folder', {
      1: { schema: z.object({ name: z.string() }), embed: { 'files/*': () => File } },
    });
    const File = defineRequest('File', {
      1: { schema: z.object({}), embed: { item: Item, unpacked: { request: Folder, optional: true } } },
    });
    const Drive = defineRequest('Drive', {
      1: { schema: z.object({}), embed: { home: Folder, trash: Folder } },
    });
    const drive = (item) => ({
      home: { name: 'a', files: {} },
      trash: {
        name: 'b',
        files: { x: { item: { qty: 1 }, unpacked: { name: 'c', files: { y: { item } } } } },
      },
    });
    await expectVerdicts(Drive, [drive({ qty: 1 })], [drive({})]);
    expect(Object.keys(Drive.jsonSchema(1).$defs)).to.have.members(['Folder', 'File', 'Item']);
    expect((await (await serveRequest(Drive)).at(1, 'POST /things', drive({ qty: 1 }))).status).to.equal(200);
  });

  it('refuses input that is nested too deeply', async () => {
    const deep = Array.from({ length: 40 }).reduce((inner) => ({ text: 'a', kids: [inner] }), { text: 'a' });
    expect(await pointers(defineBlock(), deep)).to.eql(['#']);
  });

  it('is refused at boot if it could never end', async () => {
    const Node = defineRequest('Node', { 1: { schema: z.object({}), embed: { parent: () => Node } } });
    expect((await failure(serveRequest(Node))).message).to.include(
      'Write { request: () => Node, optional: true }.',
    );
  });

  it('fails, and does not hang, on defaults that fill in each other', async () => {
    const Node = defineRequest('Node', {
      1: { schema: z.object({ a: z.object({}) }).default({ a: {} }), embed: { 'a/b': () => Node } },
    });
    expect((await failure(Node.process(undefined, 1))).message).to.include('fill in "a/b" without end');
  });

  it('is refused at boot if its function returns no request', async () => {
    const Node = defineRequest('Node', {
      1: { schema: z.object({}), embed: { 'kids[]': () => z.object({}) } },
    });
    expect((await failure(serveRequest(Node))).message).to.include(
      "The embed 'kids[]' has a function that returns no request.",
    );
  });
});

describe("an embed's place in the JSON Schema", () => {
  const Address = z.strictObject({ zip: z.string() }).meta({ id: 'Address' });
  const [plain, full] = [{ zip: 'a' }, { zip: 'a', item: { qty: 1 } }];

  it('is only in its own use of a shared definition', () => {
    const schema = z.object({ billing: Address, shipping: Address });
    const Order = defineRequest('Order', { 1: { schema, embed: { 'shipping/item': Item } } });
    return expectVerdicts(
      Order,
      [{ billing: plain, shipping: full }],
      [
        { billing: plain, shipping: plain },
        { billing: full, shipping: full },
      ],
    );
  });

  it('is found behind several references, unions and intersections', () => {
    const Party = z.object({ address: Address.nullable() }).meta({ id: 'Party' });
    const Leg = z.object({ from: Party, to: Party }).meta({ id: 'Leg' });
    const schema = z.object({ legs: z.array(z.intersection(Leg, z.object({}))) });
    const Trip = defineRequest('Trip', { 1: { schema, embed: { 'legs[]/to/address/item': Item } } });
    const trip = (from, to) => ({ legs: [{ from: { address: from }, to: { address: to } }] });
    return expectVerdicts(
      Trip,
      [trip(plain, full), trip(null, null)],
      [trip(plain, plain), trip(full, full)],
    );
  });

  it('keeps the name of a definition that has one use', () => {
    const Order = defineRequest('Order', {
      1: { schema: z.object({ to: Address }), embed: { 'to/item': Item } },
    });
    expect(Order.jsonSchema(1).$defs.Address.properties).to.have.keys('zip', 'item');
  });

  it('is only at the root of a schema that refers to itself', () => {
    const Tree = z.object({
      get kids() {
        return z.array(Tree);
      },
    });
    const Rooted = defineRequest('Rooted', { 1: { schema: Tree, embed: { item: Item } } });
    return expectVerdicts(Rooted, [{ item: { qty: 1 }, kids: [{ kids: [] }] }], [{ kids: [] }]);
  });

  it('is under parents that the schema does not declare', () => {
    const Trip = defineRequest('Trip', { 1: { schema: z.object({}), embed: { 'legs[]/item': Item } } });
    return expectVerdicts(Trip, [{}, { legs: [{ item: { qty: 1 } }] }], [{ legs: [{}] }]);
  });
});
