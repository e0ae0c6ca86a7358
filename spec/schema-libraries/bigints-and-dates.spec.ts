import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod3';
import { change, defineRequest, variants } from '../../lib/payloads/index.js';
import { serve } from '../support/serve.js';

const define = (schema, rest = {}) => defineRequest('Any', { 1: { schema, ...rest } });
const valibot = toStandardJsonSchema;
const ISO = '2026-01-31T09:30:00Z';
const DATE = new Date(ISO);
const TOO_LARGE = 'Too large to be exact as a JSON number. Send it as a string of digits';

describe('a bigint or a date in JSON', () => {
  const Tree = z.object({
    id: z.int64(),
    get children() {
      return z.array(Tree).optional();
    },
  });
  const Chain = v.object({ at: v.date(), next: v.optional(v.lazy(() => Chain)) });
  const Tagged = z.discriminatedUnion('is', [
    z.object({ is: z.literal('text'), id: z.string() }),
    z.object({ is: z.literal('big'), id: z.bigint() }),
  ]);

  for (const [name, schema, sent, expected] of [
    ['an integer', z.bigint(), 5, 5n],
    ['digits', z.uint64(), '18446744073709551615', 18446744073709551615n],
    ['a literal', z.literal(5n), 5, 5n],
    ['a date with an offset', z.date(), '2026-01-31t10:30:00+01:00', DATE],
    ['a leap day', z.instanceof(Date), '2024-02-29T00:00:00Z', new Date('2024-02-29')],
    ['a tuple', z.tuple([z.string(), z.date().nullable()], z.int64()), [ISO, ISO, '-1'], [ISO, DATE, -1n]],
    ['a record', z.record(z.string(), z.array(z.date().optional())), { a: [ISO] }, { a: [DATE] }],
    ['a recursive schema', Tree, { id: 1, children: [{ id: '2' }] }, { id: 1n, children: [{ id: 2n }] }],
    [
      'an intersection',
      z.object({ a: z.date() }).and(z.object({ b: z.int64() })),
      { a: ISO, b: 1 },
      { a: DATE, b: 1n },
    ],
    [
      'a discriminated union',
      z.array(Tagged),
      [
        { is: 'big', id: '1' },
        { is: 'text', id: '1' },
      ],
      [
        { is: 'big', id: 1n },
        { is: 'text', id: '1' },
      ],
    ],
    ['a union whose string option refuses it', z.union([z.email(), z.date()]), ISO, DATE],
    [
      'a union that takes it as it is',
      z.array(z.union([z.bigint(), z.string(), z.number()])),
      ['5', 5],
      ['5', 5],
    ],
    ['the result of preprocessing', z.preprocess((text: string) => text.trim(), z.date()), ` ${ISO}`, DATE],
    ['a schema with a fallback', z.bigint().catch(0n), '5', 5n],
    ["Valibot's bigint", valibot(v.array(v.pipe(v.bigint(), v.minValue(1n)))), [1, '2'], [1n, 2n]],
    [
      "Valibot's union with a pattern",
      valibot(v.array(v.union([v.pipe(v.string(), v.regex(/^0/)), v.bigint()]))),
      ['01', '1'],
      ['01', 1n],
    ],
    ["Valibot's date", valibot(Chain), { at: ISO, next: { at: ISO } }, { at: DATE, next: { at: DATE } }],
    [
      "Valibot's timestamp, which stays text",
      valibot(v.tuple([v.pipe(v.string(), v.isoTimestamp()), v.date()])),
      [ISO, ISO],
      [ISO, DATE],
    ],
  ]) {
    it(`is converted as the schema needs, given ${name}`, async () =>
      expect(await define(schema).process(sent, 1)).to.deep.equal(expected));
  }

  it('is converted in an embed and for a case, and the input stays as it was', async () => {
    const Event = z.object({ at: z.date() });
    const event = define(Event, { map: { '': variants([{ when: Event, map: { at: 'time' } }]) } });
    const sent = Object.freeze({ all: Object.freeze([Object.freeze({ at: ISO })]) });
    const request = define(z3.object({}), { embed: { 'all[]': event } });
    expect(await request.process(sent, 1)).to.deep.equal({ all: [{ time: DATE }] });
  });

  for (const [name, schema] of [
    ['z.bigint()', z.object({ id: z.bigint() })],
    ['z.coerce.bigint()', z.object({ id: z.coerce.bigint().transform(String) })],
    ['a union', z.object({ id: z.union([z.int(), z.coerce.bigint()]) })],
    ['a pipe', z.object({ id: z.number().pipe(z.coerce.bigint()) })],
    ['preprocessing', z.object({ id: z.preprocess((id) => id, z.int64()) })],
    ['a transform', z.object({ id: z.number().transform(BigInt) })],
    ['Zod Mini', mini.object({ id: mini.coerce.bigint() })],
    ['Zod 3', z3.object({ id: z3.coerce.bigint().transform(String) })],
    ['v.bigint()', valibot(v.object({ id: v.bigint() }))],
    ['v.toBigint()', v.object({ id: v.pipe(v.number(), v.toBigint()) })],
  ]) {
    it(`is never made from a number that may have been rounded, by ${name}`, async () => {
      for (const id of [2 ** 53, -1e21])
        expect((await define(schema).safeProcess({ id }, 1)).errors).to.deep.equal([
          { pointer: '#/id', detail: TOO_LARGE },
        ]);
    });
  }

  it('is never made from such a number by an upgrade', async () => {
    const request = defineRequest('Any', {
      1: { schema: z.object({ id: z.number() }) },
      2: { upgrade: ({ id }) => ({ order: BigInt(id) }) },
    });
    expect((await request.safeProcess({ id: 1e21 }, 1)).errors).to.deep.equal([
      { pointer: '#/id', detail: TOO_LARGE },
    ]);
  });

  it('is never made from such a number by a change', async () => {
    const changes = change({ description: 'Ids are text.', request: ({ id }) => ({ order: String(id) }) });
    const contract = { request: define(z.object({ order: z.bigint() })) };
    const send = await serve(({ version, post }) => {
      version(1, () =>
        post('a', { contract, to: (ctx) => void (ctx.body = String(ctx.state.input.body.order)) }),
      );
      version(2, { changes });
    });
    const post = (id) => send('POST /a', { 'content-type': 'application/json' }, `{"id":${id}}`);
    expect((await post('9007199254740991')).text).to.equal('9007199254740991');
    for (const id of ['9007199254740993', '12345678901234567891', '1e17'])
      expect((await post(id)).json.errors).to.deep.equal([{ pointer: '#/id', detail: TOO_LARGE }]);
  });

  it('may stand beside a large number that stays a number', async () => {
    const request = define(z.object({ id: z.bigint(), size: z.number() }));
    const id = 10n ** 21n;
    expect(await request.process({ id: String(id), size: 1e21 }, 1)).to.deep.equal({ id, size: 1e21 });
  });

  it('is refused if it is no integer', async () => {
    for (const sent of [1.5, '', ' 1', '0x10', '1e3'])
      expect((await define(z.bigint()).safeProcess(sent, 1)).errors).to.deep.equal([
        { pointer: '#', detail: 'Expected an integer, or a string of digits' },
      ]);
  });

  it('is refused on a day that does not exist', async () => {
    for (const schema of [z.date(), z.coerce.date(), z3.coerce.date(), valibot(v.date())])
      for (const sent of ['2026-02-30T00:00:00Z', '2026-04-31', '2100-02-29T00:00:00Z'])
        expect((await define(schema).safeProcess(sent, 1)).errors[0].detail).to.contain(
          'date and time that exist',
        );
  });

  it("is refused with the app's own message, if it has one", async () =>
    expect((await define(z.date('When?')).safeProcess('soon', 1)).errors[0].detail).to.equal('When?'));
});
