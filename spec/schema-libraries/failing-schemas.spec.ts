import { setTimeout as sleep } from 'node:timers/promises';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { z as zodV3 } from 'zod/v3';
import { z as zod3 } from 'zod3';
import { defineRequest, variants } from '../../lib/payloads/index.js';
import { readHiddenRules } from '../../lib/schema-libraries/rules/hidden-rules.js';
import { Fingerprints } from '../../lib/snapshots/fingerprints/fingerprints.js';
import { unhandledDuring } from '../support/unhandled.js';

const define = (schema, rest = {}) => defineRequest('Any', { 1: { schema, ...rest } });
const rejects = () => Promise.reject(new Error('down'));
const rejectsLater = () => sleep(2).then(rejects);
const throws = () => {
  throw new Error('down');
};

async function expectOneFailure(uses) {
  const outcomes = [];
  const unhandled = await unhandledDuring(async () => {
    for (const [request, input] of uses)
      outcomes.push(await request.process(input, 1).catch(({ message }) => message));
  });
  expect({ outcomes, unhandled }).to.deep.equal({ outcomes: uses.map(() => 'down'), unhandled: [] });
}

for (const [library, zod] of [
  ['Zod 3', zod3],
  ['zod/v3', zodV3],
  ['Zod 4', z],
] as [string, typeof z][]) {
  describe(`a schema of ${library}`, () => {
    const text = zod.string();
    const pair = { a: 'x', b: 'y' };
    const failing = [
      text.refine(rejectsLater),
      text.refine(rejects),
      text.transform(throws),
      zod.preprocess(throws, text),
      text.pipe(text.transform(rejects)),
    ];

    for (const [name, combine, input] of [
      ['an object', (a, b) => zod.object({ a, b }), pair],
      ['a catchall', (a, b) => zod.object({ a }).catchall(b), pair],
      ['an array', (a, b) => zod.array(zod.object({ a, b })), [pair, pair]],
      ['a record', (a, b) => zod.record(text, zod.object({ a, b })), { c: pair, d: pair }],
      ['a tuple', (a, b) => zod.tuple([a, b]), ['x', 'y']],
      ['a union', (a, b) => zod.union([a, b]), 'x'],
      ['a union of one', (a, b) => zod.union([zod.object({ a, b })]), pair],
      [
        'a discriminated union',
        (a, b) => zod.discriminatedUnion('is', [zod.object({ is: zod.literal(1), a, b })]),
        { is: 1, ...pair },
      ],
      ['an intersection', (a, b) => zod.intersection(a, b), 'x'],
      ['a lazy schema', (a, b) => zod.lazy(() => zod.object({ a: a.optional(), b: b.optional() })), pair],
    ]) {
      it(`leaves no rejection unhandled when two functions fail in ${name}`, () =>
        expectOneFailure(failing.flatMap((a) => failing.map((b) => [define(combine(a, b)), input]))));
    }

    it('leaves none unhandled in a case, an embed or a property', () => {
      const schema = zod.object({ a: failing[0], b: failing[1] });
      return expectOneFailure([
        [define(z.any(), { map: { '': variants([{ when: schema }, { when: schema }]) } }), pair],
        [define(z.object({}), { embed: { 'all[]': define(schema) } }), { all: [pair] }],
        [define(zod.object({ schema })).property('schema'), pair],
      ]);
    });

    it('stops at the option of a union that matches', async () => {
      const schema = zod.union([zod.literal('all').transform(() => []), text.transform(throws)]);
      expect(await define(schema).process('all', 1)).to.deep.equal([]);
    });

    it("runs a refinement once when its schema is both a union's option and a case", async () => {
      let calls = 0;
      const Card = zod.object({ card: text.refine(async () => ++calls === 1) });
      const Bank = zod.object({ iban: text });
      const map = { '': variants([{ when: Card, map: { card: 'token' } }, { when: Bank }]) };
      const request = define(zod.union([Card, Bank]), { map });
      expect(await request.process({ card: 'a' }, 1)).to.deep.equal({ token: 'a' });
    });

    it('behaves as before when the app parses with it, and keeps its rules', async () => {
      const schema = zod.object({
        id: zod.coerce.bigint(),
        name: text.superRefine(() => {}),
        page: zod.preprocess((page) => page, zod.number()),
      });
      const rules = readHiddenRules(schema, new Fingerprints().compute);
      await define(schema).process({ id: 1, name: 'a', page: 1 }, 1);
      expect(schema.parse({ id: 1e21, name: 'a', page: 1 }).id).to.equal(10n ** 21n);
      expect(readHiddenRules(schema, new Fingerprints().compute)).to.deep.equal(rules);
    });
  });
}

describe('a schema of Valibot', () => {
  const waiting = () => v.pipeAsync(v.string(), v.checkAsync(rejectsLater));
  const throwing = () => v.pipe(v.string(), v.transform(throws));

  for (const [name, build, input] of [
    ['an object', () => v.objectAsync({ a: waiting(), b: throwing() }), { a: 'x', b: 'y' }],
    ['an intersection', () => v.intersectAsync([waiting(), throwing()]), 'x'],
    ['a record', () => v.recordAsync(waiting(), throwing()), { a: 'x' }],
    ['a lazy schema', () => v.lazyAsync(() => v.intersectAsync([waiting(), throwing()])), 'x'],
    [
      'an async transform that nothing awaits',
      () =>
        v.tuple([
          v.pipe(
            v.string(),
            v.transform(async () => rejects()),
          ),
          throwing(),
        ]),
      ['x', 'y'],
    ],
  ]) {
    it(`leaves no rejection unhandled when two functions fail in ${name}`, () =>
      expectOneFailure([
        [define(build()), input],
        [define(toStandardJsonSchema(build())), input],
      ]));
  }

  it('keeps its rules once it has been used', async () => {
    const name = v.pipeAsync(
      v.string(),
      v.checkAsync(async () => true),
    );
    const schema = toStandardJsonSchema(v.objectAsync({ name, next: v.lazy(() => v.date()) }));
    const rules = readHiddenRules(schema, new Fingerprints().compute);
    await define(schema).safeProcess({ name: 'a' }, 1);
    expect(readHiddenRules(schema, new Fingerprints().compute)).to.deep.equal(rules);
  });
});

describe('an ArkType schema', () => {
  it('leaves no rejection unhandled when a morph is async', async () => {
    const request = define(type({ name: type('string').pipe(rejects) }));
    expect(await unhandledDuring(() => request.process({ name: 'a' }, 1))).to.eql([]);
  });
});
