import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { defineRequest, variants } from '../../../lib/payloads/index.js';
import { failure } from '../../support/serve.js';

const mapping = (map) => defineRequest('Any', { 1: { schema: z.unknown(), map } });
const pointers = async (request, input, version = 1) =>
  (await request.safeProcess(input, version)).errors?.map(({ pointer }) => pointer);

describe('defineRequest', () => {
  const June = z.strictObject({ address: z.strictObject({ line_1: z.string() }) });
  const UserCreate = defineRequest('UserCreate', {
    '2025-08': { schema: June.extend({ phone: z.string() }) },
    '2025-06': { schema: June, map: { 'address/line_1': 'street' } },
    '2025-08-x': { map: { phone: 'tel' } },
    '2025-10': { schema: z.object({ street: z.string() }), map: {} },
  });
  const address = { line_1: 'a' };

  it('uses the closest earlier version, else the first, and carries a map forward until it is replaced', async () => {
    for (const version of ['2020-01', '2025-07'])
      expect(await UserCreate.process({ address }, version)).to.deep.equal({ street: 'a' });
    expect(await UserCreate.process({ address, phone: '1' }, '2025-09')).to.deep.equal({
      street: 'a',
      phone: '1',
    });
    expect(await UserCreate.process({ address, phone: '1' }, '2025-08-x')).to.deep.equal({
      address,
      tel: '1',
    });
    expect(await UserCreate.safeProcess({ street: 'a' }, 'beta')).to.deep.equal({
      success: true,
      data: { street: 'a' },
    });
  });

  it("lists every issue in the client's names, unknown keys included", async () => {
    const error = await failure(UserCreate.process({ address: { line_1: 1, 'a/b ~': 1, c: 1 } }, '2025-08'));
    expect(error).to.include({ status: 422, code: 'invalid_request' });
    expect(error.toJSON().errors.map(({ pointer }) => pointer)).to.have.members([
      '#/address/line_1',
      '#/address/a~1b%20~0',
      '#/address/c',
      '#/phone',
    ]);
  });

  it('takes any Standard Schema, async ones too', async () => {
    const schema = v.objectAsync({
      tags: v.arrayAsync(
        v.pipeAsync(
          v.string(),
          v.checkAsync(async (tag) => tag !== 'bad'),
        ),
      ),
    });
    const request = defineRequest('Tags', { 1: { schema, map: { tags: 'labels' } } });
    expect([
      await request.process({ tags: ['a'] }, 1),
      await pointers(request, { tags: ['a', 'bad'] }),
    ]).to.deep.equal([{ labels: ['a'] }, ['#/tags/1']]);
  });

  it('caps the issues, and refuses deep nesting before the schema sees it', async () => {
    const { detail, errors } = (
      await failure(
        defineRequest('List', { 1: { schema: z.array(z.string()) } }).process(Array(5000).fill(1), 1),
      )
    ).toJSON();
    expect([detail, errors.length]).to.deep.equal([
      'The request has 5000 faults. The first 100 are listed.',
      100,
    ]);
    const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));
    expect(
      await Promise.all([64, 65, 100_000].map((depth) => pointers(mapping({}), nested(depth)))),
    ).to.deep.equal([undefined, ['#'], ['#']]);
  });

  it('describes its input, dates and transforms too', () => {
    const request = defineRequest('A', {
      1: {
        schema: z.object({
          at: z.date().optional(),
          size: z.string().transform(Number),
          page: z.int().default(1),
        }),
      },
    });
    expect(request.jsonSchema(1))
      .to.deep.include({ required: ['size'] })
      .and.nested.include({ 'properties.size.type': 'string' });
  });

  for (const [mistake, define, message] of [
    [
      'two moves to one target',
      () => mapping({ a: 'x', b: 'x' }),
      "Any, version 1: Both 'a' and 'b' move to 'x'",
    ],
    ['a move out of an array', () => mapping({ 'a[]/b': 'c' }), 'the same number of []'],
    [
      'targets that need both an array and an object',
      () => mapping({ 'a[]': 'c[]', b: 'c/d' }),
      'needs a list where',
    ],
    ['a path with an empty key', () => mapping({ 'a//b': 'c' }), "'a//b' is not a path"],
    ['a target that is not a string', () => mapping({ a: { b: 'c' } }), 'is not a path'],
    [
      'a case that is not a map',
      () => mapping({ a: variants({ by: 'a', cases: { b: 'c' } }) }),
      'is not a map',
    ],
    ['a case with no schema', () => variants([{ map: {} }]), 'a list of { when: schema, map }'],
    ['variants with no cases', () => variants({ by: 'a', cases: {} }), 'has no cases'],
    ['a request with no versions', () => defineRequest('A', {}), 'at least one version'],
    ['a first entry with no schema', () => defineRequest('A', { 1: { map: {} } }), 'it needs a schema'],
    [
      'a schema that is not a Standard Schema',
      () => defineRequest('A', { 1: { schema: {} } }),
      'a Standard Schema',
    ],
    [
      'a version that is given twice',
      () => defineRequest('A', { 1: { schema: z.any() }, '1.0': {} }),
      'given twice',
    ],
    [
      'an embed that is not a request',
      () => defineRequest('A', { 1: { schema: z.any(), embed: { a: z.any() } } }),
      'a request from defineRequest()',
    ],
  ]) {
    it(`refuses ${mistake} at definition`, () => expect(define).to.throw(message));
  }
});
