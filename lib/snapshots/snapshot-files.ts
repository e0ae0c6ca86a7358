import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { readText } from '../errors/read-text.js';
import { shortenPath } from '../errors/source-location.js';
import { getErrorMessage } from '../errors/wording.js';
import type { VersionTable } from '../table/tables.js';
import { toVersion } from '../versions/version.js';
import { parseSnapshot, type Snapshot } from './snapshot-format.js';

export interface SnapshotFile {
  readonly file: string;
  readonly snapshot: Snapshot;
}

export const getSnapshotFileName = ({ api, version }: VersionTable): string =>
  `${[api.name.replace(/[^\w-]/g, '_'), version.segment].filter(Boolean).join('-')}.json`;

export const isSnapshotForVersion = (snapshot: Snapshot, { api, version }: VersionTable): boolean =>
  snapshot.api === api.name && version.is(snapshot.version);

export function readSnapshot(file: string): Snapshot {
  const text = readText(file);
  try {
    return parseSnapshot(text);
  } catch (cause) {
    throw new Error(
      `The snapshot ${shortenPath(file)} cannot be read: ${getErrorMessage(cause)}. Restore it from version control, or update this package.`,
      { cause },
    );
  }
}

export function readSnapshots(folder: string): SnapshotFile[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.json')) : [];
  return names
    .sort()
    .map((name) => ({ file: path.join(folder, name), snapshot: readSnapshot(path.join(folder, name)) }));
}

/**
 * Returns a function that tells whether a version of the table's API has a snapshot, and so counts as
 * released.
 */
export const createIsReleased =
  (files: readonly SnapshotFile[], { api }: VersionTable) =>
  (version: string): boolean =>
    files.some(({ snapshot }) => snapshot.api === api.name && toVersion(version).is(snapshot.version));
