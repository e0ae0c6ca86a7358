// The time from draw() to ready(), and the heap that stays, each in a new process.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { drawApi } from './work/routing.js';
import { median, printMachine, rounded } from './report.js';

const heap = (): number => (globalThis.gc(), process.memoryUsage().heapUsed);

if (process.argv[2]) {
  const before = heap();
  const start = performance.now();
  const routes = drawApi(JSON.parse(process.argv[2]));
  await routes.ready();
  console.log(
    JSON.stringify([performance.now() - start, (heap() - before) / 2 ** 20, routes.routers().length]),
  );
} else {
  printMachine();
  console.table(
    [
      [600, 5],
      [6000, 5],
      [600, 50],
      [12_000, 5],
    ].map(([routes, versions]) => {
      const args = [
        ...process.execArgv,
        '--expose-gc',
        fileURLToPath(import.meta.url),
        JSON.stringify({ contender: 'ours', routes, versions }),
      ];
      const runs = Array.from({ length: 5 }, () =>
        JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })),
      );
      const [ms, megabytes] = [0, 1].map((i) => median(runs.map((run) => run[i])));
      return {
        routes,
        versions,
        ms: Math.round(ms),
        'heap MiB': rounded(megabytes, 1),
        'µs a route': Math.round((ms * 1000) / routes / versions),
      };
    }),
  );
}
