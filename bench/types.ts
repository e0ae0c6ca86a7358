// The time that tsc takes over a project that links to each of its routes, with and without route-types.d.ts,
// and its work on requests with short and long histories.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { median, printMachine, rounded } from './report.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const [ROUTES, VERSIONS, RUNS] = [2000, 5, 3];

const each = (count: number, write: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => write(i)).join('\n');

// Each version adds its share of the routes, and each route has a parameter of its own, so no two links are alike.
const share = ROUTES / VERSIONS;
const route = (i: number): string => `get('things${i}/:id/parts/:part${i}', { to, as: 'thing${i}' });`;
const block = (v: number): string =>
  `version(${v + 1}, () => {${each(share, (i) => route(v * share + i))}});`;

/** A request that renames a key in each version, and has an upgrade in every third. */
function request(id: number, versions: number): string {
  const entry = (i: number): string => {
    const renamed = i > 0 ? `renamed: { key${i - 1}: 'key${i}' },` : '';
    const upgrade = i % 3 === 2 ? `upgrade: (body) => ({ ...body, n${id}: body.n${id} * 2 }),` : '';
    return `${i + 1}: { schema: z.object({ key${i}: z.string(), n${id}: z.number() }), ${renamed} ${upgrade} },`;
  };
  return `export const Request${id} = defineRequest('Request${id}', {${each(versions, entry)}});`;
}
const requests = (
  count: number,
  versions: number,
): string => `import { defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';
${each(count, (id) => request(id, versions))}`;
const HISTORIES = [
  { requests: 100, versions: 3 },
  { requests: 1, versions: 50 },
];

const FILES = {
  'package.json': '{ "type": "module" }',
  'routes.ts': `import { draw } from 'koa-versioned-routes';
const to = () => {};
export default draw(({ api, version, get }) => api(() => {${each(VERSIONS, block)}}));`,
  'links.ts': `import routes from './routes.js';
${each(ROUTES, (i) => `export const link${i} = () => routes.pathFor('api_thing${i}', { id: 1, part${i}: 'a' });`)}`,
};

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'kvr-types-'));
const run = (script: string, ...args: string[]): string =>
  execFileSync(process.execPath, [path.join(ROOT, script), ...args], { cwd: folder, encoding: 'utf8' });

const FLAGS = '--noEmit --strict --skipLibCheck --module nodenext --types node'.split(' ');
const compile = (...args: string[]): string => run('node_modules/typescript/bin/tsc', ...FLAGS, ...args);

function seconds(...files: string[]): number {
  const start = performance.now();
  compile('links.ts', ...files);
  return (performance.now() - start) / 1000;
}

/** The count of instantiations is the same in every run, unlike the time. */
function measureHistory(history: (typeof HISTORIES)[number]): object {
  fs.writeFileSync(path.join(folder, 'requests.ts'), requests(history.requests, history.versions));
  const report = compile('--extendedDiagnostics', 'requests.ts');
  const read = (name: string): number => Number(new RegExp(`${name}: +([\\d.]+)`).exec(report)?.[1]);
  return { ...history, instantiations: read('Instantiations'), 'check, s': read('Check time') };
}

try {
  for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(path.join(folder, name), text);
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(ROOT, path.join(folder, 'node_modules/koa-versioned-routes'), 'junction');
  for (const name of ['@types', 'zod'])
    fs.symlinkSync(
      path.join(ROOT, 'node_modules', name),
      path.join(folder, 'node_modules', name),
      'junction',
    );
  run('dist/cli/bin.js', 'types');

  const runs = Array.from({ length: RUNS }, () => [seconds(), seconds('route-types.d.ts')]);
  printMachine();
  console.table([
    {
      routes: ROUTES,
      links: ROUTES,
      'without, s': rounded(median(runs.map(([without]) => without))),
      'with, s': rounded(median(runs.map(([, typed]) => typed))),
      ratio: rounded(median(runs.map(([without, typed]) => typed / without))),
    },
  ]);
  console.table(HISTORIES.map(measureHistory));
} finally {
  fs.rmSync(folder, { recursive: true, force: true });
}
