// The time that tsc takes over a project that links to each of its routes, with and without route-types.d.ts.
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

function seconds(...files: string[]): number {
  const start = performance.now();
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --types node'.split(' ');
  run('node_modules/typescript/bin/tsc', ...flags, 'links.ts', ...files);
  return (performance.now() - start) / 1000;
}

try {
  for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(path.join(folder, name), text);
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(ROOT, path.join(folder, 'node_modules/koa-versioned-routes'), 'junction');
  fs.symlinkSync(
    path.join(ROOT, 'node_modules/@types'),
    path.join(folder, 'node_modules/@types'),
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
} finally {
  fs.rmSync(folder, { recursive: true, force: true });
}
