import path from 'node:path';
import type { Command } from 'commander';
import type { FileOptions } from './routes-file.js';
import type { Terminal } from './terminal.js';

export interface SnapshotFolderOptions extends FileOptions {
  snapshots?: string;
}

export const withSnapshotsOption = (command: Command): Command =>
  command.option(
    '--snapshots <folder>',
    'the folder of snapshots, if not api-snapshots beside the routes file',
  );

export const resolveSnapshotFolder = (
  { cwd }: Terminal,
  routesFile: string,
  { snapshots }: SnapshotFolderOptions,
): string =>
  snapshots === undefined
    ? path.join(path.dirname(routesFile), 'api-snapshots')
    : path.resolve(cwd, snapshots);
