import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { shortPath } from '../../errors/source.js';
import { messageOf } from '../../errors/wording.js';
import type { Finding } from '../../releases/checks/finding.js';
import { lostMiddleware, retiredDefaults, shadowedRoutes } from '../../releases/checks/route-checks.js';
import { unreachableActions } from '../../releases/checks/unreachable-actions.js';
import { snapshotOf } from '../../releases/snapshot.js';
import {
  breaksOf,
  describeBreak,
  isPast,
  isSnapshotOf,
  readSnapshots,
  snapshotFolder,
  withSnapshotsOption,
  type SnapshotFile,
  type SnapshotOptions,
} from '../../releases/snapshot-files.js';
import type { Engine } from '../../route-set/engine.js';
import { isVersioned } from '../../table/tables.js';
import { loadRoutes } from '../routes-file.js';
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
      const { engine, file } = await loadRoutes(session, options);
      const folder = snapshotFolder(session, file, options);
      if (options.snapshots !== undefined && !existsSync(folder))
        throw new Error(`There is no folder ${folder}. Check the path after --snapshots.`);
      const snapshots = readSnapshots(folder);
      const findings = await check(engine, snapshots);
      session.found = findings.length > 0;
      if (options.json) return session.out(formatJson(findings));
      for (const { message } of findings) session.out(`${printable(message)}\n`);
      if (session.found)
        return session.out(`\n${paint(session, 'red', counted(findings.length, 'problem'))} found.\n`);
      const versions = engine.tables.filter(isVersioned).length;
      session.out(
        `${paint(session, 'green', 'No problems')} in ${counted(versions, 'version')} and ${counted(snapshots.length, 'snapshot')}.\n`,
      );
    });
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

async function check(engine: Engine, snapshots: readonly SnapshotFile[]): Promise<Finding[]> {
  const problems = await engine.load().catch((error: Error) => {
    // A missing folder means missing controllers, which is a finding. A file that does not load is not.
    if ((error.cause as NodeJS.ErrnoException | undefined)?.syscall !== 'realpath') throw error;
    return [error.message];
  });
  const wrongContracts = problems.length
    ? []
    : await engine.ready().then(
        () => [],
        (error: unknown) => [messageOf(error)],
      );
  const boot = [...problems, ...wrongContracts].map((message): Finding => ({ kind: 'boot', message }));
  const isNew = ({ message }: Finding): boolean =>
    !problems.some((problem) => problem.startsWith(message.split(' loses ')[0]!));
  return [
    ...boot,
    ...(await unreachableActions(engine)),
    ...shadowedRoutes(engine),
    ...lostMiddleware(engine).filter(isNew),
    ...retiredDefaults(engine),
    ...(engine.lookup && wrongContracts.length === 0
      ? snapshots.flatMap((each) => brokenSnapshot(engine, each))
      : []),
  ];
}

function brokenSnapshot(engine: Engine, { file, snapshot }: SnapshotFile): Finding[] {
  const now = engine.settings.now();
  const table = engine.tables.filter(isVersioned).find((each) => isSnapshotOf(snapshot, each));
  const finding = (what: string): Finding => ({
    kind: 'snapshot',
    message: `${shortPath(file)}: Version ${snapshot.version} ${what}`,
  });
  if (!table)
    return isPast(snapshot.sunset, now)
      ? []
      : [finding('is no longer declared. Give it a sunset first, or delete its snapshot.')];
  const fix = `Make the change in a new version, or accept it with: snapshot ${snapshot.version} --force`;
  return breaksOf(snapshot, snapshotOf(engine, table), now).map((each) =>
    finding(`breaks its snapshot. ${describeBreak(each)} ${fix}`),
  );
}
