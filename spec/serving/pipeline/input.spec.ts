import { once } from 'node:events';
import fs from 'node:fs';
import http2 from 'node:http2';
import path from 'node:path';
import { Writable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect } from 'chai';
import Koa2 from 'koa2';
import * as v from 'valibot';
import { z } from 'zod';
import { Controller } from '../../../lib/index.js';
import { openapi } from '../../../lib/openapi/index.js';
import { change, defineRequest } from '../../../lib/payloads/index.js';
import { folderWith } from '../../support/folder.js';
import { says, serve } from '../../support/serve.js';

const FORM = 'application/x-www-form-urlencoded';
const typed = (type) => (type ? { 'content-type': type } : {});
const taking = (schema) => schema && defineRequest('In', { 1: { schema } });

/** One route that responds with its input. */
function start(
  { body: schema, query, act = (_, input) => input, before = () => {} },
  options = {},
  api = {},
) {
  class Things extends Controller {
    static {
      this.beforeAction(before);
    }
    static contracts = {
      create: { request: taking(schema), query: taking(query) },
      destroy: { status: 204 },
    };
    create(ctx, input) {
      return act(ctx, input);
    }
    destroy() {}
  }
  return serve(
    (dsl) =>
      dsl.api({ namespace: '', ...api }, () => [dsl.version(1), dsl.version(2), dsl.resources('things')]),
    { controllers: { things: Things }, ...options },
  );
}
const getOperation = async ({ routes }) => (await openapi(routes, 1)).paths['/things'].post;

async function overHttp2({ app }, headers, body) {
  const server = http2.createServer(app.callback()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
  const stream = session.request({ ':method': 'POST', ':path': '/things', ...headers }).end(body);
  const json = JSON.parse(Buffer.concat(await stream.toArray()));
  session.close();
  server.close();
  return json;
}

describe('a body under a contract', () => {
  const Edit = z.object({ title: z.string().optional() }).prefault({});

  for (const [title, type, body, cause, headers] of [
    ['it has no Content-Type', undefined, '{"title":"a"}', 'has no Content-Type'],
    ['it is XML', 'application/xml', '<a/>', '"application/xml" is not read'],
    [
      'it is multipart and that is off',
      'multipart/form-data; boundary=x',
      '--x--',
      '"multipart/form-data" is not read',
    ],
    ['it is JSON sent as a form', FORM, '{"title":"100% & more"}', 'is JSON'],
    ['it is escaped JSON sent as a form', FORM, encodeURIComponent('{"title":"a"}'), 'is JSON'],
    ['it is JSON sent as plain text', 'text/plain', '{"title":"a"}', 'is JSON'],
  ]) {
    it(`is 415 when ${title}`, async () => {
      const { json } = await (
        await start({ body: Edit })
      )('POST /things', { ...typed(type), ...headers }, body);
      expect(json.status).to.equal(415);
      expect(json.detail).to.contain(cause).and.contain('Send it as application/json');
    });
  }

  it('stays accepted as text that the schema takes, and is documented as text', async () => {
    const send = await start({ body: z.string() });
    expect((await send('POST /things', typed('text/plain'), '{"a":1}')).json.body).to.equal('{"a":1}');
    expect((await getOperation(send)).requestBody.content).to.have.all.keys('text/plain');
  });

  it('is a server error when the route turns parsing off and nothing else parses', async () => {
    const send = await start({ body: Edit }, { body: false });
    expect([
      (await send('POST /things', {}, { title: 'a' })).status,
      send.errors[0].message.includes('body: false'),
    ]).to.deep.equal([500, true]);
  });

  it('is read over HTTP/2 with no length, or refused, and may be empty', async () => {
    const send = await start({ body: Edit }, { body: { multipart: true } });
    const part = '--x\r\nContent-Disposition: form-data; name="title"\r\n\r\na\r\n--x--\r\n';
    expect((await overHttp2(send, typed('application/json'), '{"title":"a"}')).body).to.deep.equal({
      title: 'a',
    });
    expect((await overHttp2(send, typed('multipart/form-data; boundary=x'), part)).body).to.deep.equal({
      title: 'a',
    });
    expect((await overHttp2(send, {}, '{"title":"a"}')).status).to.equal(415);
    expect((await overHttp2(send, {})).body).to.deep.equal({});
  });

  for (const [library, schema] of [
    ['Zod', z.object({ title: z.string() }).optional()],
    ['Valibot', v.optional(v.object({ title: v.string() }))],
  ]) {
    it(`may be left out when its ${library} schema is optional, as the document says`, async () => {
      const send = await start({ body: schema });
      for (const type of [undefined, 'application/json', FORM, 'text/plain'])
        expect((await send('POST /things', typed(type), '')).json).to.deep.equal({ query: {} });
      expect((await send('POST /things', {}, {})).status).to.equal(422);
      expect((await getOperation(send)).requestBody.required).to.equal(false);
    });
  }

  it('has arrays of one, and small ids, where the schema of a form says so', async () => {
    const send = await start({
      body: z.object({ tags: z.array(z.string()), qty: z.record(z.string(), z.int()) }),
    });
    expect((await send('POST /things', typed(FORM), 'tags=a&qty[3]=1&qty[7]=2')).json.body).to.deep.equal({
      tags: ['a'],
      qty: { 3: 1, 7: 2 },
    });
  });
});

describe('any body', () => {
  const echo = (options) => serve(({ post }) => post('a', { to: says('a') }), options);
  const many = Array.from({ length: 30 }, (_, i) => String(i));

  for (const [what, form, expected, charset = ''] of [
    ['ids as keys', 'qty[42]=1&qty[507]=3&more[1042]=1', { qty: { 42: '1', 507: '3' }, more: { 1042: '1' } }],
    ['a long numbered list', many.map((i) => `a[${i}]=${i}`).join('&'), { a: many }],
    ['a long repeated name', many.map((i) => `a[]=${i}`).join('&'), { a: many }],
    ['a short list with gaps', 'a[0][b]=1&a[2][b]=2', { a: [{ b: '1' }, { b: '2' }] }],
    ['a lone percent sign', 'a=100%+caf%C3%A9', { a: '100% café' }],
    ['names that objects inherit', 'constructor=a&b[valueOf]=c', { constructor: 'a', b: { valueOf: 'c' } }],
    ['windows-1252', 'a=%80+it%92s', { a: '€ it’s' }, '; charset=windows-1252'],
  ]) {
    it(`keeps ${what} in a form`, async () =>
      expect((await (await echo())('POST /a', typed(FORM + charset), form)).json.body).to.deep.equal(
        expected,
      ));
  }

  it('is refused for escapes that are not UTF-8', async () => {
    const { status, json } = await (await echo())('POST /a', typed(FORM), 'a=caf%E9');
    expect([status, json.status, json.code]).to.deep.equal([415, 415, 'unsupported_media_type']);
    expect(json.detail).to.contain('not UTF-8');
  });

  for (const coding of ['GZIP', 'x-gzip', 'identity, gzip']) {
    it(`is inflated as ${coding}`, async () => {
      const headers = { ...typed('application/json'), 'content-encoding': coding };
      expect((await (await echo())('POST /a', headers, gzipSync('{"a":1}'))).json.body).to.deep.equal({
        a: 1,
      });
    });
  }

  for (const type of [
    'application/json;',
    'application/json; charset=',
    'application/json, application/json',
  ]) {
    it(`is read as ${type} on Koa 2`, async () =>
      expect((await (await echo({ Host: Koa2 }))('POST /a', typed(type), '{"a":1}')).json.body).to.deep.equal(
        { a: 1 },
      ));
  }

  it('keeps its text, for checking a signature', async () => {
    const send = await serve(({ post }) => post('a', { to: (ctx) => void (ctx.body = ctx.request.rawBody) }));
    expect((await send('POST /a', typed('application/json'), '{ "a":  "é" }\n')).text).to.equal(
      '{ "a":  "é" }\n',
    );
  });

  it("is not blamed for a change's failed lookup", async () => {
    const changes = change({
      description: 'Looked up.',
      request: () => fetch(`http://127.0.0.1:${send.port}/drop`),
    });
    const send = await serve(({ version, post, get }) => {
      version(1, () => post('a', { to: says('a') }));
      version(2, { changes });
      get('drop', { to: (ctx) => ctx.socket.destroy() });
    });
    expect([(await send('POST /a', {}, {})).status, send.errors.at(-1).message]).to.deep.equal([
      500,
      'fetch failed',
    ]);
  });
});

describe('an upload', () => {
  const Upload = z.object({ title: z.string(), file: z.file().max(5), more: z.array(z.file()).optional() });
  let uploadDir;
  beforeEach(() => (uploadDir = folderWith()));

  const multipart = (formidable) => ({ body: { multipart: true, formidable: { uploadDir, ...formidable } } });
  async function upload({ port }, fields) {
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.append(name, value);
    const response = await fetch(`http://127.0.0.1:${port}/things`, { method: 'POST', body });
    return { status: response.status, text: await response.text() };
  }
  const file = (text) => new File([text], 'a.txt', { type: 'text/plain' });

  it('is validated beside the fields, kept for the action, and documented as multipart', async () => {
    const act = async (_, { body }) => [body.title, body.file.name, await body.file.text(), body.more.length];
    const send = await start({ body: Upload, act }, multipart());
    expect((await upload(send, { title: 'A', file: file('hello'), more: file('b') })).text).to.equal(
      '["A","a.txt","hello",1]',
    );
    expect(fs.readdirSync(uploadDir)).to.have.length(2);
    expect((await getOperation(send)).requestBody.content).to.have.all.keys('multipart/form-data');
  });

  for (const [library, schema] of [
    ['Zod', z.strictObject({ title: z.string() })],
    ['Valibot', v.strictObject({ title: v.string() })],
  ]) {
    it(`stays in ctx.request.files alone when a ${library} schema does not name it`, async () => {
      const send = await start(
        { body: schema, act: (ctx, { body }) => [body, ctx.request.files.file.size] },
        multipart(),
      );
      expect((await upload(send, { title: 'A', file: file('hello') })).text).to.equal('[{"title":"A"},5]');
    });
  }

  for (const [why, status, before] of [
    ['it is invalid', 422],
    ['a before action responds', 401, (ctx) => void (ctx.status = 401)],
    ['a before action throws', 500, () => Promise.reject(new Error('down'))],
  ]) {
    it(`is deleted when ${why}`, async () => {
      const send = await start({ body: Upload, before }, multipart());
      expect((await upload(send, { title: 'A', file: file('too long') })).status).to.equal(status);
      expect(fs.readdirSync(uploadDir)).to.deep.equal([]);
    });
  }

  for (const size of [1, 300_000]) {
    for (const [what, formidable] of [
      ['a missing folder', () => ({ uploadDir: path.join(uploadDir, 'missing') })],
      [
        'a failing store',
        () => ({
          fileWriteStreamHandler: () => new Writable({ write: (_, __, done) => done(new Error(uploadDir)) }),
        }),
      ],
    ]) {
      it(`of ${size} bytes is a server error with ${what}`, async () => {
        const send = await start({}, multipart(formidable()));
        const { status, text } = await upload(send, { file: file('a'.repeat(size)) });
        expect([status, text.includes(uploadDir), send.errors.length]).to.deep.equal([500, false, 1]);
      });
    }
  }
});

describe('a query under a contract', () => {
  const Search = z.strictObject({
    tag: z.array(z.string()).optional(),
    id: z.array(z.int()).optional(),
    open: z.boolean().optional(),
    filter: z.object({ state: z.string(), by: z.array(z.string()).optional() }).optional(),
    sort: z.array(z.object({ by: z.string() })).optional(),
  });

  for (const [title, sent, query] of [
    ['reads a single value as an array where the schema has one', 'tag=1', { tag: ['1'] }],
    [
      "converts strings to the schema's types",
      'tag[]=a&id=7&open=false',
      { tag: ['a'], id: [7], open: false },
    ],
    [
      'nests bracketed names, escaped or not',
      'filter%5Bstate%5D=open&filter[by]=me',
      { filter: { state: 'open', by: ['me'] } },
    ],
    [
      'reads a parameter that holds JSON',
      `sort=${encodeURIComponent('[{"by":"a"}]')}`,
      { sort: [{ by: 'a' }] },
    ],
    ["leaves out the version's parameter", 'v=2', {}],
  ]) {
    it(title, async () => {
      const send = await start({ query: Search }, {}, { versionFrom: { query: 'v' } });
      expect((await send(`POST /things?${sent}`)).json.query).to.deep.equal(query);
    });
  }

  it('refuses a typo, and a parameter sent both flat and nested', async () => {
    const send = await start({ query: Search }, {}, { versionFrom: { query: 'v' } });
    const pointers = async (sent) =>
      (await send(`POST /things?${sent}`)).json.errors.map(({ pointer }) => pointer);
    expect([await pointers('v=1&tga=a'), await pointers('filter=a&filter[state]=b')]).to.deep.equal([
      ['#/tga'],
      ['#/filter'],
    ]);
  });

  it('leaves text to a schema that reads it itself', async () => {
    const tag = z.preprocess(
      (text) => (typeof text === 'string' ? text.split(',') : text),
      z.array(z.string()),
    );
    const send = await start({ query: z.object({ tag }) });
    expect((await send('POST /things?tag=a,b')).json.query).to.deep.equal({ tag: ['a', 'b'] });
  });

  it('is documented in the styles that the server reads', async () => {
    const send = await start({ query: Search });
    const [, , , filter, sort] = (await getOperation(send)).parameters;
    expect([filter.style, Object.keys(sort.content)]).to.deep.equal(['deepObject', ['application/json']]);
    expect(await new Validator().validate(structuredClone(await openapi(send.routes, 1)))).to.deep.equal({
      valid: true,
    });
  });
});

describe("a client built from a version's document", () => {
  for (const renderError of [undefined, ({ code }) => ({ code })]) {
    it(`reaches that version with any type of any response, ${renderError ? 'with' : 'without'} renderError`, async () => {
      const send = await start({}, { renderError }, { vendorString: 'acme' });
      const { responses } = (await openapi(send.routes, 2)).paths['/things/{id}'].delete;
      const types = Object.values(responses).flatMap(({ content = {} }) => Object.keys(content));
      const results = await Promise.all(types.map((accept) => send('DELETE /things/1', { accept })));
      expect(results.map(({ status, headers }) => [status, headers['api-version']])).to.deep.equal([
        [204, '2'],
      ]);
    });
  }
});
