// Compares the time of a request with other routers'. `--quick` leaves out the runs over loopback.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { CONTENDERS, samplesOf, type Setup } from './contenders.js';
import { median, printMachine, rounded } from './report.js';

const ROUNDS = 41;
const ROUND_MS = 50;
const LOOPBACK_ROUNDS = 7;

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

type Runner = Awaited<ReturnType<typeof start>>;

/** The contenders take turns, in a rotating order. The first two rounds only warm up. */
async function measure(
  runners: Runner[],
  method: 'microseconds' | 'perSecond',
  rounds: number,
): Promise<number[][]> {
  const results = runners.map(() => []);
  for (let round = 0; round < rounds + 2; round++) {
    for (let turn = 0; turn < runners.length; turn++) {
      const i = (round + turn) % runners.length;
      results[i].push(await runners[i][method]());
    }
  }
  return results.map((values) => values.slice(2));
}

/** Within each round, so that a slow minute on the machine falls on both sides. */
const ratio = (a: number[], b: number[], places = 2): number =>
  rounded(median(a.map((value, round) => value / b[round])), places);

async function withRunners(setups: Setup[], work: (runners: Runner[]) => Promise<void>): Promise<void> {
  const runners = [];
  for (const setup of setups) runners.push(await start(setup));
  await work(runners);
  for (const runner of runners) runner.stop();
}

printMachine();
const contenders = Object.keys(CONTENDERS) as Setup['contender'][];
for (const routes of [600, 6000]) {
  await withRunners(
    contenders.map((contender) => ({ contender, routes, versions: 5 })),
    async (runners) => {
      const rates = process.argv.includes('--quick')
        ? undefined
        : await measure(runners, 'perSecond', LOOPBACK_ROUNDS);
      const times = await measure(runners, 'microseconds', ROUNDS);
      const timesOf = (contender: Setup['contender']): number[] => times[contenders.indexOf(contender)];
      const [fastest] = [timesOf('koa-tree-router'), timesOf('find-my-way')].sort(
        (a, b) => median(a) - median(b),
      );
      console.log(`\n${routes} routes in each of 5 versions`);
      console.table(
        Object.fromEntries(
          contenders.map((contender, i) => [
            contender,
            {
              µs: rounded(median(times[i]), 1),
              'of the fastest peer': ratio(times[i], fastest),
              'of @koa/router': ratio(times[i], timesOf('@koa/router'), 3),
              ...(rates && {
                'loopback requests/s': Math.round(median(rates[i])),
                'of bare Koa': ratio(rates[i], rates[0]),
              }),
            },
          ]),
        ),
      );
    },
  );
}

const sizes = [
  [600, 5],
  [6000, 5],
  [600, 50],
];
await withRunners(
  sizes.map(([routes, versions]) => ({ contender: 'ours', routes, versions })),
  async (runners) => {
    const [base, moreRoutes, moreVersions] = await measure(runners, 'microseconds', ROUNDS);
    console.log(`Ten times the routes take ${ratio(moreRoutes, base)} times as long.`);
    console.log(`Ten times the versions take ${ratio(moreVersions, base)} times as long.`);
  },
);
