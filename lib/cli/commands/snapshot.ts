import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { shortenPath } from '../../errors/source-location.js';
import { diffAgainstSnapshot } from '../../diff/against-snapshot.js';
import { groupDifferences, formatLine } from '../../diff/changelog.js';
import type { Difference, Verdict } from '../../diff/difference.js';
import { buildSnapshot } from '../../snapshots/build-snapshot.js';
import {
  isSnapshotForVersion,
  readSnapshots,
  createIsReleased,
  getSnapshotFileName,
} from '../../snapshots/snapshot-files.js';
import type { Snapshot } from '../../snapshots/snapshot-format.js';
import type { VersionTable } from '../../table/tables.js';
import { loadRoutes } from '../routes-file.js';
import { createRecorder } from '../scenarios-file.js';
import {
  resolveSnapshotFolder,
  withSnapshotsOption,
  type SnapshotFolderOptions,
} from '../snapshot-folder.js';
import { formatJson, escapeControls, type Session } from '../terminal.js';

interface SnapshotOptions extends SnapshotFolderOptions {
  api?: string;
  force?: boolean;
}

export function defineSnapshotCommand(command: Command, session: Session): void {
  withSnapshotsOption(command)
    .description("record a released version's contract, for check and diff")
    .argument('[version]', 'defaults to every plain version')
    .option('--api <namespace>', 'record one API')
    .option('--force', 'record it even if that breaks the snapshot before')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes snapshot 2')
    .action(async (version: string | undefined, options: SnapshotOptions) => {
      const routes = await loadRoutes(session, options);
      const engine = await routes.ready();
      const recorder = createRecorder(routes);
      const folder = resolveSnapshotFolder(session, routes.file, options);
      const existing = readSnapshots(folder);
      const tables = engine
        .getTables({ version, api: options.api })
        .filter((table) => version !== undefined || table.version.plain);
      checkDistinctNames(tables);

      for (const table of tables) {
        const before = existing.find((each) => isSnapshotForVersion(each.snapshot, table));
        const snapshot = { ...buildSnapshot(engine, table), scenarios: before?.snapshot.scenarios };
        const now = engine.config.settings.now();
        const differences = before
          ? diffAgainstSnapshot(
              before.snapshot,
              buildSnapshot(engine, table, { against: before.snapshot }),
              now,
              createIsReleased(existing, table),
            )
          : [];
        if (options.force || !hasBreaking(differences)) {
          const recording = await recorder.record(engine, table, before?.snapshot, options);
          for (const warning of recording.warnings) session.err(`Warning: ${escapeControls(warning)}\n`);
          snapshot.scenarios = recording.scenarios;
          differences.push(...recording.differences);
        }
        const target = before?.file ?? path.join(folder, getSnapshotFileName(table));
        const isUnchanged =
          before && !hasBreaking(differences) && formatJson(before.snapshot) === formatJson(snapshot);
        if (isUnchanged) session.out(`Unchanged ${shortenPath(target)}\n`);
        else saveSnapshot(session, target, snapshot, differences, options);
      }
    });
}

const hasBreaking = (differences: readonly Difference[]): boolean =>
  differences.some(({ breaking }) => breaking);

function checkDistinctNames(tables: readonly VersionTable[]): void {
  const names = tables.map((table) => getSnapshotFileName(table));
  const duplicate = names.find((name, i) => names.indexOf(name) < i);
  if (duplicate)
    throw new Error(`Two APIs would both be recorded as ${duplicate}. Give each a namespace of its own.`);
}

/** Writes the snapshot, unless it breaks the recorded one and there is no `--force`. */
function saveSnapshot(
  session: Session,
  file: string,
  snapshot: Snapshot,
  differences: readonly Difference[],
  { force }: SnapshotOptions,
): void {
  const formatDifferences = (wanted: Verdict): string =>
    groupDifferences(
      differences.filter(({ verdict }) => verdict === wanted),
      { mergeRoutes: true },
    )
      .map((entry) => `  ${escapeControls(formatLine(entry))}\n`)
      .join('');
  if (formatDifferences('breaking') && !force) {
    session.hasFindings = true;
    return session.out(
      `Kept ${shortenPath(file)}, because version ${snapshot.version} would break it:\n${formatDifferences('breaking')}If that is meant, add --force.\n`,
    );
  }
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, formatJson(snapshot));
  const review = formatDifferences('breaking') + formatDifferences('changed');
  session.out(
    `Recorded ${shortenPath(file)}${review ? `. Review these before you commit it:\n${review}` : '\n'}`,
  );
}
