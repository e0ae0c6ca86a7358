// Finds and loads the scenarios file beside the routes file, for `snapshot` to record and `check` to replay.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { readText } from '../errors/read-text.js';
import { shortenPath } from '../errors/source-location.js';
import { getErrorMessage } from '../errors/wording.js';
import type { ReplayScenarios } from '../checks/snapshot-checks.js';
import { isSnapshotForVersion, type SnapshotFile } from '../snapshots/snapshot-files.js';
import { isVersioned } from '../table/tables.js';
import { isScenarios, type Scenarios } from '../scenarios/define-scenarios.js';
import { ScenarioRecorder } from '../scenarios/recorder.js';
import type { RoutesFile } from './routes-file.js';

const NAMES = ['scenarios.ts', 'scenarios.js', 'scenarios.mts', 'scenarios.mjs'];

export const findScenariosFile = (folder: string): string | undefined =>
  NAMES.map((name) => path.join(folder, name)).find((file) => existsSync(file));

/** Uses the routes file's loader, so that the app which the scenarios start has the same routes. */
async function loadScenarios({ file: routesFile, importFile }: RoutesFile): Promise<Scenarios | undefined> {
  const file = findScenariosFile(path.dirname(routesFile));
  if (file === undefined) return undefined;
  // A project may have a file of this name for something else, which must not be run.
  const text = readText(file);
  const mentionsScenarios = /defineScenarios|koa-versioned-routes\/testing/.test(text);
  const reexportsDefault = /^export\s*\{[^}]*\bdefault\s*\}\s*from\b/m.test(text);
  if (!mentionsScenarios && !reexportsDefault) return undefined;

  const exports = (await importFile(file).catch((cause: unknown) => {
    throw new Error(`${shortenPath(file)} does not load: ${getErrorMessage(cause)}`, { cause });
  })) as { default?: { default?: unknown } };
  const scenarios = [exports.default, exports.default?.default, exports].find(isScenarios);
  if (scenarios || !mentionsScenarios) return scenarios;
  throw new Error(
    `${shortenPath(file)} exports no scenarios. End it with: export default defineScenarios(…).`,
  );
}

export function createRecorder(routes: RoutesFile): ScenarioRecorder {
  let loading: Promise<Scenarios | undefined> | undefined;
  return new ScenarioRecorder(() => {
    loading ??= loadScenarios(routes);
    return loading;
  });
}

export function createReplay(routes: RoutesFile, snapshots: readonly SnapshotFile[]): ReplayScenarios {
  const recorder = createRecorder(routes);
  return (engine, table, recorded) => {
    const newestRecorded = engine.tables
      .filter(isVersioned)
      .findLast(
        (each) =>
          each.api === table.api && snapshots.some(({ snapshot }) => isSnapshotForVersion(snapshot, each)),
      );
    return recorder.replay(engine, table, recorded, table === newestRecorded);
  };
}
