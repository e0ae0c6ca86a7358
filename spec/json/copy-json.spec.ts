import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import fc from 'fast-check';
import { copyJson } from '../../lib/json/copy-json.js';
import { holds } from '../support/property.js';

const roundTrip = (value) => JSON.parse(JSON.stringify(value));

class Row {
  shown = 1;
  get hidden() {
    return 2;
  }
}

const oddValue = fc.constantFrom(
  -0,
  NaN,
  () => 1,
  Symbol('s'),
  new Row(),
  new Date(NaN),
  Buffer.from('a'),
  new Error('e'),
  { toJSON: (key) => `${typeof key} ${key}` },
  { toJSON: () => undefined },
  { toJSON: () => ({ at: new Date(0), toJSON: () => 'never called' }) },
  { toJSON: () => Object.assign(() => {}, { toJSON: () => 'never called' }) },
  { toJSON: 1 },
  Object.assign(() => {}, { toJSON: () => 'a function' }),
  Object.assign([1], { extra: 2 }),
  { [Symbol('key')]: 1 },
  JSON.parse('{"__proto__":{"a":1}}'),
  { rawJSON: '1' },
);
const anyValue = fc.anything({
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
  maxDepth: 3,
});

describe('copyJson', () => {
  it('equals a round trip through JSON', () =>
    holds(300, [fc.array(fc.oneof(anyValue, oddValue))], (values) => {
      const value = { list: values, record: { ...values } };
      assert.deepEqual(copyJson(value), roundTrip(value));
      assert.equal(JSON.stringify(copyJson(value)), JSON.stringify(value));
    }));

  it('copies an object that appears twice into two', () => {
    const shared = { a: 1 };
    const [first, second] = copyJson([shared, shared]);
    expect(first).to.not.equal(second);
  });

  it('throws as JSON does on a cycle and on a bigint', () => {
    const cycle = {};
    cycle.self = cycle;
    expect(() => copyJson(cycle)).to.throw(TypeError, 'circular');
    expect(() => copyJson({ id: 1n })).to.throw(TypeError, 'BigInt');
  });

  it('parses JSON.rawJSON, unless that would round a number', () => {
    const source = new URL('../../lib/json/copy-json.ts', import.meta.url);
    const script = `import { copyJson } from ${JSON.stringify(source)};
      const copy = copyJson(['1.50', '"a"', '9007199254740993', '1e400'].map(JSON.rawJSON));
      console.log(JSON.stringify(copy), copy.map((value) => typeof value).join());`;
    const flags = JSON.rawJSON ? [] : ['--harmony-json-parse-with-source'];
    const args = [...flags, '--import=tsx', '--input-type=module', '--eval', script];
    expect(execFileSync(process.execPath, args, { encoding: 'utf8' }).trim()).to.equal(
      '[1.5,"a",9007199254740993,1e400] number,string,object,object',
    );
  });
});
