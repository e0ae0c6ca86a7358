import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { z } from 'zod';
import { defineRequest } from '../../../lib/payloads/index.js';
import { folderWith } from '../../support/folder.js';
import { serve } from '../../support/serve.js';

const HEADERS = { 'content-type': 'multipart/form-data; boundary=b' };
const BINARY = 'application/octet-stream';
const PNG = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0xff, 0x00]);

function part(disposition, type, content, transferEncoding = undefined) {
  const headers = [
    `Content-Disposition: form-data; ${disposition}`,
    type && `Content-Type: ${type}`,
    transferEncoding && `Content-Transfer-Encoding: ${transferEncoding}`,
  ];
  const head = `--b\r\n${headers.filter(Boolean).join('\r\n')}\r\n\r\n`;
  return Buffer.concat([head, content, '\r\n'].map((piece) => Buffer.from(piece)));
}
const form = (...parts) => Buffer.concat([...parts, Buffer.from('--b--\r\n')]);
const blank = (name) => part(`name="${name}"; filename=""`, BINARY, '');
const image = (name, filename = 'a.png') => part(`name="${name}"; filename="${filename}"`, 'image/png', PNG);
const title = part('name="title"', '', 'Hi');

const file = (name, type, content) => ({ name, type, hex: Buffer.from(content).toString('hex') });
const IMAGE = file('a.png', 'image/png', PNG);

/** A body or `ctx.request.files` as JSON, with the content of each file. */
async function summarize(value) {
  if (value instanceof File) return file(value.name, value.type, await value.arrayBuffer());
  if (value?.filepath) return file(value.originalFilename, value.mimetype, fs.readFileSync(value.filepath));
  if (Array.isArray(value)) return Promise.all(value.map(summarize));
  if (typeof value !== 'object') return value;
  const entries = Object.entries(value).map(async ([key, item]) => [key, await summarize(item)]);
  return Object.fromEntries(await Promise.all(entries));
}

async function start({ shape = undefined, onError = undefined, ...formidable } = {}) {
  const uploadDir = folderWith();
  const request = shape && defineRequest('In', { 1: { schema: z.object(shape) } });
  const things = {
    contracts: { create: { request } },
    create: (ctx, { body }) => summarize({ body, files: ctx.request.files }),
  };
  const body = { multipart: true, onError, formidable: { uploadDir, ...formidable } };
  const send = await serve(({ post }) => post('things', { to: 'things#create', body }), {
    controllers: { things },
  });
  return {
    send,
    post: (...parts) => send('POST /things', HEADERS, form(...parts)),
    stored: () => fs.readdirSync(uploadDir),
  };
}

describe('a blank file input', () => {
  for (const [how, sent] of [
    ['as a browser sends it', blank('photo')],
    ['with no type', part('name="photo"; filename=""', '', '')],
    ['with no filename at all', part('name="photo"', BINARY, '')],
    ['in base64', part('name="photo"; filename=""', BINARY, '', 'base64')],
  ]) {
    for (const shape of [{ title: z.string(), photo: z.file().optional() }, undefined]) {
      it(`is absent ${how}, ${shape ? 'under a contract' : 'with no contract'}`, async () => {
        const { post, stored } = await start({ shape });
        expect((await post(sent, title, sent)).json).to.deep.equal({ body: { title: 'Hi' }, files: {} });
        expect(stored()).to.deep.equal([]);
      });
    }
  }

  it('is a 422 that names the field when the file is required', async () => {
    const { post } = await start({ shape: { photo: z.file() } });
    const { status, json } = await post(blank('photo'));
    expect(status).to.equal(422);
    expect(JSON.stringify(json.errors)).to.contain('photo');
  });

  it('adds nothing to an array of files', async () => {
    const { post } = await start({ shape: { photos: z.array(z.file()).optional() } });
    expect((await post(blank('photos[]'))).json.body).to.deep.equal({});
    expect((await post(blank('photos'), image('photos'), blank('photos'))).json.body).to.deep.equal({
      photos: [IMAGE],
    });
  });

  it("reaches neither the app's filter and onFileBegin, nor its limits", async () => {
    const seen = [];
    const { post } = await start({
      filter: ({ name }) => seen.push(`filter ${name}`),
      onFileBegin: (name) => seen.push(`begin ${name}`),
      allowEmptyFiles: true,
      maxFiles: 1,
      maxFields: 1,
    });
    expect((await post(blank('a'), image('b'), blank('c'), title)).json.files).to.deep.equal({ b: IMAGE });
    expect(seen).to.deep.equal(['filter b', 'begin b']);
  });

  it('is not a named file of zero bytes, which needs allowEmptyFiles', async () => {
    const empty = part('name="a"; filename="a.txt"', 'text/plain', '');
    expect((await (await start()).post(empty)).status).to.equal(400);
    const { post } = await start({ allowEmptyFiles: true });
    expect((await post(empty)).json.files).to.deep.equal({ a: file('a.txt', 'text/plain', '') });
  });
});

describe('a multipart part with no filename', () => {
  const text = 'né €';
  for (const [type, content, transferEncoding] of [
    ['text/plain', text],
    ['text/plain; charset=utf-8', text, 'binary'],
    ['', text, '8bit'],
    ['', text, 'binary'],
    ['application/vnd.api+json', text],
    ['text/plain', Buffer.from(text).toString('base64'), 'base64'],
    ['text/plain; charset=ISO-8859-1', Buffer.from('n\xe9 \x80', 'latin1'), '8bit'],
    ['text/plain; charset="utf-16"', Buffer.from(text, 'utf16le')],
    ['text/plain; charset=UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ]) {
    it(`is a field with ${type || 'no type'} and the transfer encoding ${transferEncoding ?? 'left out'}`, async () => {
      const { post, stored } = await start();
      const { json } = await post(part('name=a', type, content, transferEncoding));
      expect(json).to.deep.equal({ body: { a: text }, files: {} });
      expect(stored()).to.deep.equal([]);
    });
  }

  it('is read as the schema describes it', async () => {
    const shape = { meta: z.object({ n: z.int() }), count: z.int(), note: z.string(), raw: z.string() };
    const { post } = await start({ shape });
    const { json } = await post(
      part('name="meta"', 'application/json', '{"n":1}'),
      part('name="count"', 'text/plain', '2'),
      part('name="note"', 'text/plain', ''),
      part('name="raw"', BINARY, text),
    );
    expect(json.body).to.deep.equal({ meta: { n: 1 }, count: 2, note: '', raw: text });
  });

  for (const [what, type, shape] of [
    ['bytes with no type', ''],
    ['bytes that are typed as text', 'text/plain'],
    ['an unknown charset', 'text/plain; charset=klingon'],
    ['bytes where the schema wants a string', BINARY, { a: z.string() }],
  ]) {
    it(`is refused rather than garbled, for ${what}`, async () => {
      const { post, stored } = await start({ shape });
      const { status, json } = await post(image('b'), part('name="a"', type, PNG), image('c'));
      expect(status).to.equal(415);
      expect(json.detail).to.match(/^The part "a" cannot be read as .+ give it a filename/);
      expect(stored()).to.deep.equal([]);
    });
  }

  it('stays a file when its type is not text', async () => {
    const { post } = await start();
    expect((await post(part('name="a"', BINARY, PNG))).json.files).to.deep.equal({
      a: file(null, BINARY, PNG),
    });
  });

  for (const [name, shape, wrap] of [
    ['a', { a: z.file().nullable() }, (sent) => ({ a: sent })],
    ['a[]', { a: z.array(z.file()) }, (sent) => ({ a: [sent] })],
    ['a[b]', { a: z.object({ b: z.file() }) }, (sent) => ({ a: { b: sent } })],
  ]) {
    it(`stays a file of any type when the schema wants one as ${name}`, async () => {
      const { post } = await start({ shape });
      const { json } = await post(part(`name="${name}"`, 'text/csv', PNG));
      expect(json.body).to.deep.equal(wrap(file('', 'text/csv', PNG)));
    });
  }

  it('counts against the limits on fields', async () => {
    const { post } = await start({ maxFields: 2, maxFieldsSize: 5 });
    const field = (content) => part('name="a"', 'text/plain', content);
    expect((await post(field('abc'), field('de'))).status).to.equal(200);
    expect((await post(field('abc'), field('def'))).status).to.equal(413);
    expect((await post(field('a'), field('b'), field('c'))).status).to.equal(413);
  });
});

describe('a multipart part with a filename', () => {
  for (const [disposition, name] of [
    ['name="a"; filename="a.png"', 'a.png'],
    ['filename="a.png";name="a"', 'a.png'],
    ["name=a; filename*=UTF-8''n%C3%A9.png", 'né.png'],
    ["name=a; filename*=iso-8859-1'fr'n%E9.png", 'né.png'],
    [`name=a; filename="=?utf-8?B?bsOpLnBuZw==?="; filename*=utf-8''n%C3%A9.png`, 'né.png'],
    ["name=a; filename*=UTF-8''..%2F..%5Ca.png", 'a.png'],
    ["name=a; filename*=UTF-8''%FF.png", '%FF.png'],
  ]) {
    it(`is a file, even with no type, for ${disposition}`, async () => {
      const { post } = await start();
      expect((await post(part(disposition, '', PNG))).json).to.deep.equal({
        body: {},
        files: { a: file(name, 'text/plain', PNG) },
      });
    });
  }

  it('stays a field when it has no type and the schema wants no file', async () => {
    const { post } = await start({ shape: { a: z.string(), b: z.string() } });
    const { json } = await post(
      part('name="a"; filename="a"', '', 'Hi'),
      part('name="b"; filename=""', '', ''),
    );
    expect(json.body).to.deep.equal({ a: 'Hi', b: '' });
  });

  it('stays a file when the filename is empty but the content is not', async () => {
    const { post } = await start();
    const large = Buffer.alloc(300_000, PNG);
    const { json } = await post(
      part('name="a"; filename=""', BINARY, large),
      title,
      part('name="b"; filename=""', BINARY, 'QQ', 'base64'),
    );
    expect(json).to.deep.equal({
      body: { title: 'Hi' },
      files: { a: file('', BINARY, large), b: file('', BINARY, 'A') },
    });
  });
});

describe('a multipart body', () => {
  const nameless = part('name="b"; filename=""', BINARY, PNG);

  it('is read the same when it arrives a byte at a time', async () => {
    const { send } = await start();
    const request = http.request({
      host: '127.0.0.1',
      port: send.port,
      method: 'POST',
      path: '/things',
      headers: HEADERS,
    });
    const responding = once(request, 'response');
    for (const byte of form(blank('a'), nameless, part('name="c"', 'text/plain', '€\r\n--a\r\n-'))) {
      request.write(Buffer.of(byte));
      await nextTurn();
    }
    request.end();
    const [response] = await responding;
    expect(JSON.parse(Buffer.concat(await response.toArray()))).to.deep.equal({
      body: { c: '€\r\n--a\r\n-' },
      files: { b: file('', BINARY, PNG) },
    });
  });

  it('loses no byte while formidable makes folders', async () => {
    const { post } = await start({
      createDirsFromUploads: true,
      filename: (_, __, { name }) => path.join(name, 'x'),
    });
    expect((await post(image('a'), nameless)).json.files).to.deep.equal({
      a: IMAGE,
      b: file('', BINARY, PNG),
    });
  });

  it("goes through the app's onPart, which may drop a part or change its kind", async () => {
    const { post } = await start({
      onPart(sent, handlePart) {
        if (sent.name === 'text') sent.mimetype = null;
        if (sent.name === 'title') sent.mimetype = 'text/html';
        if (sent.name !== 'dropped') handlePart(sent);
      },
    });
    const asText = part('name="text"; filename="a.txt"', 'text/plain', 'Hello');
    expect((await post(image('dropped'), image('a'), blank('b'), asText, title)).json).to.deep.equal({
      body: { text: 'Hello' },
      files: { a: IMAGE, title: file(null, 'text/html', 'Hi') },
    });
  });

  it("leaves out the files that the app's filter refuses", async () => {
    const { post, stored } = await start({ filter: ({ mimetype }) => mimetype === 'image/png' });
    const { json } = await post(nameless, part('name="c"; filename="c.exe"', '', PNG), image('a'));
    expect(json).to.deep.equal({ body: {}, files: { a: IMAGE } });
    expect(stored()).to.have.length(1);
  });

  for (const limit of [{ maxFiles: 1 }, { maxTotalFileSize: 10 }, { maxFileSize: 5, maxTotalFileSize: 99 }]) {
    it(`is a 413 that leaves no file behind past ${Object.keys(limit)[0]}`, async () => {
      const { post, stored } = await start(limit);
      expect((await post(nameless, nameless)).status).to.equal(413);
      expect((await post(image('a'), image('b'), image('c'))).status).to.equal(413);
      expect(stored()).to.deep.equal([]);
    });
  }

  it("leaves no file behind when the app's onError lets a failed request go on", async () => {
    const { post, stored } = await start({ maxFiles: 1, onError() {} });
    expect((await post(image('a'), image('b'))).status).to.equal(200);
    expect(stored()).to.deep.equal([]);
  });

  for (const hook of ['filter', 'onFileBegin', 'onPart']) {
    it(`is a 500 when the app's ${hook} throws`, async () => {
      const { post, send, stored } = await start({ [hook]: () => JSON.parse('') });
      expect((await post(image('a'))).status).to.equal(500);
      expect((await post(nameless)).status).to.equal(500);
      expect(send.errors).to.have.length(2);
      expect(stored()).to.deep.equal([]);
    });
  }
});
