import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { says, serve } from '../../support/serve.js';

const TEXT = '{"name":"Zoë"}';
const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';

describe('bodies', () => {
  const start = (options = {}, host = {}) =>
    serve(({ match }) => match('a', { via: 'all', to: says('a'), ...options }), host);

  for (const [title, type, body, headers] of [
    ['JSON with a byte order mark', JSON_TYPE, `\uFEFF${TEXT}`],
    ["a vendor's JSON type", 'application/vnd.any+json', TEXT],
    ['text/json with the charset spelt UTF8', 'text/json; charset=UTF8', TEXT],
    ['JSON in Latin-1', `${JSON_TYPE}; charset="ISO-8859-1"`, Buffer.from(TEXT, 'latin1')],
    [
      'JSON in big-endian UTF-16',
      `${JSON_TYPE}; charset=utf-16`,
      Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16(),
    ],
    ['JSON in little-endian UTF-16', `${JSON_TYPE}; charset=utf-16le`, Buffer.from(TEXT, 'utf16le')],
    ['gzipped JSON', JSON_TYPE, gzipSync(TEXT), { 'content-encoding': 'gzip' }],
    ['a form in UTF-8', FORM, 'name=Zo%C3%AB'],
    ['a form in Latin-1', `${FORM}; charset=iso-8859-1`, 'name=Zo%EB'],
  ]) {
    it(`reads ${title}, on DELETE too`, async () => {
      expect(
        (await (await start())('DELETE /a', { 'content-type': type, ...headers }, body)).json.body,
      ).to.deep.equal({ name: 'Zoë' });
    });
  }

  for (const [title, type, body, status, detail, headers] of [
    ['truncated JSON', JSON_TYPE, '{"a":', 400, 'cannot be parsed'],
    ['a __proto__ key', JSON_TYPE, '{"__proto__":{}}', 400, 'forbidden prototype'],
    [
      'a body that only claims to be gzipped',
      JSON_TYPE,
      'not gzip',
      400,
      'cannot be decompressed',
      { 'content-encoding': 'gzip' },
    ],
    ['an unknown Content-Encoding', JSON_TYPE, TEXT, 415, 'Content-Encoding', { 'content-encoding': 'zip' }],
    ['a body over the limit', JSON_TYPE, `[${'1,'.repeat(600_000)}1]`, 413, 'at most 1048576 bytes'],
    ['undeclared Latin-1', JSON_TYPE, Buffer.from(TEXT, 'latin1'), 415, 'not valid UTF-8'],
    [
      'undeclared Latin-1 that is gzipped',
      JSON_TYPE,
      gzipSync(Buffer.from(TEXT, 'latin1')),
      415,
      'declare its charset',
      { 'content-encoding': 'gzip' },
    ],
    ['undeclared UTF-16', JSON_TYPE, Buffer.from(TEXT, 'utf16le'), 415, 'looks like UTF-16'],
    ['an unknown charset', `${JSON_TYPE}; charset=hex`, TEXT, 415, '"hex" is not supported'],
    ['a form in Shift JIS', `${FORM}; charset=shift_jis`, 'a=1', 415, 'not supported'],
    ['a form with too many fields', FORM, 'a=1&'.repeat(1001), 400, 'limit'],
  ]) {
    it(`refuses ${title} with ${status}`, async () => {
      const { json } = await (await start())('POST /a', { 'content-type': type, ...headers }, body);
      expect(json).to.include({
        status,
        code: { 400: 'invalid_body', 413: 'body_too_large', 415: 'unsupported_media_type' }[status],
      });
      expect(json.detail).to.contain(detail);
    });
  }

  it('runs guards first', async () => {
    const send = await start({ middleware: (ctx) => void (ctx.status = 401) });
    expect((await send('POST /a', { 'content-type': JSON_TYPE }, '{')).status).to.equal(401);
  });

  it('leaves the stream alone with body: false, or when the type is not one that it parses', async () => {
    const to = async (ctx) => void (ctx.body = Buffer.concat(await ctx.req.toArray()).toString());
    expect(
      (await (await start({ to, body: false }))('POST /a', { 'content-type': JSON_TYPE }, '{')).text,
    ).to.equal('{');
    expect((await (await start({ to }))('POST /a', { 'content-type': 'image/png' }, 'png')).text).to.equal(
      'png',
    );
  });

  it("passes options to koa-body, a route's over those of draw", async () => {
    const send = await start({ body: { multipart: true } }, { body: { jsonLimit: 5 } });
    const part = '--x\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--x--\r\n';
    expect(
      (await send('POST /a', { 'content-type': 'multipart/form-data; boundary=x' }, part)).json.body,
    ).to.deep.equal({ a: '1' });
    expect((await send('POST /a', {}, { long: true })).status).to.equal(413);
  });

  it('does not fail on a stream that the app has read', async () => {
    const send = await start({}, { before: (ctx, next) => ctx.req.toArray().then(next) });
    expect((await send('POST /a', {}, { a: 1 })).status).to.equal(200);
  });
});
