import path from 'node:path';
import { Option, type Command } from 'commander';
import { diffAgainstSnapshot } from '../../diff/against-snapshot.js';
import {
  formatRecommendation,
  buildSections,
  formatSentence,
  formatSubject,
  toMarkdown,
} from '../../diff/changelog.js';
import { describedChanges, diffSnapshots, toDiff, type Diff } from '../../diff/diff.js';
import { buildSnapshot } from '../../snapshots/build-snapshot.js';
import { readSnapshot, readSnapshots } from '../../snapshots/snapshot-files.js';
import type { Snapshot } from '../../snapshots/snapshot-format.js';
import type { VersionTable } from '../../table/tables.js';
import { toVersion } from '../../versions/version.js';
import { loadRoutes } from '../routes-file.js';
import { snapshotFolder, withSnapshotsOption, type SnapshotOptions } from '../snapshot-folder.js';
import { formatJson, paint, printable, type Session } from '../terminal.js';

interface Options extends SnapshotOptions {
  api?: string;
  format: 'text' | 'markdown' | 'json';
  failOn?: 'breaking' | 'changed';
}

const COLOURS = { breaking: 'red', changed: 'yellow', additive: 'green' } as const;

export function diffCommand(command: Command, session: Session): void {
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
    .action(async (from: string, to: string, options: Options) => {
      const [older, newer] = [await sideOf(from, session, options), await sideOf(to, session, options)];
      const described = older.table && newer.table ? describedChanges(older.table, newer.table) : [];
      const [a, b] = [older.snapshot, newer.snapshot];
      const isOneVersion = a.api === b.api && toVersion(a.version).is(b.version);
      const diff = isOneVersion
        ? toDiff(
            a,
            b,
            diffAgainstSnapshot(a, b, new Date(), () => false),
          )
        : diffSnapshots(a, b, described);
      session.found =
        options.failOn !== undefined &&
        diff.differences.some(({ verdict }) => verdict === 'breaking' || verdict === options.failOn);
      session.out(
        options.format === 'json'
          ? formatJson(diff)
          : options.format === 'markdown'
            ? toMarkdown(diff)
            : toText(session, diff),
      );
    });
}

async function sideOf(
  name: string,
  session: Session,
  options: Options,
): Promise<{ snapshot: Snapshot; table?: VersionTable }> {
  if (name.endsWith('.json')) return { snapshot: readSnapshot(path.resolve(session.cwd, name)) };
  const { file, ready } = await loadRoutes(session, options);
  const engine = await ready();
  const version = toVersion(name);
  // A version that has been deleted from the routes lives on in its snapshot.
  if (!engine.plan.apis.some(({ versions }) => versions.find(version))) {
    const snapshots = readSnapshots(snapshotFolder(session, file, options));
    const recorded = snapshots.find(
      ({ snapshot }) => version.is(snapshot.version) && (options.api ?? snapshot.api) === snapshot.api,
    );
    if (recorded) return recorded;
  }
  const table = engine.getTable({ version, api: options.api });
  return { table, snapshot: buildSnapshot(engine, table) };
}

function toText(session: Session, diff: Diff): string {
  const sections = buildSections(diff).map(({ title, verdict, entries }) => {
    const lines = entries.flatMap((entry, i) => {
      const isNew = i === 0 || formatSubject(entry) !== formatSubject(entries[i - 1]!);
      const heading = entry.payload ? `${entry.payload}, on ${entry.routes.join(', ')}` : entry.routes[0];
      return [
        ...(isNew && heading ? [`  ${heading}`] : []),
        `${entry.routes.length > 0 ? '    ' : '  '}${formatSentence(entry)}`,
      ];
    });
    return [paint(session, COLOURS[verdict], title), ...lines.map(printable)].join('\n');
  });
  return `${[paint(session, 'bold', `Moving from version ${diff.from} to ${diff.to}`), ...sections, formatRecommendation(diff)].join('\n\n')}\n`;
}
