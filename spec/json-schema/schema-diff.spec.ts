import { expect } from 'chai';
import { z } from 'zod';
import { getInputJsonSchema } from '../../lib/schema-libraries/input-schema.js';
import { SchemaDiff } from '../../lib/json-schema/compare/schema-diff.js';

const SIGNS = { breaking: '!', changed: '?', additive: '+' };
const described = (schema) => (schema instanceof z.ZodType ? getInputJsonSchema(schema) : schema);

function differences(direction, ...pair) {
  const [older, newer] = pair.map(described);
  return new SchemaDiff(direction, older, newer).compare(older, newer);
}
const summary = (found) =>
  found
    .map(({ verdict, path, message }) => [SIGNS[verdict], path, message].filter(Boolean).join(' '))
    .join('; ');

const [text, number] = [{ type: 'string' }, { type: 'number' }];
const field = (a) => z.object({ a });
const object = (rest) => ({ type: 'object', ...rest });
const pet = (kind, rest = {}) => z.object({ kind: z.literal(kind), ...rest });
const pets = (...cases) => z.discriminatedUnion('kind', cases);
const list = (name, value) => ({
  $ref: `#/$defs/${name}`,
  $defs: { [name]: object({ properties: { value, next: { $ref: `#/$defs/${name}` } } }) },
});

describe('SchemaDiff', () => {
  for (const [name, older, newer] of [
    [
      'annotations',
      text,
      { ...text, title: 'a', description: 'b', examples: ['c'], deprecated: true, $comment: 'd' },
    ],
    ['the order of values', { enum: ['a', 1, 'b'] }, { enum: ['b', 'a', 1] }],
    ['the order of branches', { oneOf: [text, { minLength: 1 }] }, { oneOf: [{ minLength: 1 }, text] }],
    ['the order of keys in a constant', { const: { a: 1, b: 2 } }, { const: { b: 2, a: 1 } }],
    ["a definition's name", list('A', text), list('B', text)],
    ['a definition written out', { not: { $ref: '#/$defs/a' }, $defs: { a: text } }, { not: text }],
    ['a list of types for a union', { type: ['string', 'null'] }, { anyOf: [{ type: 'null' }, text] }],
    ['constants for an enum', { enum: ['a', 'b'] }, { oneOf: [{ const: 'a', title: 'A' }, { const: 'b' }] }],
    [
      'limits split by allOf',
      { ...text, minLength: 1, maxLength: 2 },
      { allOf: [text, { minLength: 1 }, { maxLength: 2 }] },
    ],
    ['an open bound on integers', z.int().min(0), z.int().gt(-1)],
    ['a limit that limits nothing', text, { ...text, minLength: 0, minimum: 3 }],
    ['anyOf for a oneOf of distinct cases', z.union([pet('a'), pet('b')]), pets(pet('a'), pet('b'))],
    ['true for {}', true, {}],
  ]) {
    it(`sees no difference in ${name}`, () => {
      for (const direction of ['input', 'output'])
        expect([
          ...differences(direction, older, newer),
          ...differences(direction, newer, older),
        ]).to.deep.equal([]);
    });
  }

  for (const [title, older, newer, expected] of [
    [
      'lets input use a multipleOf that divides the old one',
      z.number().multipleOf(10),
      z.number().multipleOf(5),
      '+ has multipleOf 5 instead of 10',
    ],
    [
      'lets input use a fractional multipleOf that divides the old one',
      z.number().multipleOf(0.3),
      z.number().multipleOf(0.1),
      '+ has multipleOf 0.1 instead of 0.3',
    ],
    [
      'breaks input on a coarser multipleOf',
      z.number().multipleOf(5),
      z.number().multipleOf(10),
      '! has multipleOf 10 instead of 5',
    ],
    [
      'lets input use a lower, exclusive minimum',
      z.number().min(0),
      z.number().gt(-1),
      '+ has exclusiveMinimum -1 instead of minimum 0',
    ],
    [
      "lets input's exclusive minimum become inclusive",
      z.number().positive(),
      z.number().min(0),
      '+ has minimum 0 instead of exclusiveMinimum 0',
    ],
    [
      'breaks input when a minimum becomes exclusive',
      z.number().min(0),
      z.number().positive(),
      '! has exclusiveMinimum 0 instead of minimum 0',
    ],
    ['lets an input integer become any number', z.int(), z.number(), '+ changes from integer to number'],
    [
      'lets an input enum become a string whose limits all its values satisfy',
      z.enum(['ab', 'ac']),
      z.string().min(2).regex(/^a/),
      '+ now takes any value',
    ],
    [
      'breaks input when an enum becomes a string whose limit refuses one of its values',
      z.enum(['ab', 'c']),
      z.string().min(2),
      '+ now takes any value; ! has minLength 2',
    ],
    [
      'lets an input range become an enum that covers it',
      z.int().min(1).max(2),
      z.literal([1, 2, 3]),
      '+ also takes 3; + has no minimum any more; + has no maximum any more',
    ],
    [
      'lets an input tuple become an array',
      z.tuple([z.string()]),
      z.array(z.string()),
      '+ has no minItems any more; + has no maxItems any more',
    ],
    ['lets an input union gain a case', pets(pet('a')), pets(pet('a'), pet('b')), '+ takes a new case'],
    [
      'lets one case of an input union gain an optional property',
      pets(pet('a'), pet('b')),
      pets(pet('a', { c: z.string().optional() }), pet('b')),
      '+ c is new',
    ],
    [
      'breaks input on another default',
      field(z.boolean().default(true)),
      field(z.boolean().default(false)),
      '! a defaults to false instead of true',
    ],
    [
      'breaks input on a removed default',
      field(z.boolean().default(true)),
      field(z.boolean().optional()),
      '! a no longer defaults to true',
    ],
    [
      'breaks input on a new default',
      field(z.boolean().optional()),
      field(z.boolean().default(true)),
      '! a now defaults to true',
    ],
    [
      'finds a default on either side of nullable',
      field(z.string().default('a').nullable()),
      field(z.string().nullable().default('a')),
      '',
    ],
    [
      "is unsure whether an input enum's values match a new format",
      z.enum(['a@b.co']),
      z.email(),
      '+ now takes any value; ? has format "email"',
    ],
    ['is unsure of input that loses its type', text, {}, '? changes from string to anything'],
    [
      'is unsure of a keyword that it does not know',
      text,
      { ...text, 'x-rule': 1 },
      '? differs in "x-rule", which cannot be compared',
    ],
    [
      'breaks input on a tighter limit in a schema with no type',
      { minLength: 1 },
      { minLength: 2 },
      '! has minLength 2 instead of 1',
    ],
    ['breaks input that now accepts nothing', true, false, '! changes from anything to nothing'],
    [
      'breaks input when one of several multipleOf rules changes',
      { allOf: [{ multipleOf: 2 }, { multipleOf: 3 }] },
      { allOf: [{ multipleOf: 2 }, { multipleOf: 5 }] },
      '! has multipleOf [2,5] instead of [2,3]',
    ],
    [
      'is unsure of a new oneOf branch that overlaps another',
      { oneOf: [number] },
      { oneOf: [number, { type: 'integer' }] },
      '? may fit more than one case of its oneOf; + changes from number to number or integer',
    ],
    [
      'lets input\'s "not" exclude fewer values',
      { ...text, not: { enum: ['a', 'b'] } },
      { ...text, not: { const: 'a' } },
      '+ has not {"const":"a"} instead of {"enum":["a","b"]}',
    ],
    [
      'is unsure of a tighter "then" on input',
      { if: text, then: { minLength: 1 } },
      { if: text, then: { minLength: 2 } },
      '? differs in what "if" demands',
    ],
    [
      'lets input have a looser "then"',
      { if: text, then: { minLength: 2 } },
      { if: text, then: { minLength: 1 } },
      '+ differs in what "if" demands',
    ],
    [
      'is unsure of a wider "contains" that has a maxContains',
      { contains: text, maxContains: 1 },
      { contains: {}, maxContains: 1 },
      '? differs in what "contains" demands',
    ],
    [
      'is unsure of a new dependentRequired',
      object(),
      object({ dependentRequired: { a: ['b'] } }),
      '? differs in what "dependentRequired" demands',
    ],
    [
      'is unsure of a new dependentSchemas',
      object(),
      object({ dependentSchemas: { a: false } }),
      '? differs in what "dependentSchemas" demands',
    ],
    [
      'breaks input on a new propertyNames',
      object(),
      object({ propertyNames: { maxLength: 1 } }),
      '! has propertyNames {"maxLength":1}',
    ],
    [
      'is unsure of removed patternProperties',
      { patternProperties: { a: text }, additionalProperties: false },
      { additionalProperties: false },
      '? * changes from string to nothing',
    ],
    [
      'is unsure of any edit beside unevaluatedProperties',
      { anyOf: [{ properties: { a: true } }, true], unevaluatedProperties: false },
      { anyOf: [true], unevaluatedProperties: false },
      '? differs in what "unevaluatedProperties" demands; ! a is no longer taken',
    ],
    [
      'is unsure of a new property that additionalProperties allowed with another type',
      object({ additionalProperties: text }),
      object({ additionalProperties: text, properties: { a: number } }),
      '+ a is new; ? a changes from string to number',
    ],
    [
      'is unsure of a reference to an anchor whose schema differs',
      { $ref: '#a', $defs: { a: { $anchor: 'a' } } },
      { $ref: '#a', $defs: { a: { $anchor: 'a', ...text } } },
      '? differs in "$ref", which cannot be compared',
    ],
    [
      'gives up on a schema that refers only to itself',
      text,
      { allOf: [{ $ref: '#' }] },
      '? differs, and is too intricate to compare',
    ],
  ]) {
    it(title, () => expect(summary(differences('input', older, newer))).to.equal(expected));
  }

  for (const [title, older, newer, expected] of [
    [
      "breaks output when an enum's value is replaced",
      { enum: ['a', 'b'] },
      { enum: ['a', 'c'] },
      '! is "c" instead of "b"',
    ],
    ['breaks output on another constant', { const: 1 }, { const: 2 }, '! is 2 instead of 1'],
    [
      'is unsure of a new value in an output enum',
      { enum: ['a'] },
      { enum: ['a', 'b'] },
      '? may also be "b"',
    ],
    ['is unsure of an output enum that becomes any string', { enum: ['a'] }, text, '? may now be any value'],
    ['lets an output enum lose a value', { enum: ['a', 'b'] }, { enum: ['a'] }, '+ is no longer ever "b"'],
    [
      'is unsure of a looser bound on output',
      { ...text, maxLength: 1 },
      { ...text, maxLength: 2 },
      '? has maxLength 2 instead of 1',
    ],
    [
      'is unsure of output that loses its pattern',
      { ...text, pattern: 'a' },
      text,
      '? has no pattern any more',
    ],
    ['ignores defaults on output', { ...text, default: 'a' }, { ...text, default: 'b' }, ''],
    ['breaks output that loses its type', text, {}, '! changes from string to anything'],
    ['lets output gain a type', {}, text, '+ changes from anything to string'],
    [
      'is unsure of a new output property where unknown keys were forbidden',
      z.strictObject({}),
      z.strictObject({ a: z.string() }),
      '? a is new, though unknown keys were ruled out',
    ],
  ]) {
    it(title, () => expect(summary(differences('output', older, newer))).to.equal(expected));
  }

  it('says which properties are gone and which are new', () => {
    for (const direction of ['input', 'output']) {
      const found = differences(direction, field(z.string()), z.object({ b: z.string() }));
      expect(found.map(({ path, kind }) => `${path} ${kind}`)).to.deep.equal(['a removed', 'b added']);
    }
  });

  it('reports a difference for each schema of a cycle, whichever is compared first', () => {
    const [post, user] = ['post', 'user'].map((name) => ({ $ref: `#/${name}` }));
    const rootWith = (title) => ({
      post: object({ properties: { user, title } }),
      user: object({ properties: { post } }),
    });
    const diff = new SchemaDiff('output', rootWith(text), rootWith(number));
    expect([post, user].map((each) => summary(diff.compare(each, each)))).to.deep.equal([
      '! title changes from string to number',
      '! post/title changes from string to number',
    ]);
  });

  it('keeps the shortest paths when very many lead to one difference', () => {
    const rootWith = (leaf) => [
      ...Array.from({ length: 40 }, (_, i) =>
        object({ properties: { a: { $ref: `#/${i + 1}` }, b: { $ref: `#/${i + 1}` }, c: { $ref: '#/40' } } }),
      ),
      leaf,
    ];
    const found = new SchemaDiff('output', rootWith(text), rootWith(number)).compare(
      { $ref: '#/0' },
      { $ref: '#/0' },
    );
    expect([found.length, summary(found.slice(0, 1))]).to.deep.equal([
      500,
      '! c changes from string to number',
    ]);
  });

  it('is unsure of a removed default that format 1 recorded, since it may have been computed', () => {
    const [older, newer] = [7, Date.now].map((given) => described(field(z.number().default(given))));
    const found = new SchemaDiff('input', { format: 1 }, {}).compare(older, newer);
    expect(summary(found)).to.equal('? a no longer defaults to 7');
  });
});
