import { setTimeout as sleep } from 'node:timers/promises';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { SchemaDiff } from '../../lib/json-schema/compare/schema-diff.js';
import { defineRequest, variants } from '../../lib/payloads/index.js';
import { unhandledDuring } from '../support/unhandled.js';

const define = (schema, rest = {}) => defineRequest('Any', { 1: { schema, ...rest } });

describe('an async schema', () => {
  const down = () => Promise.reject(new Error('down'));
  const slowly = (then) => () => sleep(3).then(then);
  const throws = () => {
    throw new Error('down');
  };
  const text = z.string();
  const failing = text.refine(down);

  for (const [name, a, b = text] of [
    ['a refinement', failing],
    ['two refinements of one value', text.refine(slowly(down)).refine(down)],
    ['a refinement after a slow one', text.refine(slowly(() => true)).superRefine(down)],
    ['a refinement before a refinement that throws', text.refine(slowly(down)).refine(throws)],
    ['a refinement beside a transform that throws', text.refine(slowly(down)), text.transform(throws)],
    ['two transforms', text.transform(slowly(down)), text.transform(down)],
    ['a refinement in a lazy schema', z.lazy(() => failing)],
    ['a custom type', z.custom(down).refine(down)],
    ['a codec', z.codec(text, text, { decode: down, encode: String })],
    ["a union's first option", z.union([text.refine(throws), text])],
    ["Zod Mini's transform", mini.transform(down), mini.transform(slowly(down))],
    ["Zod Mini's refinements", mini.string().check(mini.refine(down), mini.refine(down))],
  ]) {
    it(`throws the failure of ${name}, and leaves none unhandled`, async () => {
      const schema = z.object({ a, b });
      const input = { a: 'x', b: 'y' };
      const cases = define(z.any(), { map: { '': variants([{ when: schema }, { when: schema }]) } });
      const embedding = define(z.object({}), { embed: { 'all[]': define(schema) } });
      const failures = [];
      const unhandled = await unhandledDuring(async () => {
        for (const [request, sent] of [
          [define(schema), input],
          [cases, input],
          [embedding, { all: [input] }],
        ])
          await request.process(sent, 1).catch(({ message }) => failures.push(message));
        cases.externalPath('a', 1, input);
      });
      expect({ failures, unhandled }).to.deep.equal({ failures: ['down', 'down', 'down'], unhandled: [] });
    });
  }

  it('runs a refinement once, in Zod 3 too', async () => {
    for (const zod of [z, z3]) {
      const seen = [];
      const request = define(
        zod.object({ a: zod.string().refine(async (a) => seen.push(a) === 1, 'Taken') }),
      );
      expect(await request.process({ a: 'x' }, 1)).to.deep.equal({ a: 'x' });
      expect((await request.safeProcess({ a: 'y' }, 1)).errors).to.deep.equal([
        { pointer: '#/a', detail: 'Taken' },
      ]);
      expect(seen).to.deep.equal(['x', 'y']);
    }
  });

  it('may create a new schema at each level', async () => {
    const chain = () => z.object({ next: z.lazy(chain).optional() });
    const input = { next: { next: {} } };
    expect(await define(chain()).process(input, 1)).to.deep.equal(input);
  });

  it('changes nothing for a schema whose functions are synchronous', async () => {
    const schema = z.record(
      text.transform((key) => key.toUpperCase()),
      z.union([text.transform(Number), text]),
    );
    expect(await define(schema).process({ a: '1' }, 1)).to.deep.equal({ A: 1 });
    expect(schema.parse({ a: '1' })).to.deep.equal({ A: 1 });
    const number = mini.pipe(mini.string(), mini.transform(Number));
    expect(await define(mini.union([number, mini.string()])).process('1', 1)).to.equal(1);
  });
});

describe("a request's JSON Schema", () => {
  const zod = (a) => define(z.object({ a })).jsonSchema(1).properties.a;
  const valibot = (a) => define(toStandardJsonSchema(v.object({ a }))).jsonSchema(1).properties.a;
  const date = { type: 'string', format: 'date-time' };

  it('says how to send what JSON has no type for', () => {
    expect(zod(z.coerce.date().min(new Date(0)).describe('When').optional())).to.deep.equal({
      ...date,
      description: 'When',
    });
    expect(zod(z.coerce.bigint().catch(1n))).to.deep.equal({
      type: ['integer', 'string'],
      pattern: '^-?[0-9]+$',
      default: '1',
    });
    expect(valibot(v.pipe(v.date(), v.minValue(new Date(0))))).to.deep.equal(date);
    for (const file of [zod(z.instanceof(File)), valibot(v.pipe(v.file(), v.maxSize(9)))])
      expect(file).to.deep.equal({ type: 'string', format: 'binary' });
  });

  it("keeps what it can say of Valibot's actions", () => {
    const piped = v.pipe(v.string(), v.trim(), v.minLength(2), v.check(Boolean), v.transform(Number));
    expect(valibot(piped)).to.deep.equal({ type: 'string', minLength: 2 });
  });

  it('shows a constant default, and none that a function returns', () => {
    for (const method of ['default', 'prefault', 'catch']) {
      for (const value of [0, 'a', null, [1], { b: 1 }])
        expect(zod(z.any()[method](value)).default).to.deep.equal(value);
      for (const compute of [Math.random, () => new Date().getFullYear(), () => [process.pid]])
        expect(zod(z.any()[method](compute).describe('It').optional())).to.deep.equal({ description: 'It' });
    }
    expect(valibot(v.optional(v.number(), 1)).default).to.equal(1);
    expect(valibot(v.optional(v.number(), Date.now))).to.deep.equal({ type: 'number' });
  });

  it('is a copy', () => {
    const request = define(z.object({ a: z.string() }));
    request.jsonSchema(1).properties.a.type = 'number';
    expect(request.jsonSchema(1).properties.a.type).to.equal('string');
  });

  it('names the request and the version when it fails', () => {
    const twins = z.object({ a: z.string().meta({ id: 'Twin' }), b: z.number().meta({ id: 'Twin' }) });
    expect(() => define(twins).jsonSchema(2)).to.throw('Any has no JSON Schema in version 2: Duplicate');
  });

  it('breaks no snapshot of format 1 by saying more, and shows a retyped date', () => {
    const breaks = (older, newer) =>
      new SchemaDiff('input', { format: 1 }, {}).compare(older, zod(newer)).some(({ breaking }) => breaking);
    for (const better of [z.coerce.date(), z.coerce.bigint(), z.instanceof(File)])
      expect(breaks({}, better)).to.equal(false);
    expect([breaks({}, z.string()), breaks({}, z.iso.datetime()), breaks(date, z.number())]).to.deep.equal([
      true,
      true,
      true,
    ]);
  });
});

describe("a validation issue's pointer", () => {
  const Tax = z.string().transform((id) => ({ id }));
  const getPointer = (request, path, input) => request.externalErrors({ [path]: 'no' }, 1, input)[0].pointer;
  const listPointers = async (request, input) =>
    (await request.safeProcess(input, 1)).errors.map(({ pointer }) => pointer);

  it('stops at the value that a transform took apart', async () => {
    const inner = define(z.object({ vat: Tax }), { map: { vat: 'tax' } });
    const outer = define(z.object({}), { embed: { 'firms[]': inner } });
    expect(inner.externalPath('tax/id', 1)).to.equal('vat');
    expect(getPointer(outer, 'firms/0/tax/id', { firms: [{ vat: 'a' }] })).to.equal('#/firms/0/vat');
    const tags = z.preprocess((list) => list.split(','), z.array(z.string().min(2)));
    expect(await listPointers(define(z.object({ tags })), { tags: 'ab,c' })).to.deep.equal(['#/tags']);
  });

  it('names a missing key, but none that a transform or a default made', async () => {
    const renamed = z
      .object({ a: z.string() })
      .transform(({ a }) => ({ b: a }))
      .pipe(z.object({ b: z.email() }));
    const request = define(z.object({ renamed, id: z.string(), tags: z.array(z.string()).default(['a']) }));
    const input = { renamed: { a: 'x' } };
    expect(await listPointers(request, input)).to.have.members(['#/renamed', '#/id']);
    expect(getPointer(request, 'tags/0', input)).to.equal('#/tags');
  });

  it('follows the case that was sent, even if its schema is async', () => {
    const when = (key) => ({
      when: z.object({ [key]: z.string().refine(async () => true) }),
      map: { [key]: 'token' },
    });
    const request = define(z.any(), { map: { '': variants([when('card'), when('iban')]) } });
    expect(getPointer(request, 'token', { iban: 'a' })).to.equal('#/iban');
  });
});

it('passes a File through maps and embeds untouched', async () => {
  const file = new File(['a'], 'a.txt');
  const request = define(z.object({ doc: z.file() }), {
    map: { doc: 'kept/doc', 'doc/name': 'name' },
    embed: { 'more[]': define(z.file()) },
  });
  const { kept, more } = await request.process({ doc: file, more: [file] }, 1);
  expect([kept.doc, more[0]]).to.have.ordered.members([file, file]);
});
