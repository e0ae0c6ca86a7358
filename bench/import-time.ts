// The time to import Koa and the built package, over Koa and @koa/router, each in a new process.
import { execFileSync } from 'node:child_process';
import { median, printMachine, rounded } from './report.js';

const ROUNDS = Number(process.env.ROUNDS ?? 31);
const IMPORTS = [
  ['koa', '@koa/router'],
  ['koa', 'koa-versioned-routes'],
  ['koa', 'koa-versioned-routes', 'koa-versioned-routes/payloads'],
  // What the first body adds. The package loads it with `require`.
  ['koa', 'koa-versioned-routes', 'koa-body'],
];

/** Milliseconds on the clock and on the CPU, without Node's own start, and without this process's loader. */
function time(names: string[]): [number, number] {
  const script = `
    const require = process.getBuiltinModule('module').createRequire(import.meta.url);
    const [start, cpu] = [performance.now(), process.cpuUsage()];
    for (const name of ${JSON.stringify(names)}) name === 'koa-body' ? require(name) : await import(name);
    const { user, system } = process.cpuUsage(cpu);
    console.log(JSON.stringify([performance.now() - start, (user + system) / 1000]));`;
  const cwd = new URL('..', import.meta.url);
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '--eval', script], { cwd, encoding: 'utf8' }),
  );
}

// Interleaved, so that a busy moment falls on all of them alike.
const rounds = Array.from({ length: ROUNDS }, () => IMPORTS.map(time));
const medians = IMPORTS.map((_, row) => [0, 1].map((i) => median(rounds.map((round) => round[row][i]))));
const [[baseMs, baseCpu]] = medians;

printMachine();
console.table(
  medians.map(([ms, cpu], row) => ({
    imports: IMPORTS[row].join(', '),
    ms: Math.round(ms),
    ratio: rounded(ms / baseMs),
    'CPU ms': Math.round(cpu),
    'CPU ratio': rounded(cpu / baseCpu),
  })),
);
