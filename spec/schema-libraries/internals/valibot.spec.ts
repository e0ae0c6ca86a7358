import * as converter from '@valibot/to-json-schema';
import { expect } from 'chai';
import * as v from 'valibot';
import { appFunction, expectProperties, itWithValibotJsonSchema, spyOn } from './probes.js';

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
