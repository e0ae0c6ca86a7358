import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { Fingerprints } from '../../lib/snapshots/fingerprints/fingerprints.js';
import { readHiddenRules } from '../../lib/schema-libraries/rules/hidden-rules.js';
import { diffHiddenRules } from '../../lib/diff/hidden-rules-diff.js';

const readRules = (schema) => readHiddenRules(schema, new Fingerprints().compute);
const [short, long] = [(text) => text.length < 3, (text) => text.length > 3];
const text = z.string();
const piped = (...actions) => v.pipe(v.string(), ...actions);
const described = (a) => toStandardJsonSchema(v.object({ a }));
const pet = (kind, name) => z.object({ kind: z.literal(kind), name });
const pets = (...cases) => z.discriminatedUnion('kind', cases);

describe('readHiddenRules', () => {
  it('lists the rules of each path, in order', () => {
    const schema = z.object({
      tags: z.array(text.trim().refine(short)),
      address: z.object({ 'a/b': text.regex(/a/gi), at: z.coerce.date().default(() => new Date()) }),
    });
    expect(readRules(schema)).to.deep.equal({
      '': [],
      address: [],
      'address/at': ['coerce', 'type date', 'default computed'],
      'address/a~1b': ['flags /a/i'],
      tags: [],
      'tags[]': ['overwrite trim', `refine ${new Fingerprints().compute(short)}`],
    });
  });

  it('terminates on a schema that contains itself, or creates new ones without end', () => {
    const node = z.object({ name: text.trim(), next: z.lazy(() => node) });
    expect(readRules(node)).to.deep.equal({ '': [], name: ['overwrite trim'], next: [] });
    const endless = () => z.object({ next: z.lazy(endless) });
    expect(Object.values(readRules(endless())).flat()).to.deep.equal(['opaque']);
  });

  it('marks a schema as opaque if its library is unknown and offers no JSON Schema', () => {
    const schema = { '~standard': { version: 1, vendor: 'own', validate: (value) => ({ value }) } };
    expect(readRules(schema)).to.deep.equal({ '': ['opaque'] });
  });

  it('returns the same rules whenever a limit is taken from the clock', () => {
    const rulesAt = (time) => readRules(z.coerce.date().max(new Date(time)));
    const hour = 3_600_000;
    // Odd milliseconds, at a moment when this process was running.
    const now = Math.floor(Date.now() / 10) * 10 - 5;
    for (const offset of [0, 90_000, -721 * hour, 8766 * hour])
      expect(rulesAt(now + offset)[''].at(-1)).to.equal('max computed');
  });

  it('keeps the value of a fixed limit that has milliseconds', () => {
    // A month ahead, and half an hour from any time of day at which this process ran.
    const limit = new Date(Math.floor(Date.now() / 1000) * 1000 + 720.5 * 3_600_000 + 456);
    expect(readRules(z.date().max(limit))['']).to.deep.equal(['type date', `max ${limit.toJSON()}`]);
  });

  it('keeps the value of a limit that a snapshot holds, however near it is', () => {
    const limit = new Date();
    const rules = readHiddenRules(z.date().max(limit), String, { isRecordedDate: () => true });
    expect(rules['']).to.deep.equal(['type date', `max ${limit.toJSON()}`]);
  });
});

describe('diffHiddenRules', () => {
  for (const [name, older, newer, expected] of [
    ['a new message', text.refine(short, 'a'), text.refine(short, 'b'), ''],
    ['what JSON Schema already expresses', text.min(1), z.email().max(9).describe('a').default('a'), ''],
    ['refinements in another order', text.refine(short).refine(long), text.refine(long).refine(short), ''],
    ['a new refinement', text, text.refine(short), 'changed'],
    ['a new superRefine', text, text.superRefine(() => {}), 'changed'],
    ['an edited refinement', text.refine(long), text.refine(short), 'changed'],
    ['a lost refinement', text.refine(short), text, 'additive'],
    ['a new transform', text, text.transform(short), 'changed'],
    ['a lost transform', text.transform(short), text, 'changed'],
    [
      'a default after a transform',
      text.transform(short).default(true),
      text.transform(short).default(false),
      'changed',
    ],
    ['a trim moved', text.trim().refine(short), text.refine(short).trim(), 'changed'],
    ['a new pipe', text, text.pipe(z.email()), 'changed'],
    ['a tighter pipe', text.pipe(z.coerce.number().min(1)), text.pipe(z.coerce.number().min(2)), 'changed'],
    ['a looser pipe', text.pipe(z.coerce.number().min(2)), text.pipe(z.coerce.number().min(1)), 'additive'],
    ['new coercion', z.number(), z.coerce.number(), 'additive'],
    ['lost coercion', z.coerce.number(), z.number(), 'changed'],
    ['a date no longer coerced', z.coerce.date(), z.date(), 'breaking'],
    ['a later first date', z.coerce.date().min(new Date(0)), z.coerce.date().min(new Date(1000)), 'breaking'],
    ['a higher bigint', z.coerce.bigint().max(1n), z.coerce.bigint().max(2n), 'additive'],
    ['a lost flag', text.regex(/a/i), text.regex(/a/), 'changed'],
    ['a pattern that now ignores case', text.regex(/a/), text.regex(/a/i), 'additive'],
    ['a negated pattern that now ignores case', text.regex(/[^a]/), text.regex(/[^a]/i), 'changed'],
    [
      'a new optional key in Valibot',
      v.object({}),
      v.object({ a: v.optional(v.array(v.string())) }),
      'additive',
    ],
    ['a lost key in Valibot', v.object({ a: v.optional(v.string()) }), v.object({}), 'changed'],
    ['a trim moved across a limit', text.min(1).trim(), text.trim().min(1), 'changed'],
    ['a limit moved before a trim', text.trim().max(1), text.max(1).trim(), 'changed'],
    ['another normal form', text.normalize(), text.normalize('NFKC'), 'changed'],
    ['another default for a bigint', z.coerce.bigint().default(1n), z.coerce.bigint().default(2n), 'changed'],
    [
      'a second pattern in Valibot',
      described(piped(v.regex(/a/), v.regex(/b/))),
      described(piped(v.regex(/a/), v.regex(/c/))),
      'changed',
    ],
    [
      'a limit after a trim in Valibot',
      described(piped(v.trim(), v.maxLength(1))),
      described(piped(v.trim(), v.maxLength(2))),
      '',
    ],
    ['a lost catch', text.catch('a'), text, 'changed'],
    ['a newly required protocol', z.url(), z.url({ protocol: /^https$/ }), 'changed'],
    ['unknown keys dropped', z.looseObject({}), z.object({}), 'changed'],
    [
      'cases in another order',
      pets(pet('a', text.trim()), pet('b', text.refine(short))),
      pets(pet('b', text.refine(short)), pet('a', text.trim())),
      '',
    ],
    [
      'a rule moved to another case',
      pets(pet('a', text.trim()), pet('b', text)),
      pets(pet('a', text), pet('b', text.trim())),
      'changed',
    ],
    ['a new refinement in Zod Mini', mini.string(), mini.string().check(mini.refine(short)), 'changed'],
    ['a new limit in Zod 3', z3.object({ a: z3.string() }), z3.object({ a: z3.string().max(1) }), 'changed'],
    ['a new message in Zod 3', z3.string().max(1, 'a'), z3.string().max(1, 'b'), ''],
    ['another default in Zod 3', z3.string().default('a'), z3.string().default('b'), 'changed'],
    ['another type in Valibot', v.object({ a: v.string() }), v.object({ a: v.number() }), 'changed'],
    ['a higher limit in Valibot', piped(v.maxLength(1)), piped(v.maxLength(2)), 'additive'],
    ['a higher minimum in Valibot', piped(v.minLength(1)), piped(v.minLength(2)), 'changed'],
    ['another limit in Valibot', piped(v.maxLength(1)), piped(v.maxBytes(2)), 'changed'],
    ['a lower limit in Valibot', piped(v.maxLength(2)), piped(v.maxLength(1)), 'changed'],
    ['a new message in Valibot', piped(v.maxLength(2, 'a')), piped(v.maxLength(2, 'b'), v.title('c')), ''],
    [
      'a key now required in Valibot',
      v.object({ a: v.optional(v.string()) }),
      v.object({ a: v.string() }),
      'changed',
    ],
    ['a new value in Valibot', v.picklist(['a']), v.picklist(['b', 'a']), 'additive'],
    ['a described limit in Valibot', described(piped()), described(piped(v.maxLength(1))), ''],
    ['a check in described Valibot', described(piped()), described(piped(v.check(short))), 'changed'],
    [
      'a new check at the root of a described Valibot schema',
      toStandardJsonSchema(v.string()),
      toStandardJsonSchema(piped(v.trim(), v.check(short))),
      'changed',
    ],
  ]) {
    it(expected ? `reports ${name} as ${expected}` : `ignores ${name}`, () => {
      const verdicts = diffHiddenRules(readRules(older), readRules(newer)).map(({ verdict }) => verdict);
      expect([...new Set(verdicts)].join()).to.equal(expected);
    });
  }

  it('names the path and the rule', () => {
    expect(diffHiddenRules({}, readRules(z.object({ a: z.array(text.refine(short)) })))).to.deep.equal([
      { path: 'a[]', verdict: 'changed', breaking: false, message: 'gains a refinement' },
    ]);
  });
});
