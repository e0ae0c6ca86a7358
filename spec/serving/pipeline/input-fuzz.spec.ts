import { isUtf8 } from 'node:buffer';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { defineRequest } from '../../../lib/payloads/index.js';
import { holds } from '../../support/property.js';
import { serve } from '../../support/serve.js';

describe('fuzzing the readers of input', () => {
  const schema = z
    .object({
      n: z.number(),
      ok: z.boolean(),
      s: z.string(),
      ids: z.array(z.int()),
      by: z.record(z.string(), z.string()),
      rows: z.array(z.object({ n: z.number(), s: z.string() })),
    })
    .partial();
  const request = defineRequest('Input', { 1: { schema } });
  const start = () =>
    serve(
      ({ get, post }) => {
        get('in', { contract: { query: request }, to: (ctx) => void (ctx.body = ctx.state.input.query) });
        post('in', { contract: { request }, to: (ctx) => void (ctx.body = ctx.state.input.body) });
      },
      { body: { multipart: true } },
    );

  const toMultipart = (pairs) =>
    `${pairs.map(([name, value]) => `--x\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`).join('')}--x--\r\n`;
  const SENDERS = {
    query: (send, text) => send(`GET /in?${text}`),
    form: (send, text) => send('POST /in', { 'content-type': 'application/x-www-form-urlencoded' }, text),
    multipart: (send, text) =>
      send(
        'POST /in',
        { 'content-type': 'multipart/form-data; boundary=x' },
        toMultipart([...new URLSearchParams(text)]),
      ),
  };
  const encoding = fc.constantFrom(...Object.keys(SENDERS));

  it('gives an action only what its schema allows, whatever the text', async () => {
    const send = await start();
    const words =
      'n ok s ids by rows [ ] [] [0] [1] [21] [999999999] [n] [s] . = = = & & , + % %ff %00 %5B 1 -0 1e400 0x1 true null __proto__ [__proto__] [constructor] [length]';
    const text = fc
      .array(fc.constantFrom(...words.split(' ')), { maxLength: 12 })
      .map((each) => each.join(''));
    await holds(500, [encoding, text], async (name, sent) => {
      const { status, json } = await SENDERS[name](send, sent);
      expect(status, send.errors.at(-1)?.stack).to.be.oneOf([200, 400, 415, 422]);
      if (status === 200) expect(schema.parse(json)).to.deep.equal(json);
    });
    expect([Object.keys(Object.prototype), Object.keys(Array.prototype)]).to.deep.equal([[], []]);
  });

  it('reads back the value that a client wrote with brackets', async () => {
    const send = await start();
    const [n, s] = [fc.integer().map((each) => each / 8), fc.string({ unit: 'grapheme' })];
    const list = (item) => fc.array(item, { minLength: 1, maxLength: 30, size: 'max' });
    const key = fc.stringMatching(/^(?:[a-z]{1,3}|[1-9]\d{0,3})$/);
    const by = fc.dictionary(key, s, { minKeys: 1, noNullPrototype: true });
    const properties = {
      n,
      ok: fc.boolean(),
      s,
      ids: list(fc.integer()),
      by,
      rows: list(fc.record({ n, s })),
    };
    const toPairs = (value, name) =>
      typeof value === 'object'
        ? Object.entries(value).flatMap(([inner, each]) => toPairs(each, name ? `${name}[${inner}]` : inner))
        : [[name, String(value)]];

    await holds(150, [encoding, fc.record(properties, { requiredKeys: ['n'] })], async (name, value) => {
      const { json } = await SENDERS[name](send, String(new URLSearchParams(toPairs(value))));
      expect(json).to.deep.equal(JSON.parse(JSON.stringify(value)));
    });
  });

  it('takes bytes for text only if they are UTF-8, compressed or not', async () => {
    const send = await start();
    const high = fc.uint8Array({ min: 0x80, maxLength: 4 });
    const valid = fc.constantFrom('a', 'é', '😀', '\ufffd').map((text) => Buffer.from(text));
    const bytes = fc
      .array(fc.oneof(high, valid, valid, valid), { maxLength: 5 })
      .map((all) => Buffer.concat(all));
    const CODINGS = { identity: (body) => body, gzip: gzipSync, br: brotliCompressSync };

    await holds(200, [bytes, fc.constantFrom(...Object.keys(CODINGS))], async (text, coding) => {
      const body = CODINGS[coding](Buffer.concat([Buffer.from('{"s":"'), text, Buffer.from('"}')]));
      const headers = { 'content-type': 'application/json', 'content-encoding': coding };
      const { status, json } = await send('POST /in', headers, body);
      expect([status, json.s]).to.deep.equal(isUtf8(text) ? [200, text.toString()] : [415, undefined]);
    });
  });
});
