import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { check } from '../../checks/check.js';
import type { Finding } from '../../checks/finding.js';
import { readSnapshots } from '../../snapshots/snapshot-files.js';
import { staleTypes } from '../route-types/types-file.js';
import { loadRoutes } from '../routes-file.js';
import { replayFor } from '../scenarios-file.js';
import { snapshotFolder, withSnapshotsOption, type SnapshotOptions } from '../snapshot-folder.js';
import { formatJson, paint, printable, type Session } from '../terminal.js';

export function checkCommand(command: Command, session: Session): void {
  withSnapshotsOption(command)
    .description('find missing, unreachable and shadowed code, lost middleware and broken snapshots')
    .option('--strict', 'fail on warnings too')
    .option('--json', 'print what fails as JSON')
    .addHelpText(
      'after',
      '\nIt exits with 1 when it finds something.\n\nExample:\n  koa-versioned-routes check',
    )
    .action(async (options: SnapshotOptions & { json?: boolean; strict?: boolean }) => {
      const routes = await loadRoutes(session, options);
      const folder = snapshotFolder(session, routes.file, options);
      if (options.snapshots !== undefined && !existsSync(folder))
        throw new Error(`There is no folder ${folder}. Check the path after --snapshots.`);
      const snapshots = readSnapshots(folder);
      const replay = replayFor(routes, snapshots);
      const { findings, warnings, notes } = await check(routes, routes.importFile, snapshots, replay);
      warnings.push(...(await staleTypes(routes, options.file)));
      const failing = [
        ...findings,
        ...(options.strict ? warnings : []).map((message): Finding => ({ kind: 'warning', message })),
      ];
      session.found = failing.length > 0;
      for (const warning of warnings) session.err(`Warning: ${printable(warning)}\n`);
      if (options.json) session.out(formatJson(failing));
      else {
        for (const { message } of findings) session.out(`${printable(message)}\n`);
        const versions = routes.draft.plan.apis.flatMap((api) => api.versions.all).length;
        const strictly =
          failing.length > findings.length ? `, counting ${counted(warnings.length, 'warning')}` : '';
        session.out(
          session.found
            ? `\n${paint(session, 'red', counted(failing.length, 'problem'))} found${strictly}.\n`
            : `${paint(session, 'green', 'No problems')} in ${counted(versions, 'version')} and ${counted(snapshots.length, 'snapshot')}.\n`,
        );
      }
      for (const note of notes) session.err(`${printable(note)}\n`);
    });
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
