// Compares a recording with the app, and with what the scenario's code sends today.
import { getOwn } from '../../json/value-path.js';
import type { Scenario } from '../define-scenarios.js';
import { describeRequest, getAcceptFlag, isBreaking, needsForce, type Deviation } from '../deviation.js';
import { runScenario } from '../record/run-scenario.js';
import type { StoredExchange } from '../recording-format.js';
import { compareRun, replayScenario, type ScenarioReplayResult } from '../replay/replay-scenarios.js';
import type { ScenarioRun } from '../run/scenario-run.js';
import { AppLifecycleError, toSentence, type ScenarioContext } from '../run/with-app.js';
import { findEditedRequest } from './match-requests.js';

/** What a run of a scenario's code shows. */
export interface CodeResult {
  /** Set if it sent all the recorded requests. */
  readonly run?: ScenarioRun;
  /** How the responses of `run` differ from the recording. */
  readonly deviations: readonly Deviation[];
  /** Set if it sends something that the recording lacks. */
  readonly unrecorded?: Deviation;
}

export const findScenario = ({ definition }: ScenarioContext, name: string): Scenario | undefined =>
  getOwn({ ...definition.scenarios }, name) as Scenario | undefined;

export async function runAgainstRecording(
  context: ScenarioContext,
  name: string,
  stored: readonly StoredExchange[],
): Promise<CodeResult> {
  const scenario = findScenario(context, name);
  if (!scenario) return { deviations: [] };
  const report = (kind: Deviation['kind'], predicate: string): Deviation => ({
    kind,
    scenario: name,
    description: `The scenario "${name}" ${predicate}`,
  });

  try {
    const run = await runScenario(context, scenario);
    if (!run) return { deviations: [] };
    let edited = findEditedRequest(stored, run);
    if (edited >= 0) edited = findEditedRequest(stored, run, await runScenario(context, scenario));
    if (edited >= 0) {
      const { number, line } = describeRequest(stored[edited]!, edited);
      const predicate = `was edited at request ${number} (recorded as ${line}), and the edit guards nothing.`;
      return { deviations: [], unrecorded: report('edited', predicate) };
    }
    const added = run.exchanges.length - stored.length;
    if (added < 0) return { deviations: [] };
    const predicate = `ends with ${added === 1 ? 'a request that is' : `${added} requests that are`} not recorded.`;
    const unrecorded = added > 0 ? report('extended', predicate) : undefined;
    return { run, deviations: compareRun(context, name, stored, run), unrecorded };
  } catch (error) {
    if (error instanceof AppLifecycleError) throw error;
    const predicate = `now throws, so only its old recording is guarded. ${toSentence(error)}`;
    return { deviations: [], unrecorded: report('edited', predicate) };
  }
}

/**
 * Replays a recording. New seed data can change an id that a stored request holds, so that the request gets a 404.
 * If the scenario's code follows the new id and finds only new values, those are the deviations.
 */
export async function replayOnCurrentData(
  context: ScenarioContext,
  name: string,
  stored: readonly StoredExchange[],
  runCode = (): Promise<CodeResult> => runAgainstRecording(context, name, stored),
): Promise<ScenarioReplayResult> {
  const replay = await replayScenario(context, name, stored);
  const hasNewValues = replay.deviations.some((each) => getAcceptFlag(each) === 'values');
  if (!hasNewValues || !replay.deviations.some(needsForce)) return replay;
  const { deviations } = await runCode();
  return deviations.some(isBreaking) && !deviations.some(needsForce) ? { ...replay, deviations } : replay;
}
