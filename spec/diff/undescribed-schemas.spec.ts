import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod3';
import { defineRequest } from '../../lib/payloads/index.js';
import { diffContract, toLines } from './two-versions.js';

const compare = async (older, newer, renamed) =>
  toLines(
    await diffContract({
      request: defineRequest('In', { 1: { schema: older }, 2: { schema: newer, renamed } }),
    }),
  );

/** The same schemas, in each library. Zod with JSON Schemas of its own is the reference for the others. */
const zodLike = (zod) => ({
  object: zod.object,
  strict: zod.strictObject,
  text: () => zod.string(),
  number: () => zod.number(),
  optional: (schema) => schema.optional(),
  nullish: (schema) => schema.nullish(),
  nullable: (schema) => schema.nullable(),
  withDefault: (schema, value) => schema.default(value),
  minLength: (length) => zod.string().min(length),
  above: (limit) => zod.number().gt(limit),
  pattern: (pattern) => zod.string().regex(pattern),
  list: (item, max = 9) => zod.array(item).max(max),
  record: (value) => zod.record(zod.string(), value),
  tuple: zod.tuple,
  oneOf: zod.enum,
  union: zod.union,
  lazy: zod.lazy,
});
const LIBRARIES = {
  'Zod 3': zodLike(z3),
  'Zod Mini': {
    ...zodLike(mini),
    optional: mini.optional,
    nullish: mini.nullish,
    nullable: mini.nullable,
    withDefault: mini._default,
    minLength: (length) => mini.string().check(mini.minLength(length)),
    above: (limit) => mini.number().check(mini.gt(limit)),
    pattern: (pattern) => mini.string().check(mini.regex(pattern)),
    list: (item, max = 9) => mini.array(item).check(mini.maxLength(max)),
  },
  'plain Valibot': {
    ...zodLike(v),
    optional: v.optional,
    nullish: v.nullish,
    nullable: v.nullable,
    withDefault: v.optional,
    minLength: (length) => v.pipe(v.string(), v.minLength(length)),
    above: (limit) => v.pipe(v.number(), v.gtValue(limit)),
    pattern: (pattern) => v.pipe(v.string(), v.regex(pattern)),
    list: (item, max = 9) => v.pipe(v.array(item), v.maxLength(max)),
    oneOf: v.picklist,
  },
};

function tree(s, name) {
  const node = s.lazy(() => s.object({ name, children: s.list(node) }));
  return node;
}

const EDITS = {
  'a new required field': (s) => [undefined, s.text()],
  'a new optional field': (s) => [undefined, s.nullish(s.text())],
  'a removed field': (s) => [s.text(), undefined],
  'a field that becomes required': (s) => [s.optional(s.text()), s.text()],
  'a field that is no longer nullable': (s) => [s.nullable(s.text()), s.text()],
  'another default': (s) => [s.withDefault(s.number(), 1), s.withDefault(s.number(), 2)],
  'a tighter length': (s) => [s.minLength(1), s.minLength(2)],
  'a looser bound': (s) => [s.above(1), s.above(0)],
  'another pattern': (s) => [s.pattern(/a/), s.pattern(/b/)],
  'a lost enum value': (s) => [s.oneOf(['a', 'b']), s.oneOf(['a'])],
  'a lost option of a union': (s) => [s.union([s.text(), s.number()]), s.text()],
  'a shorter list of another type': (s) => [s.list(s.text()), s.list(s.number(), 2)],
  "another type of a record's values": (s) => [s.record(s.text()), s.record(s.number())],
  'another type in a tuple': (s) => [s.tuple([s.text()]), s.tuple([s.number()])],
  'an object that becomes strict': (s) => [s.object({}), s.strict({})],
  'another type in a recursive schema': (s) => [tree(s, s.text()), tree(s, s.number())],
};

for (const [library, builders] of Object.entries(LIBRARIES)) {
  describe(`the diff of requests in ${library}, which has no JSON Schema`, () => {
    const compareEdit = (edit, s) => compare(...edit(s).map((a) => s.object(a ? { a } : {})));
    for (const [title, edit] of Object.entries(EDITS)) {
      it(`reports ${title} as it does with a JSON Schema`, async () => {
        const expected = await compareEdit(edit, zodLike(z));
        expect(expected).to.not.deep.equal([]);
        expect(await compareEdit(edit, builders)).to.deep.equal(expected);
      });
    }

    it('finds nothing when every schema is written out again', async () => {
      const build = () =>
        builders.object(
          Object.fromEntries(
            Object.values(EDITS).map((edit, i) => [`a${i}`, edit(builders)[1] ?? builders.text()]),
          ),
        );
      expect(await compare(build(), build())).to.deep.equal([]);
    });

    it('reports a swap', async () => {
      const schema = builders.object({ a: builders.text(), b: builders.text() });
      expect(await compare(schema, schema, { a: 'b', b: 'a' })).to.deep.equal([
        '! Request field "a" is renamed to "b".',
        '! Request field "b" is renamed to "a".',
      ]);
    });

    it('looks into an embedded request', async () => {
      const { object, strict, text } = builders;
      const Item = defineRequest('Item', {
        1: { schema: object({}) },
        2: { schema: object({ sku: text() }) },
      });
      const request = defineRequest('Order', { 1: { schema: strict({}), embed: { 'items[]': Item } } });
      expect(toLines(await diffContract({ request }))).to.deep.equal([
        '! Request field "items[]/sku" is new and required.',
      ]);
    });
  });
}

describe('the diff of what cannot be read', () => {
  const unknown = () => ({ '~standard': { version: 1, vendor: 'own', validate: (value) => ({ value }) } });
  const refined = (least) => z3.string().refine((text) => text > least);

  it('reports two schemas of an unknown library', async () => {
    expect(await compare(unknown(), unknown())).to.deep.equal([
      '? The request body has another schema, which cannot be compared.',
    ]);
  });

  it('finds nothing when both versions have the same one', async () => {
    const schema = unknown();
    expect(await compare(schema, schema)).to.deep.equal([]);
  });

  it("reports two of Zod 3's refinements", async () => {
    expect(await compare(z3.object({ a: refined('a') }), z3.object({ a: refined('b') }))).to.deep.equal([
      '? Request field "a" has another refinement, which cannot be compared.',
    ]);
  });

  it('does not report a refinement that a schema keeps when it is extended', async () => {
    const older = z3.object({ a: refined('a') });
    expect(await compare(older, older.extend({ b: z3.string().optional() }))).to.deep.equal([
      '+ Request field "b" is new.',
    ]);
  });

  it('finds nothing in one lazy schema that creates a refinement on each reading', async () => {
    const schema = z3.lazy(() => z3.object({ a: refined('a') }));
    expect(await compare(schema, schema)).to.deep.equal([]);
  });

  it('does not take a limit after a transform for a limit of the input', async () => {
    const words = (max) =>
      v.object({
        a: v.pipe(
          v.string(),
          v.transform((text) => text.split(' ')),
          v.maxLength(max),
        ),
      });
    expect((await compare(words(3), words(2)))[0]).to.match(
      /^\? Request field "a" has the check "max_length/,
    );
  });
});
