// The CPU time from the first declaration to ready(), and the heap that stays, each in a new process.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { ratio } from './contest.js';
import { median, printMachine, rounded } from './report.js';
import { drawLongHistory } from './work/booting.js';
import { drawApi } from './work/routing.js';

const APIS = {
  '600 routes in each of 5 versions': () => drawApi({ contender: 'ours', routes: 600, versions: 5 }),
  '6,000 routes in each of 5 versions': () => drawApi({ contender: 'ours', routes: 6000, versions: 5 }),
  '300 routes through 100 versions': () => drawLongHistory(false),
  'the same with contracts': () => drawLongHistory(true),
};

const heap = (): number => (globalThis.gc(), process.memoryUsage().heapUsed);

if (process.argv[2]) {
  const before = heap();
  const start = process.cpuUsage();
  const routes = APIS[process.argv[2]]();
  await routes.ready();
  const { user, system } = process.cpuUsage(start);
  const mebibytes = (heap() - before) / 2 ** 20;
  console.log(JSON.stringify({ ms: (user + system) / 1000, mebibytes, routers: routes.routers().length }));
} else {
  printMachine();
  const names = Object.keys(APIS);
  const args = [...process.execArgv, '--expose-gc', fileURLToPath(import.meta.url)];
  const boot = (name: string) =>
    JSON.parse(execFileSync(process.execPath, [...args, name], { encoding: 'utf8' }));
  const rounds = Array.from({ length: 7 }, () => names.map(boot));
  const all = (i: number, what: string): number[] => rounds.map((round) => round[i][what]);
  const rows = names.map((name, i) => [
    name,
    { 'CPU ms': Math.round(median(all(i, 'ms'))), 'heap MiB': rounded(median(all(i, 'mebibytes')), 1) },
  ]);
  console.table(Object.fromEntries(rows));
  console.log(`With contracts it takes ${ratio(all(3, 'ms'), all(2, 'ms'))} times as long.`);
}
