import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { shortPath } from '../../errors/source.js';
import { snapshotOf } from '../../releases/snapshot.js';
import {
  breaksOf,
  describeBreak,
  isSnapshotOf,
  readSnapshots,
  snapshotName,
} from '../../releases/snapshot-files.js';
import { loadRoutes } from '../routes-file.js';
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
      const { file, ready } = await loadRoutes(session, options);
      const engine = await ready();
      const folder = snapshotFolder(session, file, options);
      const existing = readSnapshots(folder);
      const tables = engine
        .tablesOf({ version, api: options.api })
        .filter((table) => version !== undefined || table.version.plain);
      const twin = tables.find(
        (table, i) => tables.findIndex((other) => snapshotName(other) === snapshotName(table)) < i,
      );
      if (twin)
        throw new Error(
          `Two APIs would both be recorded as ${snapshotName(twin)}. Give each a namespace of its own.`,
        );

      for (const table of tables) {
        const snapshot = snapshotOf(engine, table);
        const before = existing.find((each) => isSnapshotOf(each.snapshot, table));
        const target = before?.file ?? path.join(folder, snapshotName(table));
        const breaks =
          before && !options.force ? breaksOf(before.snapshot, snapshot, engine.drawn.settings.now()) : [];
        if (breaks.length > 0) {
          session.found = true;
          const lines = breaks.map((each) => `  ${printable(describeBreak(each))}\n`).join('');
          session.out(
            `Kept ${shortPath(target)}, because version ${snapshot.version} would break it:\n${lines}If that is meant, add --force.\n`,
          );
        } else if (before && formatJson(before.snapshot) === formatJson(snapshot))
          session.out(`Unchanged ${shortPath(target)}\n`);
        else {
          mkdirSync(folder, { recursive: true });
          writeFileSync(target, formatJson(snapshot));
          session.out(`Recorded ${shortPath(target)}\n`);
        }
      }
    });
}
