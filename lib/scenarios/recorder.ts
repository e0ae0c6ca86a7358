import { additive, breaking, type Difference } from '../diff/difference.js';
import { isPast } from '../diff/settings-diff.js';
import type { Engine } from '../route-set/engine.js';
import type { Snapshot } from '../snapshots/snapshot-format.js';
import { unlessEmpty } from '../snapshots/unless-empty.js';
import type { VersionTable } from '../table/tables.js';
import { isRetired } from '../versions/lifecycle.js';
import type { Scenarios } from './define-scenarios.js';
import { recordScenarios } from './record/record-scenarios.js';
import { parseRecordings, type ExchangesByScenario } from './recording-format.js';
import { replayScenarios, type ScenarioReplayResult } from './replay/replay-scenarios.js';
import { formatOperation, VersionOperations } from './run/version-operations.js';
import { AppLifecycleError, type ScenarioContext } from './run/with-app.js';

const NO_FILE =
  'Its recordings cannot be replayed, because there is no scenarios file beside the routes file. Restore it: a replay needs only its start function.';

/** The parts of a stored snapshot that recording and replaying read. */
type StoredSnapshot = Pick<Snapshot, 'version' | 'routes' | 'scenarios'>;

export interface VersionReplayResult {
  readonly differences: readonly Difference[];
  /** The routes that the recordings reach. */
  readonly covered: readonly string[];
  /** Why nothing could be compared. */
  readonly failure?: string;
}

export interface VersionRecordResult {
  /** What the snapshot should store from now on. */
  readonly scenarios: ExchangesByScenario | undefined;
  /** How the app breaks the earlier recordings. If there are any, nothing was added to `scenarios`. */
  readonly differences: readonly Difference[];
  readonly warnings: readonly string[];
}

/**
 * Records and replays a project's scenarios, one version at a time. The commands use this folder through it.
 */
export class ScenarioRecorder {
  #failure: AppLifecycleError | undefined;

  /** `load` returns undefined when the project has no scenarios file. */
  constructor(readonly load: () => Promise<Scenarios | undefined>) {}

  /**
   * With `isNewest`, it also reports the scenarios that the snapshot lacks. Older versions need not have
   * them.
   */
  async replay(
    engine: Engine,
    table: VersionTable,
    snapshot: StoredSnapshot,
    isNewest = false,
  ): Promise<VersionReplayResult> {
    const stored = parseRecordings(snapshot.scenarios, snapshot.version);
    const exchanges = Object.values(stored).flat();
    if (exchanges.length === 0 && !isNewest) return { differences: [], covered: [] };

    const operations = new VersionOperations(engine, table);
    const reached = exchanges.flatMap(({ route }) => operations.listRouteOperations(route));
    const covered = [...new Set(reached.map(formatOperation))];
    if (isVersionRetired(engine, table)) return { differences: [], covered };

    const definition = await this.load();
    if (!definition) return { differences: reportMissingFile(stored), covered };

    const unrecorded = Object.keys(isNewest ? definition.scenarios : {})
      .filter((name) => !Object.hasOwn(stored, name))
      .map((name) => ({ route: null, ...additive(`The scenario "${name}" is not recorded.`) }));
    try {
      // An app that hangs would do so for every version, so it is not started again.
      if (this.#failure) throw this.#failure;
      const replays = await replayScenarios(createContext(definition, operations, snapshot), stored);
      return { differences: [...listDifferences(replays), ...unrecorded], covered };
    } catch (error) {
      if (!(error instanceof AppLifecycleError)) throw error;
      this.#failure = error;
      return { differences: [], covered, failure: error.message };
    }
  }

  /**
   * Adds new scenarios, and new properties of recorded responses. With `force` it records every scenario
   * afresh.
   */
  async record(
    engine: Engine,
    table: VersionTable,
    snapshot: StoredSnapshot | undefined,
    { force = false } = {},
  ): Promise<VersionRecordResult> {
    const earlier = parseRecordings(snapshot?.scenarios, table.version.label);
    const unchanged = { scenarios: unlessEmpty(earlier), differences: [], warnings: [] };
    if (isVersionRetired(engine, table)) return unchanged;

    const definition = await this.load();
    const dropped = Object.keys(force ? earlier : {})
      .filter((name) => !Object.hasOwn(definition?.scenarios ?? {}, name))
      .map(
        (name) => `The scenario "${name}" is gone, so version ${table.version.label} loses its recording.`,
      );
    if (!definition) {
      if (force) return { scenarios: undefined, differences: [], warnings: dropped };
      return { ...unchanged, differences: reportMissingFile(earlier) };
    }

    const context = createContext(definition, new VersionOperations(engine, table), snapshot);
    const stored = force ? {} : earlier;
    const replays = await replayScenarios(context, stored);
    const differences = listDifferences(replays).filter((difference) => difference.breaking);
    if (differences.length > 0) return { ...unchanged, differences };

    const { scenarios, warnings } = await recordScenarios(context, stored, replays);
    return { scenarios: unlessEmpty(scenarios), differences: [], warnings: [...dropped, ...warnings] };
  }
}

const isVersionRetired = ({ config }: Engine, { api, version }: VersionTable): boolean =>
  isRetired(api.getVersionDeclaration(version).lifecycle, config.settings.now);

const reportMissingFile = (stored: ExchangesByScenario): Difference[] =>
  Object.values(stored).flat().length > 0 ? [{ route: null, ...breaking(NO_FILE) }] : [];

const createContext = (
  definition: Scenarios,
  operations: VersionOperations,
  snapshot: StoredSnapshot | undefined,
): ScenarioContext => ({
  definition,
  operations,
  isPastRecordedSunset: (route) =>
    isPast(snapshot?.routes[route]?.sunset, operations.engine.config.settings.now()),
});

/** An addition is listed once, however many responses show it. */
function listDifferences(replays: ReadonlyMap<string, ScenarioReplayResult>): Difference[] {
  const differences: Difference[] = [];
  const seenAdditions = new Set<string>();
  for (const { deviations } of replays.values()) {
    for (const { route = null, message, additionKey } of deviations) {
      if (additionKey !== undefined) {
        if (seenAdditions.has(additionKey)) continue;
        seenAdditions.add(additionKey);
      }
      differences.push({ route, ...(additionKey ? additive(message) : breaking(message)) });
    }
  }
  return differences;
}
