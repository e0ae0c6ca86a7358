// Hostile requests under a 256 MiB heap: the slowest response to each 16 KiB input, and the heap after many distinct ones.
import assert from 'node:assert/strict';
import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import Koa from 'koa';
import { draw } from 'koa-versioned-routes';
import { median, printMachine, rounded } from './report.js';

const SIZE = 16 * 1024;
const PATTERNS = [
  'files/*a/x/*b/y/*c/z',
  'names/:a-:b-:c.:d',
  'globs/*a-*b.*c!',
  'many/*a/*b/*c/*d/*e/:f/end',
  'log(/:y(/:m(/:d)))',
  'users/:id/posts/:post',
];

const [id, word, slug] = [/\d+/, /[a-z-]+/, /[a-z\d]+(?:-[a-z\d]+)*/];
const CONSTRAINED: Record<string, Record<string, RegExp>> = {
  'digits/:a-:b': { a: id, b: id },
  'posts/:category-:word-:id': { word, id },
  'slugs/:a-:b-:id': { a: slug, b: slug, id },
  'adjacent/:a:b:id': { a: /[\w-]+/, b: /.+?/, id },
  'beside/*a-:word-*b/:id': { word, id },
  'spans/:a/*b/:c(-:id)': { a: /.+/, c: /.+\..+/, id, format: /[\w.]+/ },
  'around/:a-:b-:c': { a: /(?!new$)[\w-]+/, b: /(?!.*\.json$)(?<!x)[\w-]+\b/ },
  'anchored/:a-:b-:c': { a: /^[\w-]+$/, b: /^(?=.*z)[\w-]+$/ },
  'references/:a-:b-:id': { b: /(.)\1*/, id },
};

const to = (ctx: Koa.Context): void => void (ctx.body = {});
const routes = draw(({ api, version, get, post, redirect }) => {
  const versionFrom = { accept: true, path: true, header: 'Api-Version', query: 'version', subdomain: true };
  api({ vendorString: 'acme', versionFrom, unknownVersion: 'default' }, () => {
    [1, 2, 3, 4, 5].forEach((number) => version(number, number === 1 ? { deprecated: '2020-01-01' } : {}));
    for (let i = 0; i < 600; i++) get(`things${i}/:id`, { to });
    get(PATTERNS, { to });
    for (const [path, constraints] of Object.entries(CONSTRAINED)) get(path, { to, constraints });
    for (let i = 0; i < 200; i++)
      post('crowd/:a-:b-:id', { to, constraints: { b: new RegExp(`[a-z-]+x${i}`), id } });
    get('go/*rest', { to: redirect('/to/%{rest}') });
    post('things0/:id', { to });
  });
});
await routes.ready();
const [app, socket, middleware] = [new Koa(), new Socket(), routes.middleware()];

async function send(url: string, headers: Record<string, string> = {}): Promise<number> {
  const request = Object.assign(new IncomingMessage(socket), {
    method: 'GET',
    url,
    headers: { host: 'example.com', ...headers },
  });
  const ctx = app.createContext(request, Object.assign(new ServerResponse(request), { statusCode: 404 }));
  await middleware(ctx, async () => {});
  assert.ok(ctx.status < 500);
  return ctx.status;
}

const fill = (unit: string, start = ''): string => (start + unit.repeat(SIZE / unit.length)).slice(0, SIZE);
const PATH_UNITS = [
  'a',
  '/',
  'a/',
  '.',
  '-',
  'a.',
  'a-',
  '1-',
  '/x/y/',
  'x/',
  '-.',
  '.json',
  '%',
  '%20',
  '%c3%a9',
  'v1/',
];
const HEADER_UNITS = [
  ' ',
  ',',
  ';',
  '"',
  '\\"',
  '",',
  '.',
  '-',
  '1',
  '1.',
  'a/b,',
  'a,',
  ';v=1',
  'v=9,',
  'v=1,',
  ';q=',
  '+',
  '=',
  'a/b;q=x,',
];
const cases: [kind: string, shape: string, request: () => Promise<number>][] = [];
const toStart = (pattern: string): string => `/api/${pattern.split(/\W/)[0]}/`;
const STARTS = {
  path: ['/', '/api/', '/api/v', '/api/go/', ...PATTERNS.map(toStart)],
  'path, constraints': Object.keys(CONSTRAINED).map(toStart),
  'path, 200 such routes': ['/api/crowd/'],
};
for (const [kind, starts] of Object.entries(STARTS)) {
  for (const start of starts)
    for (const unit of PATH_UNITS)
      for (const end of ['', '/z/a', '!/', '/end/.', '-1', '.a-a-1/1'])
        cases.push([kind, `${start}${unit}…${end}`, () => send(fill(unit, start) + end)]);
}
for (const unit of [...HEADER_UNITS, '&', 'version=1&'])
  cases.push(['query', unit, () => send(fill(unit.replaceAll(' ', '+'), '/api/things1/1?version='))]);
const distinct = Array.from({ length: 3500 }, (_, i) => i)
  .join()
  .slice(0, SIZE);
cases.push(['api-version', '0,1,2…', () => send('/api/things1/1', { 'api-version': distinct })]);
for (const name of ['accept', 'content-type', 'api-version', 'host']) {
  for (const start of ['', 'v', 'application/vnd.acme', 'application/json;v=', 'a/b;c="']) {
    for (const unit of HEADER_UNITS)
      cases.push([name, `${start}${unit}…`, () => send('/api/things1/1', { [name]: fill(unit, start) })]);
  }
}

const slowest = {};
for (const [kind, shape, request] of cases) {
  const times = [];
  let status = 0;
  for (let i = 0; i < 5; i++) {
    // The last escaped path is remembered, so another goes in between.
    await send('/api/log/%20');
    const start = performance.now();
    status = await request();
    times.push(performance.now() - start);
  }
  const row = (slowest[kind] ??= { shapes: 0, '414s': 0, 'slowest ms': -1 });
  row.shapes++;
  if (status === 414) row['414s']++;
  if (median(times) > row['slowest ms']) Object.assign(row, { 'slowest ms': rounded(median(times)), shape });
}
printMachine();
console.table(slowest);

async function heapAfter(from: number, count: number): Promise<number> {
  for (let i = from; i < from + count; i++) {
    const headers = {
      accept: `application/vnd.acme.v${i}+json; a=${'x'.repeat(i % 400)}`,
      'content-type': `application/json; a=${i}`,
      host: `h${i}.example.com`,
    };
    await send(i % 2 ? `/api/things${i % 600}/${i}?a=${i}` : `/api/v${i}/files/${i}/x/a/y/b/z`, headers);
  }
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}
const before = await heapAfter(0, 10);
console.log(
  `300,000 distinct requests grew the heap by ${rounded((await heapAfter(10, 300_000)) - before)} MiB.`,
);
