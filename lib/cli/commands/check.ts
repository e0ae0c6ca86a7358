import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { check } from '../../checks/check.js';
import type { Finding } from '../../checks/finding.js';
import { readSnapshots } from '../../snapshots/snapshot-files.js';
import { checkTypesFile } from '../route-types/types-file.js';
import { loadRoutes } from '../routes-file.js';
import { createReplay } from '../scenarios-file.js';
import {
  resolveSnapshotFolder,
  withSnapshotsOption,
  type SnapshotFolderOptions,
} from '../snapshot-folder.js';
import { formatJson, paint, escapeControls, type Session } from '../terminal.js';

interface CheckOptions extends SnapshotFolderOptions {
  json?: boolean;
  strict?: boolean;
}

export function defineCheckCommand(command: Command, session: Session): void {
  withSnapshotsOption(command)
    .description('find missing, unreachable and shadowed code, lost middleware and broken snapshots')
    .option('--strict', 'fail on warnings too')
    .option('--json', 'print what fails as JSON')
    .addHelpText(
      'after',
      '\nIt exits with 1 when it finds something.\n\nExample:\n  koa-versioned-routes check',
    )
    .action(async (options: CheckOptions) => {
      const routes = await loadRoutes(session, options);
      const folder = resolveSnapshotFolder(session, routes.file, options);
      if (options.snapshots !== undefined && !existsSync(folder))
        throw new Error(`There is no folder ${folder}. Check the path after --snapshots.`);
      const snapshots = readSnapshots(folder);
      const replay = createReplay(routes, snapshots);
      const { findings, warnings, notes } = await check(routes, routes.importFile, snapshots, replay);
      warnings.push(...(await checkTypesFile(routes, options.file)));
      const failing = [
        ...findings,
        ...(options.strict ? warnings : []).map((message): Finding => ({ kind: 'warning', message })),
      ];
      session.hasFindings = failing.length > 0;
      for (const warning of warnings) session.err(`Warning: ${escapeControls(warning)}\n`);
      if (options.json) session.out(formatJson(failing));
      else {
        for (const { message } of findings) session.out(`${escapeControls(message)}\n`);
        if (session.hasFindings) {
          const strictNote =
            failing.length > findings.length ? `, counting ${formatCount(warnings.length, 'warning')}` : '';
          session.out(
            `\n${paint(session, 'red', formatCount(failing.length, 'problem'))} found${strictNote}.\n`,
          );
        } else {
          const versions = routes.draft.plan.apis.flatMap((api) => api.versions.all).length;
          const scope = `${formatCount(versions, 'version')} and ${formatCount(snapshots.length, 'snapshot')}`;
          session.out(`${paint(session, 'green', 'No problems')} in ${scope}.\n`);
        }
      }
      for (const note of notes) session.err(`${escapeControls(note)}\n`);
    });
}

const formatCount = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
