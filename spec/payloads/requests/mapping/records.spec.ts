import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { defineRequest, variants } from '../../../../lib/payloads/index.js';
import { echo, serveVersions } from '../../../support/history.js';
import { holds } from '../../../support/property.js';
import { collectWarnings } from '../../../support/serve.js';

const mapping = (map, schema = z.unknown()) => defineRequest('Any', { 1: { schema, map } });
const byName = (shape) => z.object({ props: z.record(z.string(), z.object(shape).nullable()) });
const renaming = (renamed, shape = { rich: z.string() }) =>
  defineRequest('Page', {
    1: { schema: byName({ text: z.string() }) },
    2: { schema: byName(shape), renamed },
  });

describe('* in a map', () => {
  for (const [what, map, input, output, schema] of [
    [
      'renames inside each value of a record',
      { 'p/*/a': 'p/*/b' },
      { p: { x: { a: 1, k: 2 }, y: {} } },
      { p: { x: { b: 1, k: 2 }, y: {} } },
    ],
    [
      'moves each value to another record',
      { 'p/*': 'q/*/value' },
      { p: { x: 1, y: 2 } },
      { q: { x: { value: 1 }, y: { value: 2 } } },
    ],
    [
      'moves a part of each value, and leaves the rest',
      { 'p/*/a': 'q/*' },
      { p: { x: { a: 1, k: 2 } } },
      { q: { x: 1 }, p: { x: { k: 2 } } },
    ],
    [
      'keeps an empty record, and a value that has nothing to move',
      { 'p/*/a': 'q/*/a', 'r/*': 's/*' },
      { p: { x: {} }, r: {} },
      { q: { x: {} }, s: {} },
    ],
    [
      'works with the record renamed too',
      { p: 'q', 'p/*/a': 'q/*/b' },
      { p: { x: { a: 1, k: 2 } } },
      { q: { x: { b: 1, k: 2 } } },
    ],
    [
      'works inside lists and other records',
      { 'l[]/*/*/a': 'l[]/*/*/b' },
      { l: [{ x: { y: { a: 1 } } }] },
      { l: [{ x: { y: { b: 1 } } }] },
    ],
    ['takes a key of digits for a key', { 'p/*/a': 'q/*/b' }, { p: { 3: { a: 1 } } }, { q: { 3: { b: 1 } } }],
    [
      'drops a key that is only a target',
      { 'p/*/a': 'p/*/b' },
      { p: { x: { b: 'unchecked', k: 1 } } },
      { p: { x: { k: 1 } } },
    ],
    [
      'also applies to a key that another line names',
      { 'p/*/a': 'p/*/b', 'p/x/k': 'k' },
      { p: { x: { a: 1, k: 2 } } },
      { p: { x: { b: 1 } }, k: 2 },
    ],
    [
      'gives way to a line that names the same key',
      { 'p/*': 'q/*', 'p/x': 'x' },
      { p: { x: 1, y: 2 } },
      { x: 1, q: { y: 2 } },
    ],
    ['nests a record at the root', { '*': 'p/*' }, { p: 1, x: 2 }, { p: { p: 1, x: 2 } }],
    [
      'keeps a null value and a null record',
      { 'p/*/a': 'p/*/b', 'r/*/a': 's/*/b' },
      { p: { x: null }, r: null },
      { p: { x: null }, s: null },
    ],
    ['moves a null value with the rest', { 'p/*/a': 'q/*/b' }, { p: { x: null } }, { q: { x: null } }],
    [
      'lifts a record beside declared properties, and lets no key replace one',
      { 'extra/*': '*' },
      { id: 1, extra: { colour: 'red', id: 2, role: 'admin' } },
      { id: 1, colour: 'red' },
      z.object({ id: z.int(), role: z.literal('user').optional(), extra: z.record(z.string(), z.unknown()) }),
    ],
    [
      'is a plain key where the schema has a property called *',
      { '*/a': '*/b' },
      { '*': { a: 1 }, x: { a: 2 } },
      { '*': { b: 1 }, x: { a: 2 } },
      z.object({ '*': z.object({ a: z.int() }), x: z.object({ a: z.int() }) }),
    ],
    ['is a plain key in a target whose source has none', { all: 'p/*' }, { all: 1 }, { p: { '*': 1 } }],
    [
      'picks a case of a union for each value',
      { 'p/*': variants({ by: 't', cases: { dog: { bark: 'sound' }, cat: {} } }) },
      { p: { x: { t: 'dog', bark: 1 }, y: { t: 'cat', bark: 2 } } },
      { p: { x: { t: 'dog', sound: 1 }, y: { t: 'cat', bark: 2 } } },
    ],
  ]) {
    it(what, async () => expect(await mapping(map, schema).process(input, 1)).to.eql(output));
  }

  it('keeps a key called __proto__ as data', async () => {
    const result = await mapping({ 'p/*/a': 'q/*/b' }).process(JSON.parse('{"p":{"__proto__":{"a":1}}}'), 1);
    expect(JSON.stringify(result)).to.equal('{"q":{"__proto__":{"b":1}}}');
  });

  it('equals the same map written out for each key', () => {
    const KEYS = ['x', 'y', 'a', 'p', 'constructor'];
    const value = fc.option(
      fc.record(
        { a: fc.option(fc.nat(9)), b: fc.nat(9), k: fc.nat(9) },
        { requiredKeys: ['a'], noNullPrototype: true },
      ),
    );
    const records = fc.uniqueArray(fc.tuple(fc.constantFrom(...KEYS), value), {
      minLength: 1,
      selector: ([key]) => key,
    });
    const maps = fc.constantFrom(
      { 'p/*/a': 'p/*/b', 'p/*/b': 'p/*/a' },
      { 'p/*/a': 'p/*/n/a' },
      { 'p/*/a': 'q/*' },
      { p: 'q', 'p/*/a': 'q/*/c' },
      { 'p/*': 'q/*/v', 'p/*/a': 'q/*/a' },
    );
    const item = z.object({ a: z.int().nullable(), b: z.int().optional(), k: z.int().optional() }).nullable();
    const schema = z.object({ p: z.record(z.string(), item) });
    return holds(200, [maps, records], async (map, entries) => {
      // A null value of a record removes its key, where a null property would clear each of its targets.
      fc.pre(!('p/*' in map) || entries.every(([, each]) => each !== null));
      const input = { p: Object.fromEntries(entries) };
      const lines = Object.entries(map).flatMap(([from, to]) =>
        KEYS.map((key) => [from.replace('*', key), to.replace('*', key)]),
      );
      expect(await mapping(map, schema).process(input, 1)).to.eql(
        await mapping(Object.fromEntries(lines), schema).process(input, 1),
      );
    });
  });
});

describe('* in renamed', () => {
  const Page = renaming({ 'props/*/text': 'props/*/rich' });

  it('converts the values that an older client sends', async () => {
    const api = await serveVersions([1, 2], ({ post }) =>
      post('pages', { contract: { request: Page }, to: echo }),
    );
    const { json } = await api.at(1, 'POST /pages', { props: { Title: { text: 'a' }, Gone: null } });
    expect(json).to.eql({ props: { Title: { rich: 'a' }, Gone: null } });
  });

  it("points at the client's key and name", () => {
    expect(Page.externalErrors({ 'props/a~1b/rich': 'is taken' }, 1)[0].pointer).to.equal(
      '#/props/a~1b/text',
    );
    expect(Page.externalPath('props/*/rich', 1)).to.equal('props/*/text');
  });

  it('puts a null where the newer schema allows one, when it wraps each value', async () => {
    const wrapping = (value) =>
      defineRequest('Labels', {
        1: { schema: z.record(z.string(), z.string().nullable()) },
        2: { schema: z.record(z.string(), z.object({ value }).nullable()), renamed: { '*': '*/value' } },
      });
    expect(await wrapping(z.string()).process({ a: 'x', b: null }, 1)).to.eql({ a: { value: 'x' }, b: null });
    expect(await wrapping(z.string().nullable()).process({ b: null }, 1)).to.eql({ b: { value: null } });
  });

  it('is checked against the schemas', () => {
    expect(() => renaming({ 'props/*/txet': 'props/*/rich' }).jsonSchema(1)).to.throw(
      'no older input has that path',
    );
    expect(() => renaming({ 'props/*/text': 'props/*/rihc' }).jsonSchema(1)).to.throw(
      "Did you mean 'props/*/rich'?",
    );
  });

  it('warns at boot if its target has no *', async () => {
    const request = mapping({ 'props/*/text': 'props/rich' }, byName({ text: z.string() }));
    const warnings = await collectWarnings(() =>
      serveVersions([1], ({ post }) => post('pages', { contract: { request }, to: echo })),
    );
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include("'props/*/text' cannot move each value of a record to 'props/rich'");
  });
});
