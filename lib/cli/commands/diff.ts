import path from 'node:path';
import { Option, type Command } from 'commander';
import { diffAgainstSnapshot } from '../../diff/against-snapshot.js';
import {
  formatRecommendation,
  buildSections,
  formatSentence,
  formatSubject,
  formatMarkdown,
} from '../../diff/changelog.js';
import { diffSnapshots, diffTables, buildDiff, type Diff } from '../../diff/diff.js';
import type { Engine } from '../../route-set/engine.js';
import { buildSnapshot } from '../../snapshots/build-snapshot.js';
import { readSnapshot, readSnapshots } from '../../snapshots/snapshot-files.js';
import type { Snapshot } from '../../snapshots/snapshot-format.js';
import type { VersionTable } from '../../table/tables.js';
import { toVersion } from '../../versions/version.js';
import { loadRoutes } from '../routes-file.js';
import {
  resolveSnapshotFolder,
  withSnapshotsOption,
  type SnapshotFolderOptions,
} from '../snapshot-folder.js';
import { formatJson, paint, escapeControls, type Session } from '../terminal.js';

interface DiffOptions extends SnapshotFolderOptions {
  api?: string;
  format: 'text' | 'markdown' | 'json';
  failOn?: 'breaking' | 'changed';
}

/** One side of a comparison: a version of the routes, or a snapshot's file. */
type DiffSide = { engine: Engine; table: VersionTable } | { snapshot: Snapshot };

const COLOURS = { breaking: 'red', changed: 'yellow', additive: 'green' } as const;

export function defineDiffCommand(command: Command, session: Session): void {
  withSnapshotsOption(command)
    .description('list what changes for a client between two versions')
    .argument('<from>', "a version, or a snapshot's file")
    .argument('<to>', "a version, or a snapshot's file")
    .option('--api <namespace>', 'the API, when several have these versions')
    .addOption(
      new Option('--format <format>', 'how to print it')
        .choices(['text', 'markdown', 'json'])
        .default('text'),
    )
    .addOption(
      new Option('--fail-on <kind>', 'exit with 1 on such a change, or a worse one').choices([
        'breaking',
        'changed',
      ]),
    )
    .addHelpText('after', '\nExample:\n  koa-versioned-routes diff 1 2 --format markdown')
    .action(async (from: string, to: string, options: DiffOptions) => {
      const older = await loadSide(from, session, options);
      const newer = await loadSide(to, session, options);
      const diff = compareSides(older, newer);
      session.hasFindings =
        options.failOn !== undefined &&
        diff.differences.some(({ verdict }) => verdict === 'breaking' || verdict === options.failOn);
      if (options.format === 'json') session.out(formatJson(diff));
      else if (options.format === 'markdown') session.out(formatMarkdown(diff));
      else session.out(formatDiff(session, diff));
    });
}

function compareSides(older: DiffSide, newer: DiffSide): Diff {
  if ('table' in older && 'table' in newer) return diffTables(older.engine, older.table, newer.table);
  const [before, after] = [toSnapshot(older, newer), toSnapshot(newer, older)];
  const isSameVersion = before.api === after.api && toVersion(before.version).is(after.version);
  if (!isSameVersion) return diffSnapshots(before, after);
  const differences = diffAgainstSnapshot(before, after, new Date(), () => false);
  return buildDiff(before, after, differences);
}

function toSnapshot(side: DiffSide, other: DiffSide): Snapshot {
  if ('snapshot' in side) return side.snapshot;
  return buildSnapshot(side.engine, side.table, {
    against: 'snapshot' in other ? other.snapshot : undefined,
  });
}

async function loadSide(name: string, session: Session, options: DiffOptions): Promise<DiffSide> {
  if (name.endsWith('.json')) return { snapshot: readSnapshot(path.resolve(session.cwd, name)) };
  const { file, ready } = await loadRoutes(session, options);
  const engine = await ready();
  const version = toVersion(name);
  // A version that has been deleted from the routes can still be read from its snapshot.
  if (!engine.plan.apis.some(({ versions }) => versions.find(version))) {
    const snapshots = readSnapshots(resolveSnapshotFolder(session, file, options));
    const recorded = snapshots.find(
      ({ snapshot }) => version.is(snapshot.version) && (options.api ?? snapshot.api) === snapshot.api,
    );
    if (recorded) return recorded;
  }
  return { engine, table: engine.getTable({ version, api: options.api }) };
}

function formatDiff(session: Session, diff: Diff): string {
  const sections = buildSections(diff).map(({ title, verdict, entries }) => {
    const lines = entries.flatMap((entry, i) => {
      const isNewSubject = i === 0 || formatSubject(entry) !== formatSubject(entries[i - 1]!);
      const heading = entry.payload ? `${entry.payload}, on ${entry.routes.join(', ')}` : entry.routes[0];
      return [
        ...(isNewSubject && heading ? [`  ${heading}`] : []),
        `${entry.routes.length > 0 ? '    ' : '  '}${formatSentence(entry)}`,
      ];
    });
    return [paint(session, COLOURS[verdict], title), ...lines.map(escapeControls)].join('\n');
  });
  const title = paint(session, 'bold', `Moving from version ${diff.from} to ${diff.to}`);
  return `${[title, ...sections, formatRecommendation(diff)].join('\n\n')}\n`;
}
