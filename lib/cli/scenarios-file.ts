// Finds and loads the scenarios file beside the routes file, for `snapshot` to record and `check` to replay.
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { readText } from '../errors/read-text.js';
import { shortenPath } from '../errors/source-location.js';
import { getErrorMessage, suggest } from '../errors/wording.js';
import type { SnapshotFile } from '../snapshots/snapshot-files.js';
import { isScenarios, type Scenarios } from '../scenarios/define-scenarios.js';
import { ScenarioRecorder } from '../scenarios/recorder.js';
import { unpackRecordings } from '../scenarios/shared-headers.js';
import type { RoutesFile } from './routes-file.js';
import type { Progress } from './terminal.js';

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

export function createRecorder(routes: RoutesFile, progress: Progress): ScenarioRecorder {
  let loading: Promise<Scenarios | undefined> | undefined;
  return new ScenarioRecorder(
    () => (loading ??= loadScenarios(routes)),
    ({ version }, scenario) => progress.show(`Version ${version.label}: ${scenario}`),
  );
}

export interface ScenarioOptions {
  scenario?: string[];
}

export const withScenarioOption = (command: Command, description: string): Command =>
  command.option('--scenario <name>', description, (name, names: string[] = []) => [...names, name]);

/** Throws if `--scenario` names one that neither the scenarios file nor one of the snapshots has. */
export async function checkScenarioNames(
  { scenario: names }: ScenarioOptions,
  recorder: ScenarioRecorder,
  files: readonly SnapshotFile[],
): Promise<void> {
  if (!names) return;
  const recorded = files.map(({ snapshot }) => unpackRecordings(snapshot.scenarios, snapshot.version));
  const defined = (await recorder.load())?.scenarios ?? {};
  const known = [...new Set([defined, ...recorded].flatMap((each) => Object.keys(each)))];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const advice =
    known.length > 0 ? suggest(unknown, known) : 'This project has none, so leave out --scenario.';
  throw new Error(`There is no scenario "${unknown}". ${advice}`);
}
