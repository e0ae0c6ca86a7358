import { inspect } from 'node:util';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { defineRequest, variants } from '../../../lib/payloads/index.js';
import { serve } from '../../support/serve.js';

const define = (schema, rest = {}) => defineRequest('In', { 1: { schema, ...rest } });
const split = (value) => (typeof value === 'string' ? value.split(',') : value);
const blank = (value) => (value === '' ? undefined : value);

/** Returns a sender for each of query, form and multipart. A sender returns the action's input, or else the validation issues. */
async function start(request) {
  let input;
  const keep = (part) => (ctx) => {
    input = ctx.state.input[part];
    ctx.status = 204;
  };
  const send = await serve(
    ({ api, version, get, post }) =>
      api({ namespace: '', versionFrom: { query: 'v' } }, () => {
        version(1);
        get('in', { contract: { query: request }, to: keep('query') });
        post('in', { contract: { request }, to: keep('body') });
      }),
    { body: { multipart: true } },
  );
  const finish = ({ status, json }) => (status === 204 ? input : (json.errors ?? status));
  const post = async (type, body) => finish(await send('POST /in', { 'content-type': type }, body));
  const toPart = ([name, value]) =>
    `--x\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;
  return {
    query: async (text) => finish(await send(`GET /in?${encodeURI(text)}`)),
    form: (text) => post('application/x-www-form-urlencoded', text),
    multipart: (text) =>
      post(
        'multipart/form-data; boundary=x',
        `${[...new URLSearchParams(text)].map(toPart).join('')}--x--\r\n`,
      ),
  };
}

describe('a parameter of a query or a form', () => {
  const commas = z.preprocess(split, z.array(z.string()));
  const Tagged = z.discriminatedUnion('is', [
    z.object({ is: z.literal('text'), id: z.string() }),
    z.object({ is: z.literal('count'), id: z.number() }),
  ]);

  for (const [type, x, sent, expected] of [
    ['a comma list', commas, 'x=a,b', ['a', 'b']],
    ['a comma list of numbers', z.preprocess(split, z.array(z.int())), 'x=1,2', [1, 2]],
    [
      'a nested comma list',
      z.object({ in: commas, n: z.int() }),
      'x[in]=a,b&x[n]=1',
      { in: ['a', 'b'], n: 1 },
    ],
    ['a number that may be blank', z.preprocess(blank, z.number().optional()), 'x=2', 2],
    ['a number that may be blank', z.preprocess(blank, z.number().optional()), 'x=', undefined],
    ['a coerced boolean', z.coerce.boolean(), 'x=false', false],
    ['a coerced boolean', z.coerce.boolean(), 'x=yes', true],
    [
      'a number that is capped',
      z.preprocess((n) => (typeof n === 'number' ? Math.min(n, 100) : n), z.number()),
      'x=500',
      100,
    ],
    [
      'a list that is put in lower case',
      z.preprocess(
        (list) => (Array.isArray(list) ? list.map((each) => each.toLowerCase()) : list),
        z.array(z.enum(['a'])),
      ),
      'x=A',
      ['a'],
    ],
    ['a coerced number', z.coerce.number(), 'x=01', 1],
    ['a stringbool', z.stringbool(), 'x=false', false],
    ['a pipe from text', z.string().transform(Number).pipe(z.number()), 'x=2', 2],
    ['a number with a fallback', z.number().catch(1), 'x=2', 2],
    ['a number or a string', z.union([z.number(), z.string()]), 'x=2', '2'],
    ['a number or a word', z.union([z.literal('all'), z.number()]), 'x=2', 2],
    ['an array or a comma list', z.union([z.array(z.string()), commas]), 'x=a,b', ['a', 'b']],
    [
      'a boolean or a preprocessed number',
      z.union([z.preprocess(blank, z.number()), z.boolean()]),
      'x=true',
      true,
    ],
    ['a string or a preprocessed number', z.union([z.preprocess(blank, z.number()), z.string()]), 'x=2', '2'],
    ['a union of objects', Tagged, 'x[is]=count&x[id]=1', { is: 'count', id: 1 }],
    ['a union of objects', Tagged, 'x[is]=text&x[id]=1', { is: 'text', id: '1' }],
    ['bigints', z.array(z.int64()), 'x=9007199254740993', [9007199254740993n]],
    ['a date', z.date(), 'x=2026-01-31T09:30:00Z', new Date('2026-01-31T09:30:00Z')],
    ['an object with a bigint', z.object({ id: z.bigint() }), 'x={"id":"5"}', { id: 5n }],
  ]) {
    it(`is ${inspect(expected)} for ${sent} as ${type}, whatever is beside it`, async () => {
      const senders = await start(define(z.object({ x, page: z.number().optional() })));
      for (const [encoding, send] of Object.entries(senders)) {
        expect((await send(sent)).x, encoding).to.deep.equal(expected);
        expect(await send(`${sent}&page=2`), encoding).to.deep.equal({ x: expected, page: 2 });
      }
    });
  }

  it('is refused if its JSON holds a number too large for a bigint', async () => {
    const { query } = await start(define(z.object({ x: z.object({ id: z.coerce.bigint() }) })));
    const [{ pointer, detail }] = await query('x={"id":9007199254740993}');
    expect([pointer, detail.endsWith('Send it as a string of digits')]).to.deep.equal(['#/x/id', true]);
  });

  it('is read for a case that shares a schema with the request', async () => {
    const Paged = z.object({ n: z.preprocess(blank, z.number()) });
    const { query } = await start(
      define(Paged, { map: { '': variants([{ when: Paged, map: { n: 'page' } }]) } }),
    );
    expect(await query('n=2')).to.deep.equal({ page: 2 });
  });
});

describe("the app's functions, for a query or a form", () => {
  let calls;
  const noting =
    (name, give = (value) => value) =>
    (value) => {
      calls.push(name);
      return give(value);
    };

  it('run once each with Zod, from the first request on', async () => {
    calls = [];
    const Place = defineRequest('Place', {
      1: { schema: z.object({ zip: z.string() }) },
      2: { upgrade: noting('upgrade') },
    });
    const schema = z.object({
      code: z.string().refine(noting('refine')).transform(noting('transform')),
      page: z.preprocess(noting('preprocess'), z.number()),
      sort: z.string().default(noting('default', () => 'id')),
    });
    for (const send of Object.values(await start(define(schema, { embed: { place: Place } })))) {
      await send('code=a&page=2&place[zip]=1');
      expect(calls.splice(0)).to.have.members(['refine', 'transform', 'preprocess', 'default', 'upgrade']);
    }
  });

  it('run once with Valibot', async () => {
    calls = [];
    const code = v.pipe(v.string(), v.check(noting('check')));
    const { query } = await start(define(toStandardJsonSchema(v.object({ code, page: v.number() }))));
    expect([await query('code=a&page=2'), calls]).to.deep.equal([{ code: 'a', page: 2 }, ['check']]);
  });

  for (const [library, schema] of [
    ['Zod 4', z.strictObject({ code: z.string().refine(noting('check')) })],
    ['Zod 3', z3.strictObject({ code: z3.string().refine(noting('check')) }).transform((query) => query)],
    ['Valibot', v.strictObject({ code: v.pipe(v.string(), v.check(noting('check'))) })],
  ]) {
    it(`run once in a strict schema of ${library} beside the version's parameter`, async () => {
      calls = [];
      const { query } = await start(define(schema));
      expect([await query('code=a&v=1'), calls]).to.deep.equal([{ code: 'a' }, ['check']]);
    });
  }
});
