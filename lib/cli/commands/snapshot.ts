import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { shortPath } from '../../errors/source-location.js';
import { diffAgainstSnapshot } from '../../diff/against-snapshot.js';
import { groupDifferences, formatLine } from '../../diff/changelog.js';
import type { Difference, Verdict } from '../../diff/difference.js';
import { buildSnapshot } from '../../snapshots/build-snapshot.js';
import {
  isSnapshotForVersion,
  readSnapshots,
  releasedIn,
  snapshotName,
} from '../../snapshots/snapshot-files.js';
import type { Snapshot } from '../../snapshots/snapshot-format.js';
import { loadRoutes } from '../routes-file.js';
import { recorderFor } from '../scenarios-file.js';
import { snapshotFolder, withSnapshotsOption, type SnapshotOptions } from '../snapshot-folder.js';
import { formatJson, printable, type Session } from '../terminal.js';

interface Options extends SnapshotOptions {
  api?: string;
  force?: boolean;
}

export function snapshotCommand(command: Command, session: Session): void {
  withSnapshotsOption(command)
    .description("record a released version's contract, for check and diff")
    .argument('[version]', 'defaults to every plain version')
    .option('--api <namespace>', 'record one API')
    .option('--force', 'record it even if that breaks the snapshot before')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes snapshot 2')
    .action(async (version: string | undefined, options: Options) => {
      const routes = await loadRoutes(session, options);
      const engine = await routes.ready();
      const recorder = recorderFor(routes);
      const folder = snapshotFolder(session, routes.file, options);
      const existing = readSnapshots(folder);
      const tables = engine
        .getTables({ version, api: options.api })
        .filter((table) => version !== undefined || table.version.plain);
      const twin = tables.find(
        (table, i) => tables.findIndex((other) => snapshotName(other) === snapshotName(table)) < i,
      );
      if (twin)
        throw new Error(
          `Two APIs would both be recorded as ${snapshotName(twin)}. Give each a namespace of its own.`,
        );

      for (const table of tables) {
        const before = existing.find((each) => isSnapshotForVersion(each.snapshot, table));
        const snapshot = { ...buildSnapshot(engine, table), scenarios: before?.snapshot.scenarios };
        const now = engine.drawn.settings.now();
        const differences = before
          ? diffAgainstSnapshot(before.snapshot, snapshot, now, releasedIn(existing, table))
          : [];
        if (options.force || !differences.some(({ breaking }) => breaking)) {
          const recording = await recorder.record(engine, table, before?.snapshot, options);
          for (const warning of recording.warnings) session.err(`Warning: ${printable(warning)}\n`);
          snapshot.scenarios = recording.scenarios;
          differences.push(...recording.differences);
        }
        const target = before?.file ?? path.join(folder, snapshotName(table));
        if (
          before &&
          !differences.some(({ breaking }) => breaking) &&
          formatJson(before.snapshot) === formatJson(snapshot)
        )
          session.out(`Unchanged ${shortPath(target)}\n`);
        else save(session, target, snapshot, differences, options);
      }
    });
}

function save(
  session: Session,
  file: string,
  snapshot: Snapshot,
  differences: readonly Difference[],
  { force }: Options,
): void {
  const listed = (wanted: Verdict): string =>
    groupDifferences(
      differences.filter(({ verdict }) => verdict === wanted),
      { alike: true },
    )
      .map((entry) => `  ${printable(formatLine(entry))}\n`)
      .join('');
  if (listed('breaking') && !force) {
    session.found = true;
    return session.out(
      `Kept ${shortPath(file)}, because version ${snapshot.version} would break it:\n${listed('breaking')}If that is meant, add --force.\n`,
    );
  }
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, formatJson(snapshot));
  const review = listed('breaking') + listed('changed');
  session.out(
    `Recorded ${shortPath(file)}${review ? `. Review these before you commit it:\n${review}` : '\n'}`,
  );
}
