import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { defineRequest, variants } from '../../../../lib/payloads/index.js';
import { holds } from '../../../support/property.js';

const mapping = (map) => defineRequest('Any', { 1: { schema: z.unknown(), map } });
const pointers = async (request, input, version = 1) =>
  (await request.safeProcess(input, version)).errors?.map(({ pointer }) => pointer);
const frozen = (value) => JSON.parse(JSON.stringify(value), (_, each) => Object.freeze(each));

const pet = variants({ by: 'kind/type', cases: { dog: { bark: 'sound' }, cat: { meow: 'sound' } } });
const [dog, cat] = ['dog', 'cat'].map((type) => ({ kind: { type } }));
const shaped = variants(
  [
    { when: z.object({ card: z.string() }), map: { card: 'token' } },
    { when: z.object({ iban: z.string().refine(async () => true) }) },
  ],
  { to: 'payment' },
);

describe('a map', () => {
  for (const [what, map, input, output] of [
    ['moves all at once', { a: 'b', b: 'a' }, { a: 1, b: 2, c: 3 }, { a: 2, b: 1, c: 3 }],
    [
      'nests and keeps the rest',
      { a: 'x/y', 'p/q': 'q' },
      { a: 1, p: { q: 2, r: 3 } },
      { x: { y: 1 }, q: 2, p: { r: 3 } },
    ],
    [
      'drops a parent that it empties, and an empty one unless its properties stay in it',
      { 'a/b/c': 'c', 'd/e': 'd/f', 'g/h': 'h' },
      { a: { b: { c: 1 } }, d: {}, g: {} },
      { c: 1, d: {} },
    ],
    [
      'drops a key that is only a target',
      { name: 'admin', n: 'x/y', m: 'z/y' },
      { admin: true, x: { y: 1, k: 2 }, z: null },
      { x: { k: 2 }, z: null },
    ],
    ['returns nothing for an absent parent', { 'a/b': 'x/y' }, {}, {}],
    [
      'nulls the targets of a null parent',
      { 'address/line_1': 'line_1', 'a/b/c': 'x/y/z' },
      { address: null, a: { b: null } },
      { line_1: null, x: { y: null } },
    ],
    [
      'keeps a null parent that is the target too',
      { 'user/firstName': 'user/first_name' },
      { user: null },
      { user: null },
    ],
    [
      'lets no null take the place of a value',
      { 'a/x': 't/x', 'b/y': 't/y' },
      { a: null, b: { y: 1 } },
      { t: { y: 1, x: null } },
    ],
    [
      'renames inside items',
      { 'a[]/no': 'a[]/number' },
      { a: [{ no: 1, k: 2 }, { number: 9 }, null] },
      { a: [{ number: 1, k: 2 }, {}, null] },
    ],
    [
      'moves items to another array',
      { 'a[]/no': 'b[]/n', 'c[]/x': 'd[]/x', 'e[]/x': 'f[]/x' },
      { a: [{ no: 1 }, {}], c: [], e: null },
      { b: [{ n: 1 }, {}], d: [], f: null },
    ],
    [
      'renames an array and its items',
      { a: 'b', 'a[]/no': 'b[]/n' },
      { a: [{ no: 1, k: 2 }] },
      { b: [{ n: 1, k: 2 }] },
    ],
    [
      'goes through nested arrays',
      { 'a[]/b[][]': 'x[]/y[][]/v' },
      { a: [{ b: [[1], []] }] },
      { x: [{ y: [[{ v: 1 }], []] }] },
    ],
    [
      'swaps an array with a value, and alters neither',
      { 'l[]/a': 'a[]/a', a: 'l' },
      { a: [], l: [{}] },
      { a: [{}], l: [] },
    ],
    ['wraps and unwraps the root', { '[]/a': 'list[]' }, [{ a: 1 }], { list: [1] }],
    ['unwraps an envelope', { user: '' }, { user: { a: 1 }, b: 2 }, { a: 1 }],
    ['reads escaped keys', { 'a~1b': 'c' }, { 'a/b': 1 }, { c: 1 }],
    ['takes nothing from the prototype', { constructor: 'a', 'toString/name': 'b' }, {}, {}],
    ['maps a union at the root', { '': pet }, { ...dog, bark: 1 }, { ...dog, sound: 1 }],
    [
      'maps several unions, and skips null and absent ones',
      { 'a/b': pet, c: pet, d: pet },
      { a: { b: { ...cat, meow: 1 } }, c: null },
      { a: { b: { ...cat, sound: 1 } }, c: null },
    ],
    [
      'maps each item of a renamed array',
      { pets: 'animals', 'pets[]': pet },
      {
        pets: [
          { ...dog, bark: 1 },
          { ...cat, meow: 2 },
        ],
      },
      {
        animals: [
          { ...dog, sound: 1 },
          { ...cat, sound: 2 },
        ],
      },
    ],
    [
      'maps a union by its shape, and moves it',
      { pay: shaped },
      { pay: { card: 'x' } },
      { payment: { token: 'x' } },
    ],
  ]) {
    it(what, async () => expect(await mapping(map).process(frozen(input), 1)).to.deep.equal(output));
  }

  it('keeps __proto__ as data', async () => {
    const output = await mapping({ a: '__proto__/x', 'b/c': 'c' }).process(
      JSON.parse('{"a":1,"b":{"c":2,"__proto__":{"y":3}}}'),
      1,
    );
    expect(JSON.stringify(output)).to.equal('{"__proto__":{"x":1},"c":2,"b":{"__proto__":{"y":3}}}');
    expect([{}.x, output.x, output.b.y]).to.deep.equal([undefined, undefined, undefined]);
  });

  it('chooses a case by what was sent, not by what the schema made of it', async () => {
    const Card = z.object({ ends: z.iso.date().transform((day) => new Date(day)) });
    const request = defineRequest('Pay', {
      1: { schema: Card, map: { '': variants([{ when: Card, map: { ends: 'expiry' } }]) } },
    });
    expect(await request.process({ ends: '1970-01-01' }, 1)).to.deep.equal({ expiry: new Date(0) });
  });

  it('refuses a union with no match, or several', async () => {
    const input = { pets: [dog, { kind: { type: 'constructor' } }, 7], a: {}, b: { card: 'x', iban: 'y' } };
    const request = mapping({
      'pets[]': pet,
      a: shaped,
      b: variants([{ when: z.object({}) }, { when: z.object({}) }]),
    });
    expect(await pointers(request, input)).to.have.members([
      '#/pets/1/kind/type',
      '#/pets/2/kind/type',
      '#/a',
      '#/b',
    ]);
  });
});

describe("the app's own errors", () => {
  const request = mapping({ 'address/line_1': 'street', 'tel[]/no': 'phones[]/number', 'pets[]': pet });

  it("are put into the client's names, with their indices", () => {
    const paths = [
      'street',
      'phones[]/number',
      'phones[2]/number',
      'phones/2/number/area',
      'phones',
      'other',
      'pets/0/sound',
    ];
    expect(paths.map((path) => request.externalPath(path, 1))).to.deep.equal([
      'address/line_1',
      'tel[]/no',
      'tel[2]/no',
      'tel/2/no/area',
      'tel',
      'other',
      'pets/0/bark',
    ]);
  });

  it('are mapped as a whole, by the case that was sent', () => {
    expect(
      request.externalErrors({ street: ['is long', 'is wrong'] }, 1).map(({ pointer }) => pointer),
    ).to.deep.equal(['#/address/line_1', '#/address/line_1']);
    const error = request.invalid([{ path: ['pets', 1, 'sound'], detail: 'is loud' }], 1, {
      pets: [dog, cat],
    });
    expect(error.toJSON()).to.deep.include({
      status: 422,
      errors: [{ pointer: '#/pets/1/meow', detail: 'is loud' }],
    });
  });

  it('find the very value that a map moved', () => {
    const key = fc.constantFrom('a', 'b', 'c', '__proto__');
    const keys = fc.array(key, { minLength: 1, maxLength: 2 }).map((each) => each.join('/'));
    const move = fc.oneof(
      fc.tuple(keys, keys),
      fc.tuple(keys, keys, keys, keys).map(([a, b, c, d]) => [`${a}[]/${b}`, `${c}[]/${d}`]),
    );
    const maps = fc.uniqueArray(move, { maxLength: 4, selector: ([, to]) => to }).map(Object.fromEntries);
    const { tree } = fc.letrec((tie) => ({
      tree: fc.dictionary(
        key,
        fc.oneof({ maxDepth: 3 }, fc.constant(0), tie('tree'), fc.array(tie('tree'), { maxLength: 2 })),
        { maxKeys: 3 },
      ),
    }));
    const leaves = (value, path = []) =>
      typeof value === 'object'
        ? Object.entries(value ?? {}).flatMap(([name, each]) =>
            leaves(each, [...path, Array.isArray(value) ? Number(name) : name]),
          )
        : [[path, value]];
    return holds(1500, [maps, tree], async (map, shape) => {
      const targets = Object.values(map);
      fc.pre(
        !targets.some(
          (list) =>
            list.includes('[]') && targets.some((other) => other.startsWith(`${list.split('[]')[0]}/`)),
        ),
      );
      let count = 0;
      const input = frozen(JSON.parse(JSON.stringify(shape, (_, each) => (each === 0 ? ++count : each))));
      const sent = new Map(leaves(input).map(([path, value]) => [value, ['#', ...path].join('/')]));
      const moved = leaves(await mapping(map).process(input, 1));
      const found = mapping(map).externalErrors(
        moved.map(([path]) => ({ path, detail: '' })),
        1,
      );
      expect(found.map(({ pointer }) => pointer)).to.deep.equal(moved.map(([, value]) => sent.get(value)));
    });
  });
});
