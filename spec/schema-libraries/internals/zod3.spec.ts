import { expect } from 'chai';
import { z as z3 } from 'zod3';
import { readHiddenRules } from '../../../lib/schema-libraries/rules/hidden-rules.js';
import { appFunction, expectProperties, spyOn } from './probes.js';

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

  it('implement a constant catch with such a function too', () => {
    expect(readHiddenRules(a.catch('x'), () => 'unrecognized')['']).to.eql(['type string', 'catch ["x"]']);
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
