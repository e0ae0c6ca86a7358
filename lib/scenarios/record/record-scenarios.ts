// Recording runs each scenario twice, to learn which values differ between runs, and then replays the result
// to confirm it.
import { setTimeout as sleep } from 'node:timers/promises';
import { sortEntries } from '../../json/ordering.js';
import type { ExchangesByScenario, StoredExchange } from '../recording-format.js';
import { listCredentials } from '../references.js';
import { replayScenario, type ScenarioReplayResult } from '../replay/replay-scenarios.js';
import type { ScenarioRun } from '../run/scenario-run.js';
import { AppLifecycleError, toSentence, type ScenarioContext } from '../run/with-app.js';
import { isDistinctive } from '../volatile-values.js';
import { extendExchanges } from './extend-exchanges.js';
import { Generaliser } from './generaliser.js';
import { runScenario } from './run-scenario.js';
import { createIgnoreMatcher } from './type-only-paths.js';

/** A scenario that has run once, and awaits its second run. */
interface PendingScenario {
  readonly name: string;
  readonly firstRun: ScenarioRun;
  readonly runAgain: () => Promise<ScenarioRun | undefined>;
  /** Its earlier recording, which is only added to. */
  readonly stored?: readonly StoredExchange[];
}

/**
 * Returns `stored` with the scenarios that it lacks, and with the additions that `replays` found in the
 * others.
 */
export async function recordScenarios(
  context: ScenarioContext,
  stored: ExchangesByScenario,
  replays: ReadonlyMap<string, ScenarioReplayResult>,
): Promise<{ scenarios: ExchangesByScenario; warnings: string[] }> {
  const recordings = new Map(Object.entries(stored));
  const pending: PendingScenario[] = [];
  for (const [name, { run, deviations }] of replays) {
    if (!run || deviations.length === 0) continue;
    const runAgain = async (): Promise<ScenarioRun | undefined> =>
      (await replayScenario(context, name, stored[name]!)).run;
    pending.push({ name, firstRun: run, runAgain, stored: stored[name] });
  }
  for (const [name, scenario] of Object.entries(context.definition.scenarios)) {
    // A scenario that sent no request at this version is tried again, since it guards nothing yet.
    if (recordings.get(name)?.length) continue;
    const runAgain = (): Promise<ScenarioRun | undefined> => runScenario(context, scenario);
    const firstRun = await withScenarioName(context, name, runAgain);
    recordings.set(name, []);
    if (firstRun?.exchanges.length) pending.push({ name, firstRun, runAgain });
  }

  if (pending.length > 0) await waitForNextSecond();
  const warnings: string[] = [];
  for (const scenario of pending) {
    const result = await withScenarioName(context, scenario.name, () => finishRecording(context, scenario));
    recordings.set(scenario.name, result.exchanges);
    warnings.push(...result.warnings);
  }
  return { scenarios: Object.fromEntries(sortEntries(recordings)), warnings };
}

/**
 * A token or a time that counts in seconds has to differ between the two runs, or it would be taken for a
 * constant.
 */
const waitForNextSecond = (): Promise<void> => sleep(1005 - (Date.now() % 1000));

/** Makes the second run, keeps what both runs have in common, and confirms that with a replay. */
async function finishRecording(
  context: ScenarioContext,
  { name, firstRun, runAgain, stored }: PendingScenario,
): Promise<{ exchanges: readonly StoredExchange[]; warnings: string[] }> {
  const secondRun = await runAgain();
  if (!secondRun)
    throw new Error('Its second run did not repeat the first. Make start give the same data each time.');

  const isIgnored = createIgnoreMatcher(context.definition.ignore ?? []);
  const generaliser = new Generaliser([firstRun, secondRun], isIgnored);
  const fresh = generaliser.buildExchanges();
  const exchanges = stored ? extendExchanges(stored, fresh) : fresh;

  assertNoCredentials(exchanges, firstRun);
  assertNoSchemaViolation(firstRun);
  await assertReplays(context, name, exchanges);
  return { exchanges, warnings: stored ? [] : listWarnings(name, firstRun, generaliser.warnings) };
}

/** A credential in a value has become a reference by now, so any that is left is in a property's name. */
function assertNoCredentials(exchanges: readonly StoredExchange[], run: ScenarioRun): void {
  const json = JSON.stringify(
    exchanges.map(({ request, response }) => [{ ...request, as: undefined }, response]),
  );
  const leak = listCredentials(run.actors).find(({ value }) => isDistinctive(value) && json.includes(value));
  if (!leak) return;
  const [actor, header] = leak.reference.at.map(String);
  throw new Error(
    `A response has the ${header} of the actor "${actor}" as a property name, and credentials are never stored. Add the object around it to "ignore".`,
  );
}

function assertNoSchemaViolation(run: ScenarioRun): void {
  for (const [i, { schemaViolation }] of run.exchanges.entries()) {
    if (schemaViolation)
      throw new Error(`In request ${i + 1}, ${schemaViolation} Fix the action or its presenter.`);
  }
}

async function assertReplays(
  context: ScenarioContext,
  name: string,
  exchanges: readonly StoredExchange[],
): Promise<void> {
  const { deviations } = await replayScenario(context, name, exchanges);
  const breaking = deviations.find(({ additionKey }) => additionKey === undefined);
  if (breaking)
    throw new Error(
      `It does not replay. ${breaking.message} Make start give the same data each time, or add the value to "ignore".`,
    );
}

function listWarnings(name: string, run: ScenarioRun, valueWarnings: readonly string[]): string[] {
  const statusWarnings = run.responses.flatMap(({ status }, i) =>
    status === 500 ? [`request ${i + 1} got 500, and that is now what is expected.`] : [],
  );
  return [...valueWarnings, ...statusWarnings].map((warning) => `In "${name}", ${warning}`);
}

/** Adds the scenario's name and the version to any error that `work` throws. */
async function withScenarioName<Value>(
  context: ScenarioContext,
  name: string,
  work: () => Promise<Value>,
): Promise<Value> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof AppLifecycleError) throw cause;
    const { label } = context.operations.table.version;
    throw new Error(`The scenario "${name}" cannot be recorded at version ${label}. ${toSentence(cause)}`, {
      cause,
    });
  }
}
