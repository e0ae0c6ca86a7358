import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { readText } from '../errors/read-text.js';
import { shortPath } from '../errors/source.js';
import { messageOf } from '../errors/wording.js';
import type { VersionTable } from '../table/tables.js';
import { diffSnapshots, diffSunsets, type Difference } from './diff.js';
import { parseSnapshot, type Snapshot } from './snapshot.js';

export interface SnapshotFile {
  readonly file: string;
  readonly snapshot: Snapshot;
}

export const snapshotName = ({ api, version }: VersionTable): string =>
  `${[api.name.replace(/[^\w-]/g, '_'), version.segment].filter(Boolean).join('-')}.json`;

export const isSnapshotOf = (snapshot: Snapshot, { api, version }: VersionTable): boolean =>
  snapshot.api === api.name && version.is(snapshot.version);

export function readSnapshot(file: string): Snapshot {
  const text = readText(file);
  try {
    return parseSnapshot(text);
  } catch (cause) {
    throw new Error(
      `The snapshot ${shortPath(file)} cannot be read: ${messageOf(cause)}. Restore it from version control, or update this package.`,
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

export const isPast = (date: string | undefined, now: Date): boolean =>
  date !== undefined && new Date(date) <= now;

/** How a version now breaks the promise of its snapshot. A route whose recorded sunset has passed is owed nothing. */
export function breaksOf(recorded: Snapshot, current: Snapshot, now: Date): Difference[] {
  const lostWays = recorded.selectedBy.filter(
    (way) => recorded.version === current.version && !current.selectedBy.includes(way),
  );
  return [
    ...lostWays.map((way) => ({
      route: null,
      breaking: true,
      message: `It can no longer be asked for with ${way}.`,
    })),
    ...diffSunsets('It', recorded.sunset, current.sunset)
      .filter(({ breaking }) => breaking)
      .map((each) => ({ ...each, route: null })),
    ...diffSnapshots(recorded, current).differences.filter(
      ({ breaking, route }) => breaking && !isPast(recorded.routes[route ?? '']?.sunset, now),
    ),
  ];
}

export const describeBreak = ({ route, message }: Difference): string =>
  route ? `${route}: ${message}` : message;
