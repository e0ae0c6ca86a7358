// A replay sends the stored requests, and never runs a scenario's code. So editing a scenario cannot weaken
// its recording.
import { isRetired } from '../../versions/lifecycle.js';
import {
  formatDottedPath,
  type ExchangesByScenario,
  type ScenarioRequest,
  type StoredExchange,
} from '../recording-format.js';
import { MissingReferenceError, redact, resolveMarkers } from '../references.js';
import type { ScenarioRun } from '../run/scenario-run.js';
import { AppLifecycleError, toSentence, withApp, type ScenarioContext } from '../run/with-app.js';
import { compareResponse, formatStoredValue } from './compare-response.js';

/** A changed sort order alters every property of every item, and a few examples are enough. */
const MAX_MISMATCHES_PER_REQUEST = 3;

/** One difference between a response and its recording. */
export interface Deviation {
  readonly route: string | undefined;
  /** Names the scenario, the request and the value. */
  readonly message: string;
  /** Set only for a new property or header. It is the same in every response that shows that addition. */
  readonly additionKey?: string;
}

export interface ScenarioReplayResult {
  /** Undefined if there was nothing to send, or if a request got no response. */
  readonly run: ScenarioRun | undefined;
  readonly deviations: readonly Deviation[];
}

type ReportDeviation = (description: string, additionKey?: string) => void;

/** Replays each scenario in turn, and returns the results by its name. */
export async function replayScenarios(
  context: ScenarioContext,
  stored: ExchangesByScenario,
): Promise<Map<string, ScenarioReplayResult>> {
  const results = new Map<string, ScenarioReplayResult>();
  for (const [name, exchanges] of Object.entries(stored))
    results.set(name, await replayScenario(context, name, exchanges));
  return results;
}

/** Sends a scenario's stored requests to a freshly started app, and compares the responses. */
export async function replayScenario(
  context: ScenarioContext,
  name: string,
  exchanges: readonly StoredExchange[],
): Promise<ScenarioReplayResult> {
  const deviations: Deviation[] = [];
  if (exchanges.length === 0) return { run: undefined, deviations };
  let currentIndex = 0;
  const report: ReportDeviation = (description, additionKey) => {
    const { route, request } = exchanges[currentIndex]!;
    const requestLine = `${String(request.method)} ${formatStoredValue(request.path)}`;
    const message = `In "${name}", request ${currentIndex + 1} (${requestLine}): ${description}`;
    deviations.push({ route, additionKey, message });
  };

  try {
    const finishedRun = await withApp(context, async (run) => {
      for (const [i, exchange] of exchanges.entries()) {
        currentIndex = i;
        const canContinue = await replayExchange(context, run, exchange, report);
        if (!canContinue) break;
      }
    });
    return { run: finishedRun, deviations };
  } catch (error) {
    if (error instanceof AppLifecycleError) throw error;
    report(`It got no response. ${toSentence(error)}`);
    return { run: undefined, deviations };
  }
}

/** Returns whether the later requests are still worth comparing. */
async function replayExchange(
  context: ScenarioContext,
  run: ScenarioRun,
  { route, request: storedRequest, response }: StoredExchange,
  report: ReportDeviation,
): Promise<boolean> {
  const request = resolveRequest(storedRequest, run, report);
  if (!request) return false;

  const { observed, schemaViolation } = await run.send(request);
  if (observed.status !== response.status) {
    if (!isRouteRetired(context, route))
      report(`status was ${String(response.status)}, and is now ${observed.status}.`);
    // After a write with another outcome, the later responses would differ for that reason alone.
    return request.method === 'GET' || request.method === 'HEAD';
  }

  // The 404 of an unknown path is recorded by its status alone.
  const mismatches = response.headers ? compareResponse(response, observed, run) : [];
  const breaking = mismatches.filter(({ kind }) => kind !== 'added');
  const omitted = breaking.length - MAX_MISMATCHES_PER_REQUEST;
  for (const [i, { path, description }] of breaking.slice(0, MAX_MISMATCHES_PER_REQUEST).entries()) {
    const isLastShown = i === MAX_MISMATCHES_PER_REQUEST - 1;
    const suffix = omitted > 0 && isLastShown ? ` ${omitted} more of its values differ.` : '';
    report(redact(`${formatDottedPath(path)} ${description}.`, run.actors) + suffix);
  }
  if (schemaViolation && breaking.length === 0) report(schemaViolation);

  for (const { path, description } of mismatches.filter(({ kind }) => kind === 'added')) {
    const withoutIndices = formatDottedPath(path.filter((key) => typeof key === 'string'));
    // A new header is reported once for the version, and a new property once for its route.
    report(
      redact(`${formatDottedPath(path)} ${description}.`, run.actors),
      path[0] === 'headers' ? withoutIndices : `${route} ${withoutIndices}`,
    );
  }
  return true;
}

/** Returns undefined if the request refers to a value that this run lacks. */
function resolveRequest(
  stored: StoredExchange['request'],
  run: ScenarioRun,
  report: ReportDeviation,
): ScenarioRequest | undefined {
  try {
    return resolveMarkers(stored, run) as ScenarioRequest;
  } catch (error) {
    if (!(error instanceof MissingReferenceError)) throw error;
    const { $from } = error.reference;
    // If the earlier request failed, that explains the missing value, and needs no second report.
    const didSourceFail = typeof $from === 'number' && run.responses[$from - 1]!.status >= 400;
    if (!didSourceFail) report(`It cannot be sent, because ${formatStoredValue(error.reference)} is gone.`);
    return undefined;
  }
}

function isRouteRetired(
  { operations, isPastRecordedSunset }: ScenarioContext,
  route: string | undefined,
): boolean {
  if (route === undefined) return false;
  const lifecycle = operations.listRouteOperations(route)[0]?.served.route.scoped.lifecycle;
  return isPastRecordedSunset(route) || isRetired(lifecycle, operations.engine.config.settings.now);
}
