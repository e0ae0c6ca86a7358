import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'chai';
import fc from 'fast-check';
import { SchemaDiff } from '../../lib/json-schema/compare/schema-diff.js';
import { holds } from '../support/property.js';

const KEYS = ['a', 'b', 'ab', 'c'];
const NUMBERS = [-2, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 4, 6];
const SCALARS = [null, true, false, '', 'a', 'b', 'ab', 'ba', 'abc', ...NUMBERS];
const TYPES = ['string', 'number', 'integer', 'boolean', 'null', 'array', 'object'];
const PATTERNS = ['^a', 'b$', 'b', '^.$'];
const FAMILIES = {
  string: ['minLength', 'maxLength', 'pattern'],
  number: ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  array: [
    'items',
    'items',
    'prefixItems',
    'minItems',
    'maxItems',
    'uniqueItems',
    'contains',
    'minContains',
    'maxContains',
    'unevaluatedItems',
  ],
  object: [
    'properties',
    'properties',
    'properties',
    'required',
    'required',
    'additionalProperties',
    'patternProperties',
    'propertyNames',
    'minProperties',
    'maxProperties',
    'dependentRequired',
    'dependentSchemas',
    'unevaluatedProperties',
  ],
};
const GENERAL = ['type', 'enum', 'const', 'allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else', '$ref'];

/** Makes schemas and values from one stream of numbers. */
function createGenerator(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat(1e6)), { seed, numRuns: 997 });
  let drawn = 0;
  const below = (count) =>
    (numbers[drawn % 997] + Math.floor(drawn++ / 997) * numbers[(drawn * 7) % 997]) % count;
  const pick = (list) => list[below(list.length)];
  const some = (make, most = 2) => Array.from({ length: 1 + below(most) }, make);
  const distinct = (list, most) => [...new Set(some(() => pick(list), most))];
  const keyed = (keys, make) => Object.fromEntries(distinct(keys, 3).map((key) => [key, make()]));
  const value = (depth = 2) => {
    const kind = depth > 0 ? below(5) : 0;
    return kind === 0
      ? pick(SCALARS)
      : kind < 3
        ? some(() => value(depth - 1 - below(2)), 3)
        : keyed(KEYS, () => value(depth - 1 - below(2)));
  };

  // A reference appears only inside a property or an item, or outside the definitions, so that none loops on one value.
  function keywordValue(keyword, depth, family, mayRefer) {
    const beside = () => schema(depth - 1, family, mayRefer);
    const child = () => schema(depth - 1, undefined, true);
    if (/^(?:min|max)[A-Z]/.test(keyword)) return below(4);
    if (/imum$/.test(keyword)) return pick(NUMBERS);
    if (/Of$/.test(keyword) && keyword !== 'multipleOf') return some(beside, 3);
    const makers = {
      type: () => (below(2) ? pick(TYPES) : distinct(TYPES, 3)),
      enum: () => distinct([...SCALARS, [1], { a: 1 }], 4),
      const: () => value(below(4) ? 0 : 1),
      pattern: () => pick(PATTERNS),
      multipleOf: () => pick([0.5, 1, 1.5, 2, 3]),
      uniqueItems: () => below(3) > 0,
      required: () => distinct(KEYS),
      prefixItems: () => some(child),
      properties: () => keyed(KEYS, child),
      patternProperties: () => keyed(PATTERNS, child),
      propertyNames: () => schema(depth - 1, 'string', false),
      dependentRequired: () => keyed(KEYS, () => distinct(KEYS)),
      dependentSchemas: () => keyed(KEYS, beside),
      $ref: () => (mayRefer ? pick(['#/$defs/x', '#/$defs/y']) : undefined),
    };
    return (makers[keyword] ?? (GENERAL.includes(keyword) ? beside : child))();
  }

  function addKeyword(
    target,
    depth,
    family,
    mayRefer,
    keyword = pick(below(3) ? FAMILIES[family] : GENERAL),
  ) {
    const made = keywordValue(keyword, depth, family, mayRefer);
    if (made !== undefined) target[keyword] = made;
    if (keyword === 'if') target[pick(['then', 'else'])] = schema(depth - 1, family, mayRefer);
  }

  const made = [];
  function schema(depth, family = pick(['string', 'number', 'array', 'object', 'object']), mayRefer = true) {
    if (depth < 0 || below(10) === 0)
      return pick([true, false, {}, { type: pick(TYPES) }, { const: pick(SCALARS) }]);
    if (mayRefer && below(8) === 0) return { $ref: pick(['#/$defs/x', '#/$defs/y']) };
    const result = below(2) ? { type: family === 'number' ? pick(['number', 'integer']) : family } : {};
    some(() => addKeyword(result, depth, family, mayRefer), 3);
    made.push({ result, family, mayRefer });
    return result;
  }

  /** Edits one of the schemas made so far, in place. */
  function mutate() {
    if (made.length === 0) return;
    const { result, family, mayRefer } = pick(made);
    const keyword = pick(
      Object.keys(result)
        .filter((key) => key !== '$defs')
        .concat('type'),
    );
    const held = result[keyword];
    const edit = below(5);
    if (edit === 0) delete result[keyword];
    else if (edit === 1) addKeyword(result, 1, family, mayRefer);
    else if (edit === 2 && Array.isArray(held) && held.length > 1) held.splice(below(held.length), 1);
    else if (edit === 2 && 'anyOf' in result) result.oneOf = result.anyOf.splice(0, Infinity, true);
    else if (edit === 3 && /Of$|^prefix/.test(keyword) && Array.isArray(held))
      held.push(schema(0, family, mayRefer));
    else if (edit === 3 && /^(?:properties|patternP|dependent)/.test(keyword))
      Object.assign(held, keywordValue(keyword, 1, family, mayRefer));
    else addKeyword(result, 1, family, mayRefer, keyword);
  }
  return { schema, mutate, value, below };
}

const FLAT = [
  ...SCALARS,
  [],
  {},
  ...SCALARS.flatMap((each) => [[each], [each, each], ...KEYS.map((key) => ({ [key]: each }))]),
];
const VALUES = [
  ...FLAT,
  ...[1, 2, 3, 4].flatMap((seed) => Array.from({ length: 500 }, createGenerator(seed).value.bind(null, 3))),
];

const ajv = new Ajv2020({ strict: false, validateSchema: false, allErrors: true, code: { optimize: false } });
function passing(schema) {
  const validate = ajv.compile(schema);
  ajv.removeSchema(schema);
  try {
    return VALUES.map((value) => validate(value));
  } catch {
    // Ajv's own code fails on some schemas that mix patternProperties with conditions.
    return undefined;
  }
}

const hasKey = (value, keys) =>
  typeof value === 'object' &&
  value !== null &&
  Object.entries(value).some(([key, each]) => keys.includes(key) || hasKey(each, keys));

describe('SchemaDiff, with Ajv as the judge', () => {
  it('never calls a pair safe when one side may send what the other refuses', async () => {
    let [witnessed, safe] = [0, 0];
    await holds(200, [fc.noShrink(fc.noBias(fc.integer()))], (seed) => {
      const { schema, mutate, below } = createGenerator(seed);
      const body = schema(1 + below(2));
      const refers = JSON.stringify(body).includes('$ref');
      const $defs = { x: refers && schema(1, undefined, false), y: refers && schema(0, undefined, false) };
      const rooted = () => structuredClone({ allOf: [body], $defs });
      const first = rooted();
      do mutate();
      while (below(3) === 0);
      const pair = [first, rooted()];
      const results = pair.map(passing);
      if (results.includes(undefined)) return;

      for (const [direction, from] of ['input', 'output'].flatMap((each) => [
        [each, 0],
        [each, 1],
      ])) {
        const [older, newer] = [pair[from], pair[1 - from]];
        const found = new SchemaDiff(direction, older, newer).compare(older, newer);
        const sent = direction === 'input' ? from : 1 - from;
        const excused = found
          .filter(({ kind }) => direction === 'input' && kind === 'added')
          .map(({ path }) => path.split('/').at(-1));
        const witness = VALUES.findIndex(
          (value, i) => results[sent][i] && !results[1 - sent][i] && !hasKey(value, excused),
        );
        const isSafe = found.every(({ verdict }) => verdict === 'additive');
        if (witness >= 0) witnessed++;
        if (isSafe) safe++;
        if (isSafe)
          expect(witness, JSON.stringify({ direction, older, newer, value: VALUES[witness] })).to.equal(-1);
      }
    });
    expect(Math.min(witnessed, safe)).to.be.above(100);
  });
});
