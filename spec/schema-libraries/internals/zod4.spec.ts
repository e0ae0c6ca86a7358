import { expect } from 'chai';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod3';
import { readHiddenRules } from '../../../lib/schema-libraries/rules/hidden-rules.js';
import { getZod4Release } from '../../../lib/schema-libraries/zod/zod-parts.js';
import {
  hasConstantDefault,
  isConstantCatch,
  isConstantDefault,
} from '../../../lib/schema-libraries/zod/zod4-defaults.js';
import { appFunction, expectProperties, itSince, itWithZodJsonSchema, spyOn } from './probes.js';

describe("Zod 4's internals", () => {
  const [a, b] = [z.string(), z.number()];
  const getDef = (schema) => schema._zod.def;
  const getLastCheck = (schema) => getDef(schema).checks.at(-1)._zod;
  const createPayload = (value) => ({ value, issues: [] });

  it('mark a schema with the vendor zod, `_zod` and `safeParseAsync`', () => {
    for (const schema of [z.string(), mini.string()]) {
      expect(schema['~standard'].vendor).to.equal('zod');
      expect(schema).to.have.property('_zod');
      expect(schema.safeParseAsync).to.be.a('function');
    }
  });

  for (const [type, schema, expected] of [
    ['object', z.object({}).catchall(a), { catchall: a }],
    ['array', z.array(a), { element: a }],
    ['tuple', z.tuple([a], b), { items: [a], rest: b }],
    ['record', z.record(a, b), { keyType: a, valueType: b }],
    ['map', z.map(a, b), { keyType: a, valueType: b }],
    ['set', z.set(a), { valueType: a }],
    ['union', z.union([a, b]), { options: [a, b] }],
    ['intersection', z.intersection(a, b), { left: a, right: b }],
    ['pipe', a.pipe(b), { in: a, out: b }],
    ['transform', z.transform(appFunction), { transform: appFunction }],
    ['optional', a.optional(), { innerType: a }],
    ['nullable', a.nullable(), { innerType: a }],
    ['readonly', a.readonly(), { innerType: a }],
    ['default', a.default('x'), { innerType: a, defaultValue: 'x' }],
    ['prefault', a.prefault('x'), { innerType: a, defaultValue: 'x' }],
    ['catch', a.catch(appFunction), { innerType: a, catchValue: appFunction }],
    ['bigint', z.coerce.bigint(), { coerce: true }],
    ['date', z.coerce.date(), { coerce: true }],
    ['literal', z.literal(1n), { values: [1n] }],
  ]) {
    it(`keep ${Object.keys(expected).join(' and ')} in the \`def\` of the type ${type}`, () =>
      expectProperties(getDef(schema), { type, ...expected }));
  }

  it("keep an object's properties in `shape` and `_zod.def.shape`", () => {
    expect(z.object({ a }).shape.a).to.equal(a);
    expect(getDef(z.object({ a })).shape.a).to.equal(a);
  });

  it("keep a Zod Mini object's properties in `shape` and `def.shape`", () => {
    expect(mini.object({ a }).shape.a).to.equal(a);
    expect(mini.object({ a }).def.shape.a).to.equal(a);
  });

  it('list unknown keys in one `unrecognized_keys` issue, as in Zod 3', () => {
    for (const zod of [z, z3]) {
      const { issues } = zod.strictObject({})['~standard'].validate({ x: 1, y: 2 });
      expectProperties(issues[0], { code: 'unrecognized_keys', keys: ['x', 'y'] });
    }
  });

  it('give a strict object a catchall of the type never', () =>
    expect(getDef(getDef(z.strictObject({})).catchall).type).to.equal('never'));

  it('name the key of a discriminated union in `def.discriminator`', () => {
    const schema = z.discriminatedUnion('kind', [z.object({ kind: z.literal('a') })]);
    expectProperties(getDef(schema), { type: 'union', discriminator: 'kind' });
  });

  itSince('zod', '4.2.0')('mark a loose record with `def.mode`', () =>
    expect(getDef(z.looseRecord(a, b)).mode).to.equal('loose'),
  );

  itSince('zod', '4.1.0')("keep a codec's decoder in `def.transform`", () => {
    const codec = z.codec(a, b, { decode: appFunction, encode: String });
    expectProperties(getDef(codec), { type: 'pipe', transform: appFunction });
  });

  it('build `preprocess` as a pipe that starts with a transform', () => {
    const def = getDef(z.preprocess(appFunction, a));
    expectProperties(def, { type: 'pipe', out: a });
    expect(getDef(def.in).type).to.equal('transform');
  });

  it("keep the app's message in `def.error`", () => {
    expect(getDef(z.date('When?')).error).to.be.a('function');
    expect(getDef(z.date()).error).to.equal(undefined);
  });

  it('resolve a lazy schema in `_zod.innerType`', () => expect(z.lazy(() => a)._zod.innerType).to.equal(a));

  it('set `_zod.optin` only if undefined is accepted', () => {
    expect(a._zod.optin).to.equal(undefined);
    for (const schema of [a.optional(), a.default('x')]) expect(schema._zod.optin).to.be.a('string');
  });

  it('list the values of an enum or a literal in `_zod.values`', () => {
    for (const schema of [z.enum(['x']), z.literal('x')]) expect([...schema._zod.values]).to.eql(['x']);
  });

  it("keep a template literal's pattern in `_zod.pattern`", () =>
    expect(z.templateLiteral(['x', b])._zod.pattern).to.be.instanceOf(RegExp));

  it('keep the class of `instanceof` in `_zod.bag.Class`', () =>
    expect(z.instanceof(Date)._zod.bag.Class).to.equal(Date));

  it("name Zod Mini's transform in `_zod.traits`", () =>
    expect(mini.transform(appFunction)._zod.traits).to.include('ZodMiniTransform'));

  const pattern = /x/;
  for (const [method, schema, expected] of [
    ['refine', a.refine(appFunction), { check: 'custom', fn: appFunction }],
    ['overwrite', a.overwrite(appFunction), { check: 'overwrite', tx: appFunction }],
    ['min', b.min(1), { check: 'greater_than', value: 1, inclusive: true }],
    ['lt', b.lt(1), { check: 'less_than', value: 1, inclusive: false }],
    ['regex', a.regex(pattern), { check: 'string_format', format: 'regex', pattern }],
    ['property', a.check(z.property('length', b)), { check: 'property', property: 'length', schema: b }],
  ]) {
    it(`add a check named ${expected.check} to \`def.checks\` for ${method}`, () =>
      expectProperties(getLastCheck(schema).def, expected));
  }

  it('make a string format its own check, with its options in `def`', () =>
    expectProperties(getDef(z.url({ protocol: pattern })), {
      check: 'string_format',
      format: 'url',
      protocol: pattern,
    }));

  it('test only the type in `_zod.parse`, and the checks too in `_zod.run`', () => {
    const { _zod } = z.string().min(2);
    expect(_zod.parse(createPayload('x'), { async: false }).issues).to.have.length(0);
    expect(_zod.run(createPayload('x'), { async: false }).issues).to.have.length(1);
  });

  it('return no promise from an async `_zod.run` unless a function does', () =>
    expect(a.refine(appFunction)._zod.run(createPayload('x'), { async: true })).not.to.be.instanceOf(
      Promise,
    ));

  for (const [name, wrap, input] of [
    ['an object', (inner) => z.object({ inner }), { inner: 'x' }],
    ['an array', (inner) => z.array(inner), ['x']],
    ['a union', (inner) => z.union([b, inner]), 'x'],
    ['a pipe', (inner) => a.pipe(inner), 'x'],
  ]) {
    it(`call a replaced \`_zod.run\` inside ${name}, with the symbols of the parse context`, async () => {
      const inner = z.string().refine(appFunction);
      const schema = wrap(inner);
      const calls = spyOn(inner._zod, 'run');
      const key = Symbol('state');
      schema.safeParse(input, { [key]: 'sync' });
      await schema.safeParseAsync(input, { [key]: 'async' });
      expect(calls.map(([, context]) => [context[key], context.async])).to.eql([
        ['sync', false],
        ['async', true],
      ]);
    });
  }

  it('call a replaced `_zod.check`', () => {
    const schema = a.refine(appFunction);
    const calls = spyOn(getLastCheck(schema), 'check');
    schema.parse('x');
    expect(calls.map(([payload]) => payload.value)).to.eql(['x']);
  });

  it("pass a pipe's own payload to its first schema", () => {
    const schema = z.preprocess(appFunction, a);
    const calls = spyOn(getDef(schema).in._zod, 'run');
    const payload = createPayload('x');
    schema._zod.run(payload, { async: false });
    expect(calls[0][0]).to.equal(payload);
  });

  it('build a union with other options from `_zod.constr` and `def`', () => {
    const { constr: Union, def } = z.union([a, b])._zod;
    const options = def.options.map(({ _zod }) => ({
      _zod: Object.create(_zod, { run: { value: appFunction } }),
    }));
    expect(new Union({ ...def, options })._zod.run(createPayload(true), { async: false }).issues).to.eql([]);
  });

  it('state their release in `_zod.version`', () => expect(getZod4Release(a)).to.match(/^4\.\d+\.\d+$/));

  it('show in every release whether a default is constant', () => {
    for (const value of [false, 1, 'x', null, [], {}]) {
      expect(hasConstantDefault(z.any().default(value)._zod)).to.equal(true);
      expect(hasConstantDefault(z.any().default(() => value)._zod)).to.equal(false);
    }
  });

  it('list the words of `stringbool` when it refuses a value', () => {
    const { '': rules } = readHiddenRules(
      z.stringbool({ truthy: ['y'], falsy: ['n'] }),
      () => 'unrecognized',
    );
    expect(rules).to.contain('transform stringbool {Y:true,n:false,y:true}');
  });

  it("give an email the built-in pattern only where the app's is missing", () => {
    const read = (schema) => readHiddenRules(schema, String)[''];
    expect(read(mini.email())).to.eql(['type string', 'check email']);
    expect(read(mini.email({ pattern: /a/ }))).to.eql([
      'type string',
      'check email',
      'check regex {pattern:/a/}',
    ]);
  });

  it("keep a partial record's keys readable", () => {
    const rules = readHiddenRules(mini.partialRecord(mini.enum(['k']), mini.any()), String);
    expect(rules['']).to.eql(['type record', 'type enum', 'value ["k"]']);
  });

  itWithZodJsonSchema('pass a constant default, and no computed one, to `Array.isArray`', () => {
    for (const value of [1, [1], { a: 1 }]) {
      expect(isConstantDefault(getDef(z.any().default(value)))).to.equal(true);
      expect(isConstantDefault(getDef(z.any().default(() => value)))).to.equal(false);
    }
  });

  it('wrap a constant `catch` in a function that has a tag or a known source', () => {
    expect(isConstantCatch(getDef(b.catch(1)).catchValue)).to.equal(true);
    expect(isConstantCatch(getDef(b.catch(() => 1)).catchValue)).to.equal(false);
  });

  for (const [method, schema, rule] of [
    ['superRefine', a.superRefine(appFunction), 'refine unread'],
    ['trim', a.trim(), 'overwrite trim'],
    ['toLowerCase', a.toLowerCase(), 'overwrite toLowerCase'],
    ['toUpperCase', a.toUpperCase(), 'overwrite toUpperCase'],
    ['normalize', a.normalize('NFKC'), 'overwrite normalize NFKC'],
  ]) {
    it(`implement ${method} with a function whose source we recognize`, () =>
      expect(readHiddenRules(schema, () => 'unrecognized')['']).to.include(rule));
  }

  itWithZodJsonSchema("pass each schema to the converter's `override`", () => {
    const types = [];
    const override = ({ zodSchema }) => types.push(getDef(zodSchema).type);
    const libraryOptions = { unrepresentable: 'any', override };
    z.array(z.date())['~standard'].jsonSchema.input({ target: 'draft-2020-12', libraryOptions });
    expect(types).to.have.members(['array', 'date']);
  });
});
