// Compares the time of a request with other routers'. `--quick` leaves out the runs over loopback.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { CONTENDERS, samplesOf, type Setup } from './contenders.js';
import { median, printMachine, rounded } from './report.js';

const ROUNDS = 15;
const ROUND_MS = 150;
const LOOPBACK_ROUNDS = 5;

async function start(setup: Setup) {
  const child = fork(new URL('./contender-process.ts', import.meta.url), [JSON.stringify(setup)]);
  const url = `http://127.0.0.1:${(await once(child, 'message'))[0]}`;
  const samples = samplesOf(setup);
  for (const { path, accept, version, body } of samples) {
    const response = await fetch(url + path, { headers: { accept } });
    const { vary, 'content-type': type, 'api-version': served } = Object.fromEntries(response.headers);
    assert.deepEqual(
      [response.status, vary, type],
      [200, 'Accept', 'application/vnd.acme+json; charset=utf-8'],
    );
    const text = await response.text();
    if (setup.contender !== 'bare Koa') assert.deepEqual([served, text], [version, body]);
  }
  const requests = samples.map(({ path, accept }) => ({ path, headers: { accept } }));
  return {
    setup,
    stop: () => child.disconnect(),
    microseconds: async (): Promise<number> => (child.send(ROUND_MS), (await once(child, 'message'))[0]),
    // Pipelining keeps the server, and not the client beside it, as the limit.
    async perSecond(): Promise<number> {
      const {
        requests: sent,
        duration,
        non2xx,
        errors,
      } = await autocannon({ url, requests, connections: 10, pipelining: 10, duration: 2 });
      assert.equal(non2xx + errors, 0);
      return sent.total / duration;
    },
  };
}

const contenders = Object.keys(CONTENDERS) as Setup['contender'][];
const setups: Setup[] = [
  ...[600, 6000].flatMap((routes) => contenders.map((contender) => ({ contender, routes, versions: 5 }))),
  { contender: 'ours', routes: 600, versions: 50 },
];
const runners = [];
for (const setup of setups) runners.push(await start(setup));

/** The contenders take turns, so that a slow moment on the machine falls on them all. The first round only warms up. */
async function measure(method: string, rounds: number, among = runners): Promise<Map<Setup, number>> {
  const results = new Map(among.map(({ setup }) => [setup, []]));
  for (let round = 0; round <= rounds; round++)
    for (const runner of among) results.get(runner.setup).push(await runner[method]());
  return new Map([...results].map(([setup, values]) => [setup, median(values.slice(1))]));
}

const times = await measure('microseconds', ROUNDS);
const overLoopback = process.argv.includes('--quick')
  ? []
  : runners.filter(({ setup }) => setup.versions === 5);
const rates = await measure('perSecond', LOOPBACK_ROUNDS, overLoopback);
for (const runner of runners) runner.stop();

const of = (results: Map<Setup, number>, contender: string, routes: number, versions = 5): number =>
  results.get(
    setups.find(
      (each) => each.contender === contender && each.routes === routes && each.versions === versions,
    ),
  );

printMachine();
for (const routes of [600, 6000]) {
  console.log(`\n${routes} routes in each of 5 versions`);
  const fastest = Math.min(of(times, 'koa-tree-router', routes), of(times, 'find-my-way', routes));
  console.table(
    Object.fromEntries(
      contenders.map((contender) => [
        contender,
        {
          µs: rounded(of(times, contender, routes)),
          'of the fastest peer': rounded(of(times, contender, routes) / fastest),
          'of @koa/router': rounded(of(times, contender, routes) / of(times, '@koa/router', routes), 3),
          ...(rates.size && {
            'loopback requests/s': Math.round(of(rates, contender, routes)),
            'of bare Koa': rounded(of(rates, contender, routes) / of(rates, 'bare Koa', routes)),
          }),
        },
      ]),
    ),
  );
}
console.log(
  `Ten times the routes take ${rounded(of(times, 'ours', 6000) / of(times, 'ours', 600))} times as long.`,
);
console.log(
  `Ten times the versions take ${rounded(of(times, 'ours', 600, 50) / of(times, 'ours', 600))} times as long.`,
);
