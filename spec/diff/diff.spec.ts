import { expect } from 'chai';
import { z } from 'zod';
import { draw } from '../../lib/index.js';
import { diff } from '../../lib/openapi/index.js';
import { definePresenter, defineRequest } from '../../lib/payloads/index.js';

/** Compares two versions of one route, each given as a contract and route options. */
async function compare(older, newer, [from, to] = [1, 2], openapi = {}) {
  const sides = [
    [from, older],
    [to, newer],
  ];
  const controllers = Object.fromEntries(
    sides.map(([, { route: _, ...contract }], i) => [`c${i}`, { contracts: { act: contract }, act() {} }]),
  );
  const routes = draw({ controllers, openapi }, ({ api, version, post }) =>
    api({ cascade: false }, () =>
      sides.forEach(([label, { route }], i) =>
        version(label, () => post(i ? 'a/:key' : 'a/:id', { to: `/c${i}#act`, ...route })),
      ),
    ),
  );
  return diff(routes, from, to);
}

const summary = ({ differences }) =>
  differences.map(({ breaking, message }) => `${breaking ? '!' : '+'} ${message}`).join(' ');
const taking = (schema) => defineRequest('In', { 1: { schema } });
const giving = (type, options = {}) => ({
  response: definePresenter('Out', ({ field }) => type && field('a', { type, ...options })),
});

const [dog, cat] = ['dog', 'cat'].map((kind) => z.object({ kind: z.literal(kind) }));
function tree(name) {
  const node = z.object({
    name,
    get children() {
      return z.array(node);
    },
  });
  return node;
}

describe('diff', () => {
  for (const [older, newer, expected] of [
    [z.string(), z.string(), ''],
    [undefined, z.string(), '! Request field "a" is new and required.'],
    [undefined, z.string().optional(), '+ Request field "a" is new.'],
    [z.string().optional(), undefined, '! Request field "a" is no longer taken.'],
    [z.string().optional(), z.string(), '! Request field "a" is now required.'],
    [z.string(), z.string().default(''), '+ Request field "a" is now optional.'],
    [z.string().nullable(), z.string(), '! Request field "a" may no longer be null.'],
    [
      z.string(),
      z.union([z.string(), z.boolean()]),
      '+ Request field "a" changes from string to string or boolean.',
    ],
    [z.number(), z.int(), '! Request field "a" changes from number to integer.'],
    [
      z.enum(['x', 'y']),
      z.union([z.literal('y'), z.literal('z')]),
      '! Request field "a" no longer takes "x". + Request field "a" also takes "z".',
    ],
    [z.string(), z.enum(['x']), '! Request field "a" now takes only "x".'],
    [z.enum(['x']), z.string(), '+ Request field "a" now takes any value.'],
    [
      z.string().min(2).max(9),
      z.string().min(1).max(5),
      '+ Request field "a" has minLength 1 instead of 2. ! Request field "a" has maxLength 5 instead of 9.',
    ],
    [
      z.number().max(5),
      z.number().gt(0),
      '! Request field "a" has exclusiveMinimum 0. + Request field "a" has no maximum any more.',
    ],
    [
      z.array(z.object({ b: z.string() })),
      z.array(z.object({ b: z.boolean() })),
      '! Request field "a[]/b" changes from string to boolean.',
    ],
    [z.tuple([z.string()]), z.tuple([z.boolean()]), '! Request field "a[0]" changes from string to boolean.'],
    [
      z.record(z.string(), z.string()),
      z.record(z.string(), z.boolean()),
      '! Request field "a/*" changes from string to boolean.',
    ],
    [
      z.string().regex(/a/).regex(/b/),
      z.string().regex(/a/).regex(/c/),
      '! Request field "a" has pattern ["a","c"] instead of ["a","b"].',
    ],
    [
      z.string().max(9),
      z.string().max(9).and(z.string().max(2)),
      '! Request field "a" has maxLength 2 instead of 9.',
    ],
    [
      z.partialRecord(z.enum(['b']), z.string()),
      z.record(z.enum(['b']), z.string()),
      '! Request field "a/b" is new and required.',
    ],
    [z.object({}), z.strictObject({}), '! Request field "a" now refuses unknown keys.'],
    [z.union([dog, cat]), z.union([cat, dog]), ''],
    [z.union([dog, cat]), dog, '! Request field "a" no longer takes one of its cases.'],
    [dog, z.discriminatedUnion('kind', [cat, dog]), '+ Request field "a" takes a new case.'],
    [
      z.union([dog, cat]),
      z.union([dog, cat.extend({ b: z.string() })]),
      '! Request field "a/b" is new and required.',
    ],
    [dog, dog.and(z.object({ b: z.string() })), '! Request field "a/b" is new and required.'],
    [tree(z.string()), tree(z.string().max(3)), '! Request field "a/name" has maxLength 3.'],
  ]) {
    it(`on input: ${expected || 'nothing'}`, async () => {
      expect(
        summary(await compare(...[older, newer].map((a) => ({ request: taking(z.object(a ? { a } : {})) })))),
      ).to.equal(expected);
    });
  }

  for (const [older, newer, expected] of [
    [giving('string'), giving(), '! Response field "a" is removed.'],
    [giving(), giving('string'), '+ Response field "a" is new.'],
    [giving('integer'), giving('number'), '! Response field "a" changes from integer to number.'],
    [giving('number'), giving('integer'), '+ Response field "a" changes from number to integer.'],
    [
      giving('date'),
      giving('date-time'),
      '! Response field "a" changes its format from "date" to "date-time".',
    ],
    [giving('string'), giving('string', { nullable: true }), '! Response field "a" may now be null.'],
    [giving('string'), giving('string', { if: () => true }), '! Response field "a" may now be missing.'],
    [giving({ enum: ['x'] }), giving({ enum: ['x', 'y'] }), '+ Response field "a" may also be "y".'],
    [giving('string'), { ...giving('string'), list: true }, '! The response changes from object to array.'],
    [giving('string'), { status: 200 }, '! The response no longer has a contract.'],
    [giving('string'), { ...giving('string'), status: 201 }, '! The success status changes from 200 to 201.'],
    [{}, giving('string'), '+ The response now has a contract.'],
    [giving({ enum: ['x'] }), giving('string'), '+ Response field "a" may now be any value.'],
    [
      giving(z.toJSONSchema(tree(z.string()))),
      giving(z.toJSONSchema(tree(z.boolean()))),
      '! Response field "a/name" changes from string to boolean.',
    ],
    [
      { route: { sunset: '2099-01-01' } },
      { route: { sunset: '2098-01-01' } },
      '! The route has its sunset on 2098-01-01, and not on 2099-01-01.',
    ],
    [
      { route: { constraints: { host: 'a' } } },
      { route: { constraints: { host: 'b' } } },
      '! The route is now limited to some hosts or requests.',
    ],
    [{}, { route: { constraints: { key: /a/i } } }, '! Path parameter "id" has x-pattern "/^(?:a)$/i".'],
    [{}, { query: taking(z.object({ q: z.string() })) }, '! Query parameter "q" is new and required.'],
    [{ query: taking(z.object({})) }, {}, '! The input no longer has a contract.'],
    [{}, { route: { constraints: { key: /\d+/ } } }, '! Path parameter "id" has pattern "^(?:\\\\d+)$".'],
    [
      {},
      { route: { constraints: { host: 'a.test' } } },
      '! The route is now limited to some hosts or requests.',
    ],
    [{}, { route: { deprecated: '2026-01-01' } }, '+ The route is deprecated.'],
  ]) {
    it(`on a route: ${expected || 'nothing'}`, async () =>
      expect(summary(await compare(older, newer))).to.equal(expected));
  }

  it('counts new credentials as breaking, and not dropped ones', async () => {
    const options = (guarded) => ({
      securitySchemes: { key: { type: 'apiKey' } },
      security: ({ version }) => (version === guarded ? [{ key: [] }] : []),
    });
    expect([
      summary(await compare({}, {}, [1, 2], options('2'))),
      summary(await compare({}, {}, [1, 2], options('1'))),
    ]).to.deep.equal(['! The route needs other credentials.', '']);
  });

  it('recommends the next semantic version, which a date does not have', async () => {
    const results = await Promise.all(
      [
        [giving(), ['2.9', 3]],
        [giving('string', { optional: true }), ['2024-01', '2024-02']],
      ].map(([newer, labels]) => compare(giving('string'), newer, labels)),
    );
    results.push(await compare(giving(), giving('string'), ['2.9.1', 3]), await compare({}, {}));
    expect(results.map(({ bump, nextVersion }) => `${bump} ${nextVersion}`)).to.deep.equal([
      'major 3.0.0',
      'major null',
      'minor 2.10.0',
      'none null',
    ]);
  });
});
