import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { check } from '../../releases/check.js';
import { readSnapshots } from '../../releases/snapshot-files.js';
import { loadRoutes } from '../routes-file.js';
import { snapshotFolder, withSnapshotsOption, type SnapshotOptions } from '../snapshot-folder.js';
import { formatJson, paint, printable, type Session } from '../terminal.js';

export function checkCommand(command: Command, session: Session): void {
  withSnapshotsOption(command)
    .description('find missing, unreachable and shadowed code, lost middleware and broken snapshots')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      '\nIt exits with 1 when it finds something.\n\nExample:\n  koa-versioned-routes check',
    )
    .action(async (options: SnapshotOptions & { json?: boolean }) => {
      const routes = await loadRoutes(session, options);
      const folder = snapshotFolder(session, routes.file, options);
      if (options.snapshots !== undefined && !existsSync(folder))
        throw new Error(`There is no folder ${folder}. Check the path after --snapshots.`);
      const snapshots = readSnapshots(folder);
      const { findings, warnings } = await check(routes, routes.importFile, snapshots);
      for (const warning of warnings) session.err(`Warning: ${printable(warning)}\n`);
      session.found = findings.length > 0;
      if (options.json) return session.out(formatJson(findings));
      for (const { message } of findings) session.out(`${printable(message)}\n`);
      if (session.found)
        return session.out(`\n${paint(session, 'red', counted(findings.length, 'problem'))} found.\n`);
      const versions = routes.draft.plan.apis.flatMap((api) => api.versions.all).length;
      session.out(
        `${paint(session, 'green', 'No problems')} in ${counted(versions, 'version')} and ${counted(snapshots.length, 'snapshot')}.\n`,
      );
    });
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
