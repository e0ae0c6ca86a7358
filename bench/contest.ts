// Starts contenders, checks their responses, and lets them take turns.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { median, rounded } from './report.js';
import { TYPE, type Sample } from './work/work.js';

/** Each measure is in microseconds of the server's CPU for one request. */
export interface Contender {
  withoutSockets(): Promise<number>;
  overLoopback(amount: number): Promise<number>;
  stop(): void;
}

async function start(work: string, setup: object): Promise<Contender> {
  const child = fork(new URL('./contender-process.ts', import.meta.url), [work, JSON.stringify(setup)]);
  const [{ port, samples }]: { port: number; samples: Sample[] }[] = await once(child, 'message');
  const ask = async (rounds: number): Promise<number> => (
    child.send(rounds),
    (await once(child, 'message'))[0]
  );
  const url = `http://127.0.0.1:${port}`;
  for (const { path, expected, ...request } of samples) {
    const response = await fetch(url + path, request);
    const { vary, 'content-type': type, 'api-version': version } = Object.fromEntries(response.headers);
    assert.deepEqual({ status: response.status, version, body: await response.text() }, expected);
    assert.deepEqual([vary.split(',')[0], type], ['Accept', `${TYPE}; charset=utf-8`]);
  }
  return {
    withoutSockets: () => ask(40),
    async overLoopback(amount) {
      const before = await ask(0);
      const load = { url, requests: samples, connections: 20, amount, sampleInt: 10, timeout: 60 };
      const { non2xx, errors } = await autocannon(load);
      assert.equal(non2xx + errors, 0);
      return ((await ask(0)) - before) / amount;
    },
    stop: () => child.disconnect(),
  };
}

const WARM_UP = 4;

/** Gives each setup's measure in each round. The order rotates. */
export async function contest(
  work: string,
  setups: Record<string, object>,
  rounds: number,
  measure: (contender: Contender) => Promise<number>,
): Promise<Record<string, number[]>> {
  const contenders: Contender[] = [];
  for (const setup of Object.values(setups)) contenders.push(await start(work, setup));
  const results = contenders.map((): number[] => []);
  for (let round = 0; round < WARM_UP + rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const i = (round + turn) % contenders.length;
      results[i].push(await measure(contenders[i]));
    }
  }
  for (const contender of contenders) contender.stop();
  return Object.fromEntries(Object.keys(setups).map((name, i) => [name, results[i].slice(WARM_UP)]));
}

/** Within each round, so that a slow minute on the machine falls on both sides. */
export const ratio = (a: number[], b: number[]): number =>
  rounded(median(a.map((value, round) => value / b[round])));

/** Prints each contender's time, and its ratio to the fastest of some others. */
export function printContest(title: string, results: Record<string, number[]>, peers: string[]): void {
  const [best] = peers.toSorted((a, b) => median(results[a]) - median(results[b]));
  const rows = Object.entries(results).map(([name, times]) => [
    name,
    { µs: rounded(median(times), 1), [`over ${best}`]: ratio(times, results[best]) },
  ]);
  console.log(`\n${title}`);
  console.table(Object.fromEntries(rows));
}
