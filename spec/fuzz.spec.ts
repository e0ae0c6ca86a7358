import { once } from 'node:events';
import net from 'node:net';
import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { draw, redirect } from '../lib/index.js';
import { parseMediaRanges } from '../lib/negotiation/media-ranges.js';
import { change, defineRequest, variants } from '../lib/payloads/index.js';
import { compareVersions, parseVersion } from '../lib/versions/version.js';
import { holds } from './support/property.js';
import { says, serve } from './support/serve.js';

const made = (parts, maxLength = 10) =>
  fc.array(fc.constantFrom(...parts), { maxLength }).map((each) => each.join(''));
const KEYS = ['__proto__', 'constructor', 'prototype', 'toString'];
const versions = made(
  [
    'v',
    'V',
    '0',
    '1',
    '2',
    '9',
    '.',
    '-',
    '2024',
    '-02',
    '-30',
    'beta',
    'latest',
    ' ',
    '"',
    '*',
    '1e9',
    '\xff',
    ...KEYS,
  ],
  5,
);
const mediaTypes = made(
  [
    'application/',
    'vnd.acme',
    'json',
    '+',
    '.v2',
    '-v',
    '*/*',
    ';',
    ',',
    ' ',
    '"',
    '\\',
    '=',
    'version=',
    'v=',
    'q=',
    'charset=',
    'utf-16',
    '0',
    '1',
    '.',
    '\xe9',
    ...KEYS,
  ],
  14,
);

function expectCleanPrototypes() {
  for (const prototype of [Object.prototype, Array.prototype, Function.prototype])
    expect(Object.keys(prototype)).to.deep.equal([]);
}

describe('fuzzing', () => {
  it('reads any media type header into safe parts', () =>
    holds(2000, [fc.oneof(mediaTypes, fc.string({ unit: 'binary' }))], (header) => {
      for (const { type, q } of parseMediaRanges(header)) {
        expect(type)
          .to.match(/^(?:[!-~]+\/[!-~]+)?$/)
          .and.not.match(/[,;"]/);
        expect(q).to.be.within(0, 1);
      }
    }));

  it('reads a version or nothing, and any spelling of one as the same', () =>
    holds(2000, [fc.oneof(versions, fc.string())], (text) => {
      const version = parseVersion(text);
      if (!version) return;
      expect(version.label).to.match(/^[\w.-]+$/);
      for (const spelling of [version.label, version.segment, text.toUpperCase()])
        expect(compareVersions(parseVersion(spelling), version)).to.equal(0);
    }));

  it('either serves a path pattern or says where it is wrong', () =>
    holds(
      1000,
      [
        made([
          '/',
          'a',
          ':',
          ':id',
          '*',
          '*all',
          '(',
          ')',
          '.',
          '.:format',
          '-',
          '%',
          '%2f',
          '{',
          '?',
          '\\',
          'é',
          ' ',
          '1',
          ':__proto__',
        ]),
        fc.webPath(),
      ],
      (path, url) => {
        let routes;
        try {
          routes = draw(({ get }) => get(path, { to: 'a#b' }));
        } catch (error) {
          return expect(error.message).to.match(/fuzz.spec.ts:\d+: .*parenthesis/);
        }
        expect(routes.routers()[0].stack).to.have.length(1);
        expect(routes.recognize({ url: url || '/' })).not.to.be.a('promise');
      },
    ));

  it('either applies a map or says where it is wrong, and pollutes nothing', () => {
    const paths = made(['/', '[]', '[', '0', '~', '~1', 'a', 'b', ...KEYS], 4);
    const keys = fc.constantFrom('a', 'b', '0', ...KEYS);
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(1, 'a', null),
        fc.dictionary(keys, tie('value')),
        fc.array(tie('value'), { maxLength: 3 }),
      ),
    }));
    return holds(
      2000,
      [fc.dictionary(paths, paths, { maxKeys: 3 }), paths, value],
      async (map, path, input) => {
        let request;
        try {
          request = defineRequest('A', {
            1: { schema: z.unknown(), map: { ...map, b: variants({ by: 'a', cases: { a: map } }) } },
          });
        } catch (error) {
          return expect(error.message).to.match(/is not a path|same number|own target|needs a list/);
        }
        const sent = JSON.stringify(input);
        await request.safeProcess(input, 1);
        expect([JSON.stringify(input), typeof request.externalPath(path, 1, input)]).to.deep.equal([
          sent,
          'string',
        ]);
        expectCleanPrototypes();
      },
    );
  });

  it('answers no request with a 500, a redirect off the site or a split header', async () => {
    const request = defineRequest('A', { 1: { schema: z.looseObject({}), map: { 'a/b': 'b/a' } } });
    const send = await serve(
      ({ api, version, get, match, mount, resources }) => {
        const versionFrom = { accept: true, path: true, header: 'V', query: 'v', subdomain: true };
        api({ path: ':tenant', versionFrom, missingVersion: 'redirect', unknownVersion: 'redirect' }, () => {
          version(1, { deprecated: '2020-01-01' });
          version(2, {
            changes: change({ description: 'a', request: (body) => ({ ...body, c: body.a.b }) }),
          });
          resources('posts', { only: 'create' });
          match('posts(/:id)', { via: 'all', to: says('post') });
          mount(says('app'), { at: 'app' });
        });
        get('go/*to', { to: redirect('/%{to}') });
        get('fn/*to', { to: redirect(({ to }) => `/${to}`) });
      },
      {
        controllers: {
          'api/posts': { contracts: { create: { request, query: request } }, create: (_, input) => input },
        },
      },
    );

    const junk = made(
      [
        '/',
        '//',
        '\\',
        '%2f',
        '%5c',
        '%0d%0aInjected:%201',
        '%09',
        '%',
        '%ff',
        '%00',
        '..',
        '.',
        'evil.test',
        '?',
        '#',
        '@',
        ':',
        '[',
        'v=2',
        '&',
        '.json',
        '\xa0',
        '\xe9',
        ...KEYS,
      ],
      5,
    );
    const places = fc.constantFrom('', '/posts', '/v1/posts/', '/v9/posts', '/app/');
    const targets = fc
      .tuple(fc.constantFrom('/', '/t', '/go/', '/fn/', 'http://', '*'), junk, places, junk)
      .map((parts) => parts.join(''));
    const types = fc.oneof(
      mediaTypes,
      fc.constantFrom('application/json', 'application/x-www-form-urlencoded'),
    );
    const headers = fc.record(
      {
        accept: mediaTypes,
        'content-type': types,
        v: versions,
        'content-encoding': fc.constantFrom('gzip', 'br', '', 'constructor'),
      },
      { requiredKeys: [] },
    );
    const bodies = fc.oneof(
      fc.json(),
      made(['a', '[', ']', '.', '=', '&', '1', '%', '\0', ...KEYS]),
      fc.constantFrom('{"a":{"b":1},"constructor":{"prototype":{"x":1}}}'),
    );
    const hosts = fc.oneof(
      fc.constant('example.com'),
      versions.map((each) => `${each}.example.com`),
      junk,
    );

    await holds(
      600,
      [fc.constantFrom('GET', 'GET', 'POST', 'HEAD', 'OPTIONS'), targets, hosts, headers, bodies],
      async (method, target, host, others, body) => {
        const lines = Object.entries({
          host,
          ...others,
          'content-length': Buffer.byteLength(body),
          connection: 'close',
        }).map(([name, text]) => `${name}: ${text}\r\n`);
        const socket = net.connect(send.port, '127.0.0.1');
        const chunks = [];
        socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
        socket.write(
          Buffer.concat([
            Buffer.from(`${method} ${target} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1'),
            Buffer.from(body),
          ]),
        );
        await once(socket, 'close').catch(() => {});

        const [head] = Buffer.concat(chunks).toString('latin1').split('\r\n\r\n');
        expect(head, send.errors.at(-1)?.stack)
          .to.match(/^HTTP\/1.1 [234]/)
          .and.not.match(/^injected/im);
        for (const [, link] of head.matchAll(/^(?:Location: |Link: <)(.*)/gm))
          expect(new URL(link, 'http://site.test').origin).to.equal('http://site.test');
      },
    );
    expectCleanPrototypes();
  });
});
