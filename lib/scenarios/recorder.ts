import { additive, breaking, type Difference } from '../diff/difference.js';
import { isPast } from '../diff/settings-diff.js';
import type { Snapshot } from '../snapshots/snapshot-format.js';
import type { Engine } from '../route-set/engine.js';
import type { VersionTable } from '../table/tables.js';
import { isRetired } from '../versions/lifecycle.js';
import type { Scenarios } from './define-scenarios.js';
import { Documented, formatOperation } from './documented.js';
import { naming, nextSecond, perform, settle } from './record/record.js';
import { readRecordings, type Exchange, type Recordings } from './recording.js';
import { replay, type Deviation, type Replay, type Stage } from './replay/replay.js';
import { AppFailure, type Run } from './run.js';

const NO_FILE =
  'Its recordings cannot be replayed, because no scenarios file stands beside the routes file. Restore it: they need only its start.';

type Recorded = Pick<Snapshot, 'version' | 'routes' | 'scenarios'>;

export interface Replayed {
  readonly differences: readonly Difference[];
  /** The routes that the recordings reach. */
  readonly covered: readonly string[];
  /** Why nothing could be compared. */
  readonly failure?: string;
}

export interface Recording {
  /** What the snapshot should hold from now on. */
  readonly scenarios: Recordings | undefined;
  /** How the app breaks what was recorded before, in which case nothing is added. */
  readonly differences: readonly Difference[];
  readonly warnings: readonly string[];
}

/** Records and replays a project's scenarios, one version at a time. */
export class Recorder {
  #failure: AppFailure | undefined;

  /** `load` gives nothing when the project has no scenarios file. */
  constructor(readonly load: () => Promise<Scenarios | undefined>) {}

  /** With `isNewest`, it also names the scenarios that the snapshot lacks. Older versions need not have them. */
  async replay(engine: Engine, table: VersionTable, recorded: Recorded, isNewest = false): Promise<Replayed> {
    const stored = readRecordings(recorded.scenarios, recorded.version);
    const exchanges = Object.values(stored).flat();
    if (exchanges.length === 0 && !isNewest) return { differences: [], covered: [] };
    const documented = new Documented(engine, table);
    const covered = [
      ...new Set(exchanges.flatMap(({ route }) => documented.formsOf(route).map(formatOperation))),
    ];
    if (isGone(engine, table)) return { differences: [], covered };
    const definition = await this.load();
    if (!definition)
      return { differences: exchanges.length ? [{ route: null, ...breaking(NO_FILE) }] : [], covered };

    const unrecorded = Object.keys(isNewest ? definition.scenarios : {})
      .filter((name) => !Object.hasOwn(stored, name))
      .map((name) => ({ route: null, ...additive(`The scenario "${name}" is not recorded.`) }));
    try {
      // An app that hangs would do so for every version.
      if (this.#failure) throw this.#failure;
      const replays = await replayAll(stageOf(definition, documented, recorded), stored);
      return { differences: [...differencesIn(replays), ...unrecorded], covered };
    } catch (error) {
      if (!(error instanceof AppFailure)) throw error;
      this.#failure = error;
      return { differences: [], covered, failure: error.message };
    }
  }

  /** Adds new scenarios, and new members of old ones' answers. With `force` it records all of them afresh. */
  async record(
    engine: Engine,
    table: VersionTable,
    before: Recorded | undefined,
    { force = false } = {},
  ): Promise<Recording> {
    const earlier = readRecordings(before?.scenarios, table.version.label);
    const unchanged = { scenarios: unlessEmpty(earlier), differences: [], warnings: [] };
    if (isGone(engine, table)) return unchanged;
    const definition = await this.load();
    const dropped = Object.keys(force ? earlier : {})
      .filter((name) => !Object.hasOwn(definition?.scenarios ?? {}, name))
      .map(
        (name) => `The scenario "${name}" is gone, so version ${table.version.label} loses its recording.`,
      );
    if (!definition) {
      if (force) return { scenarios: undefined, differences: [], warnings: dropped };
      const hasRequests = Object.values(earlier).flat().length > 0;
      return { ...unchanged, differences: hasRequests ? [{ route: null, ...breaking(NO_FILE) }] : [] };
    }

    const stage = stageOf(definition, new Documented(engine, table), before);
    const stored = force ? {} : earlier;
    const replays = await replayAll(stage, stored);
    const differences = differencesIn(replays).filter((each) => each.breaking);
    if (differences.length > 0) return { ...unchanged, differences };
    const { scenarios, warnings } = await recordAll(stage, stored, replays);
    return { scenarios: unlessEmpty(scenarios), differences: [], warnings: [...dropped, ...warnings] };
  }
}

const isGone = ({ drawn }: Engine, { api, version }: VersionTable): boolean =>
  isRetired(api.declared(version).lifecycle, drawn.settings.now);

const unlessEmpty = (all: Recordings): Recordings | undefined => (Object.keys(all).length ? all : undefined);

const stageOf = (definition: Scenarios, documented: Documented, recorded: Recorded | undefined): Stage => ({
  definition,
  documented,
  isOver: (route) => isPast(recorded?.routes[route]?.sunset, documented.engine.drawn.settings.now()),
});

async function replayAll(stage: Stage, stored: Recordings): Promise<Map<string, Replay>> {
  const replays = new Map<string, Replay>();
  for (const [name, exchanges] of Object.entries(stored))
    replays.set(name, await replay(stage, name, exchanges));
  return replays;
}

function differencesIn(replays: ReadonlyMap<string, Replay>): Difference[] {
  const said = new Set<string>();
  const isFirst = ({ addition }: Deviation): boolean =>
    addition === undefined || (!said.has(addition) && Boolean(said.add(addition)));
  return [...replays.values()]
    .flatMap(({ deviations }) => deviations)
    .filter(isFirst)
    .map(({ route = null, message, addition }) => ({ route, ...(addition ? additive : breaking)(message) }));
}

async function recordAll(
  stage: Stage,
  stored: Recordings,
  replays: ReadonlyMap<string, Replay>,
): Promise<{ scenarios: Recordings; warnings: string[] }> {
  const all = new Map<string, readonly Exchange[]>(Object.entries(stored));
  const pending: { name: string; first: Run; again: () => Promise<Run | undefined> }[] = [];
  for (const [name, { run, deviations }] of replays) {
    const again = async (): Promise<Run | undefined> => (await replay(stage, name, stored[name]!)).run;
    if (run && deviations.length > 0) pending.push({ name, first: run, again });
  }
  for (const [name, scenario] of Object.entries(stage.definition.scenarios)) {
    // One that had nothing to say at this version is tried again, since it guards nothing yet.
    if (all.get(name)?.length) continue;
    const again = (): Promise<Run | undefined> => perform(stage, scenario);
    const first = await naming(stage, name, again);
    all.set(name, []);
    if (first?.steps.length) pending.push({ name, first, again });
  }

  if (pending.length > 0) await nextSecond();
  const warnings: string[] = [];
  for (const { name, first, again } of pending) {
    const recorded = await naming(stage, name, async () => {
      const second = await again();
      if (!second)
        throw new Error('Its second run went another way. Make start give the same data each time.');
      return settle(stage, name, [first, second], all.get(name)!.length ? all.get(name) : undefined);
    });
    all.set(name, recorded.exchanges);
    warnings.push(...recorded.warnings);
  }
  return { scenarios: Object.fromEntries([...all].sort(([a], [b]) => (a < b ? -1 : 1))), warnings };
}
