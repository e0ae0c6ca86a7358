import { getErrorMessage, show } from '../../errors/wording.js';
import { isRecord } from '../../json/values.js';
import type { Scenarios, StartedApp } from '../define-scenarios.js';
import type { Actors } from '../references.js';
import { listen, type LoopbackServer } from './loopback-server.js';
import { normalizeHeaders } from './normalize-headers.js';
import { ScenarioRun } from './scenario-run.js';
import type { VersionOperations } from './version-operations.js';
import { withoutBrownouts } from './without-brownouts.js';

const DEFAULT_TIMEOUT_MS = 30_000;
/** The longest that a timer can wait. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** What is needed to record or replay scenarios at one version. */
export interface ScenarioContext {
  readonly definition: Scenarios;
  readonly operations: VersionOperations;
  /** Whether the sunset that the snapshot records for a route has passed. */
  readonly isPastRecordedSunset: (route: string) => boolean;
  /** Called as work on a scenario begins. */
  readonly onProgress?: (scenario: string) => void;
}

/** The app failed to start or stop. This is not reported against any one scenario. */
export class AppLifecycleError extends Error {}

/** An error's message, ending in a full stop so that another sentence can follow. */
export const toSentence = (error: unknown): string => getErrorMessage(error).replace(/(?<![.?!])$/, '.');

/** Starts the app, passes `work` a run against it, and stops it whatever happens. */
export async function withApp(
  { definition, operations }: ScenarioContext,
  work: (run: ScenarioRun) => Promise<void>,
): Promise<ScenarioRun> {
  const timeout = Math.min(definition.timeout ?? DEFAULT_TIMEOUT_MS, MAX_TIMEOUT_MS);
  const started = await startApp(definition, timeout);
  let server: LoopbackServer | undefined;
  try {
    assertKoaApp(started.app);
    const actors = parseActors(started.actors);
    server = await listen(started.app);
    const run = new ScenarioRun(actors, server, operations);
    await withoutBrownouts(operations, () => withTimeout(timeout, work(run)));
    return run;
  } finally {
    await server?.close();
    await stopApp(started, timeout);
  }
}

async function startApp(definition: Scenarios, timeout: number): Promise<StartedApp> {
  // Async, so that a `start` that throws at once also rejects.
  const start = async (): Promise<StartedApp> => definition.start();
  const starting = start();
  const started = await withTimeout(timeout, starting).catch((cause: unknown) => {
    // An app that starts after the timeout still has to be stopped.
    starting.then((late) => late.stop?.()).catch(() => {});
    throw new AppLifecycleError(`The scenarios' start failed: ${toSentence(cause)}`, { cause });
  });
  if (typeof started === 'object' && started !== null) return started;
  throw new AppLifecycleError(
    `The scenarios' start returned ${show(started)}. Return { app }, with a Koa app.`,
  );
}

async function stopApp(started: StartedApp, timeout: number): Promise<void> {
  try {
    await withTimeout(timeout, Promise.resolve(started.stop?.()));
  } catch (cause) {
    throw new AppLifecycleError(`The scenarios' stop failed: ${toSentence(cause)}`, { cause });
  }
}

function assertKoaApp(app: Partial<StartedApp['app']> | undefined): void {
  if (typeof app?.callback !== 'function')
    throw new AppLifecycleError(
      "The scenarios' start returned no app. Return { app }, with a Koa app that is not listening.",
    );
}

function parseActors(actors: StartedApp['actors']): Actors {
  const areHeaders = (headers: unknown): boolean =>
    isRecord(headers) && Object.values(headers).every((value) => typeof value === 'string');
  if (actors != null && !(isRecord(actors) && Object.values(actors).every(areHeaders)))
    throw new AppLifecycleError(
      "The scenarios' start returned actors that are not headers. Write actors: { admin: { authorization: '…' } }.",
    );
  return Object.fromEntries(
    Object.entries(actors ?? {}).map(([name, headers]) => [name, normalizeHeaders(headers)]),
  );
}

function withTimeout<Value>(timeout: number, work: Promise<Value>): Promise<Value> {
  let timer: NodeJS.Timeout;
  const expiry = new Promise<never>((_, reject) => {
    const message = `It did not finish in ${timeout} ms. If it is only slow, raise "timeout" in defineScenarios.`;
    timer = setTimeout(() => reject(new Error(message)), timeout);
  });
  return Promise.race([work, expiry]).finally(() => clearTimeout(timer));
}
