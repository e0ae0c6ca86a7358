// One spec for each internal in docs/schema-libraries.md. If one fails after an upgrade, that page names the file to fix.
// spec/install/schema-libraries.check.ts copies this file beside other releases, so it cannot import spec/support.

import fs from 'node:fs';
import * as converter from '@valibot/to-json-schema';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod3';
import { defineRequest } from '../../lib/payloads/index.js';
import { readHiddenRules } from '../../lib/schema-libraries/rules/hidden-rules.js';
import { isConstantCatch, isConstantDefault } from '../../lib/schema-libraries/zod/zod4-defaults.js';

/** `it`, or `it.skip` if the installed release of a package is older than `oldest`. */
function itSince(name, oldest) {
  const file = new URL(`../../node_modules/${name}/package.json`, import.meta.url);
  const { version } = JSON.parse(fs.readFileSync(file, 'utf8'));
  return version.localeCompare(oldest, 'en', { numeric: true }) >= 0 ? it : it.skip;
}

const itWithZodJsonSchema = itSince('zod', '4.2.0');
const itWithValibotJsonSchema = itSince('@valibot/to-json-schema', '1.5.0');

const appFunction = (value) => value;

/** Compares by identity, since two schemas of one type may look alike. */
function expectProperties(object, expected) {
  for (const [key, value] of Object.entries(expected)) {
    if (Array.isArray(value)) expect(object[key], key).to.have.ordered.members(value);
    else expect(object[key], key).to.equal(value);
  }
}

/** Replaces a method, and returns the list of its calls. */
function spyOn(object, method) {
  const original = object[method];
  const calls = [];
  object[method] = Object.assign(function (...args) {
    calls.push(args);
    return original.apply(this, args);
  }, original);
  return calls;
}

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

describe("Zod 3's internals", () => {
  const [a, b] = [z3.string(), z3.number()];
  const createInput = (data, common = {}) => ({
    data,
    path: [],
    parent: { common: { issues: [], async: false, ...common } },
  });

  it('mark a schema with the vendor zod and `_def`, and no `_zod`', () => {
    expect(a['~standard'].vendor).to.equal('zod');
    expect(a).to.have.property('_def');
    expect(a).not.to.have.property('_zod');
  });

  const getter = () => a;
  for (const [typeName, schema, expected] of [
    ['ZodObject', z3.object({}).strict().catchall(a), { unknownKeys: 'strict', catchall: a }],
    ['ZodArray', z3.array(a), { type: a }],
    ['ZodTuple', z3.tuple([a]).rest(b), { items: [a], rest: b }],
    ['ZodRecord', z3.record(a, b), { keyType: a, valueType: b }],
    ['ZodUnion', z3.union([a, b]), { options: [a, b] }],
    ['ZodIntersection', z3.intersection(a, b), { left: a, right: b }],
    ['ZodPipeline', a.pipe(b), { in: a, out: b }],
    ['ZodEffects', a.transform(appFunction), { schema: a }],
    ['ZodLazy', z3.lazy(getter), { getter }],
    ['ZodOptional', a.optional(), { innerType: a }],
    ['ZodNullable', a.nullable(), { innerType: a }],
    ['ZodBranded', a.brand(), { type: a }],
    ['ZodLiteral', z3.literal(1), { value: 1 }],
    ['ZodEnum', z3.enum(['x']), { values: ['x'] }],
    ['ZodBigInt', z3.coerce.bigint(), { coerce: true }],
    ['ZodDate', z3.coerce.date(), { coerce: true }],
  ]) {
    it(`keep ${Object.keys(expected).join(' and ')} in the \`_def\` of a ${typeName}`, () =>
      expectProperties(schema._def, { typeName, ...expected }));
  }

  it("keep an object's properties in `shape` and `_def.shape()`", () => {
    expect(z3.object({ a }).shape.a).to.equal(a);
    expect(z3.object({ a })._def.shape().a).to.equal(a);
  });

  it("keep the app's function in `_def.effect`", () => {
    expectProperties(a.transform(appFunction)._def.effect, { type: 'transform', transform: appFunction });
    expectProperties(z3.preprocess(appFunction, a)._def.effect, {
      type: 'preprocess',
      transform: appFunction,
    });
    expectProperties(a.superRefine(appFunction)._def.effect, { refinement: appFunction });
  });

  it("keep limits in `_def.checks`, and an array's in `_def` itself", () => {
    expectProperties(a.max(2)._def.checks[0], { kind: 'max', value: 2 });
    expect(z3.array(a).max(2)._def.maxLength.value).to.equal(2);
  });

  it('implement refine and a constant default with functions whose source we recognize', () => {
    const rules = readHiddenRules(a.refine(appFunction).default('x'), () => 'unrecognized');
    expect(rules['']).to.eql(['type string', 'refine unread', 'default ["x"]']);
  });

  it('return a status and a value from `_parseSync` and `_parseAsync`', async () => {
    expect(a._parseSync(createInput('x'))).to.eql({ status: 'valid', value: 'x' });
    expect(await a._parseAsync(createInput(1, { async: true }))).to.eql({ status: 'aborted' });
  });

  it('collect issues in `common`, and pass that object to the `_parse` of inner schemas', () => {
    const inner = z3.string();
    const calls = spyOn(inner, '_parse');
    const input = createInput({ inner: 1 });
    z3.object({ inner })._parseSync(input);
    expect(calls[0][0].parent.common).to.equal(input.parent.common);
    expect(input.parent.common.issues.map(({ path }) => path)).to.eql([['inner']]);
  });

  it('parse with the `_def` of a copy, once its `_cached` is cleared', () => {
    const schema = z3.object({ key: a });
    schema.parse({ key: 'x' });
    const _def = { ...schema._def, shape: () => ({ key: b }) };
    const copy = Object.assign(Object.create(schema), { _def, _cached: null });
    expect(copy._parseSync(createInput({ key: 1 })).status).to.equal('valid');
  });

  it("call only `_parseAsync` on an async union's options", async () => {
    const option = { _parseAsync: async () => ({ status: 'valid', value: 'x' }) };
    const outcome = await z3.union([option, option])._parseAsync(createInput(1, { async: true }));
    expect(outcome.value).to.equal('x');
  });
});

describe("Valibot's internals", () => {
  const [a, b] = [v.string(), v.number()];

  it('mark a schema with the vendor valibot, `kind` and `~run`', () => {
    expect(a['~standard'].vendor).to.equal('valibot');
    expect(a.kind).to.equal('schema');
    expect(a['~run']).to.be.a('function');
  });

  for (const [type, part, expected] of [
    ['array', v.array(a), { item: a }],
    ['tuple_with_rest', v.tupleWithRest([a], b), { items: [a], rest: b }],
    ['object_with_rest', v.objectWithRest({}, b), { rest: b }],
    ['record', v.record(a, b), { key: a, value: b }],
    ['union', v.union([a, b]), { options: [a, b] }],
    ['intersect', v.intersect([a, b]), { options: [a, b] }],
    ['variant', v.variant('kind', []), { key: 'kind' }],
    ['optional', v.optional(a, 'x'), { wrapped: a, default: 'x' }],
    ['nullish', v.nullish(a), { wrapped: a }],
    ['lazy', v.lazy(appFunction), { getter: appFunction }],
    ['literal', v.literal(1), { literal: 1 }],
    ['picklist', v.picklist(['x']), { options: ['x'] }],
    ['instance', v.instance(Date), { class: Date }],
    ['custom', v.custom(appFunction), { check: appFunction }],
    ['date', v.date('When?'), { message: 'When?' }],
    ['string', v.fallback(a, 'x'), { fallback: 'x' }],
    ['check', v.checkAsync(appFunction), { kind: 'validation', async: true, requirement: appFunction }],
    ['min_value', v.minValue(1), { kind: 'validation', requirement: 1 }],
    ['transform', v.transform(appFunction), { operation: appFunction }],
    ['title', v.title('x'), { kind: 'metadata' }],
  ]) {
    it(`keep ${Object.keys(expected).join(' and ')} on a part of the type ${type}`, () =>
      expectProperties(part, { type, ...expected }));
  }

  it("keep an object's properties in `entries`", () => {
    for (const object of [v.object, v.looseObject, v.strictObject, v.objectAsync])
      expect(object({ a }).entries.a).to.equal(a);
  });

  it('list the schema and then its actions in `pipe`', () => {
    const action = v.trim();
    expectProperties(v.pipe(a, action), { pipe: [a, action] });
  });

  it('call a replaced `~run` on an inner schema and on an action', () => {
    const action = v.check(appFunction);
    const inner = v.pipe(a, action);
    const schema = v.object({ inner });
    const spies = [spyOn(inner, '~run'), spyOn(action, '~run')];
    schema['~standard'].validate({ inner: 'x' });
    expect(spies.map((calls) => calls.length)).to.eql([1, 1]);
  });

  for (const [name, part] of [
    ['requirement', v.check(appFunction)],
    ['operation', v.transform(appFunction)],
    ['check', v.custom(appFunction)],
    ['getter', v.lazy(() => a)],
  ]) {
    it(`read \`${name}\` from \`this\` in \`~run\``, () => {
      const copy = { ...part };
      const calls = spyOn(copy, name);
      part['~run'].call(copy, { typed: true, value: 'x' }, {});
      expect(calls).to.have.length(1);
    });
  }

  itWithValibotJsonSchema('leave `kind` off the result of `toStandardJsonSchema`', () =>
    expect(converter.toStandardJsonSchema(a)).not.to.have.property('kind'),
  );

  itWithValibotJsonSchema("pass the original parts to the converter's hooks, with the root's last", () => {
    const [root, action] = [v.array(a), v.maxLength(1)];
    const calls = [];
    const record = (context) => {
      calls.push({ part: context.valibotAction ?? context.valibotSchema, output: context.jsonSchema });
    };
    const libraryOptions = { overrideSchema: record, overrideAction: record };
    const { jsonSchema } = converter.toStandardJsonSchema(v.pipe(root, action))['~standard'];
    jsonSchema.input({ target: 'draft-2020-12', libraryOptions });
    expect(calls.map(({ part }) => part)).to.have.ordered.members([a, root, action]);
    expect(calls[1].output).to.equal(calls[2].output);
  });
});

describe('a request that relies on those internals', () => {
  const define = (schema) => defineRequest('Any', { 1: { schema } });
  const fail = () => Promise.reject(new Error('down'));
  const failLater = () => new Promise((resolve) => setTimeout(resolve, 5)).then(fail);

  for (const [library, build] of [
    ['Zod 4', (a, b) => z.object({ key: z.string().refine(a).refine(b) })],
    ['Zod Mini', (a, b) => mini.object({ key: mini.string().check(mini.refine(a), mini.refine(b)) })],
    ['Zod 3', (a, b) => z3.object({ key: z3.string().refine(a), other: z3.any().refine(b) })],
    ['Valibot', (a, b) => v.objectAsync({ key: v.intersectAsync([v.customAsync(a), v.customAsync(b)]) })],
  ]) {
    it(`validates with async functions in ${library}`, async () => {
      const pass = async () => true;
      expect(await define(build(pass, pass)).process({ key: 'x' }, 1)).to.eql({ key: 'x' });
    });

    // Mocha fails the run if a rejection is left unhandled.
    it(`throws one error when two async functions fail in ${library}`, async () => {
      const error = await define(build(failLater, fail)).process({ key: 'x' }, 1).catch(appFunction);
      expect(error.message).to.equal('down');
    });
  }

  it('gets its properties from an object of each library', async () => {
    for (const library of [z, mini, z3, v]) {
      const request = define(library.object({ key: library.string() }));
      expect(await request.property('key').process('x', 1)).to.equal('x');
    }
  });

  itWithZodJsonSchema('converts what a preprocess function in a Zod union returns', async () => {
    const request = define(z.union([z.preprocess((id) => id.trim(), z.bigint()), z.boolean()]));
    expect(await request.process('5', 1)).to.equal(5n);
  });

  itWithValibotJsonSchema('converts a bigint for Valibot', async () => {
    const request = define(converter.toStandardJsonSchema(v.object({ id: v.bigint() })));
    expect(await request.process({ id: '5' }, 1)).to.eql({ id: 5n });
  });
});
