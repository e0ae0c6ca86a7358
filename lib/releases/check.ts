import type { ImportFile } from '../controllers/import-file.js';
import { shortPath } from '../errors/source.js';
import { messageOf } from '../errors/wording.js';
import { start, type Boot, type Loaded } from '../route-set/boot.js';
import type { Engine } from '../route-set/engine.js';
import { isVersioned } from '../table/tables.js';
import type { Finding } from './checks/finding.js';
import { lostMiddleware, retiredDefaults, shadowedRoutes } from './checks/route-checks.js';
import { unreachableActions } from './checks/unreachable-actions.js';
import { payloadsInUse, unreachedPayloads } from './checks/unreached-payloads.js';
import { snapshotOf } from './snapshot.js';
import { breaksOf, describeBreak, isPast, isSnapshotOf, type SnapshotFile } from './snapshot-files.js';

export interface Report {
  /** What makes the check fail. */
  readonly findings: readonly Finding[];
  readonly warnings: readonly string[];
}

/** Finds missing, unreachable and shadowed code, lost middleware and broken snapshots. */
export async function check(
  boot: Boot,
  importFile: ImportFile,
  snapshots: readonly SnapshotFile[],
): Promise<Report> {
  const loaded = await boot.load(importFile).catch((error: Error): Loaded => {
    // A missing folder means missing controllers, which is a finding. A file that does not load is not.
    if ((error.cause as NodeJS.ErrnoException | undefined)?.syscall !== 'realpath') throw error;
    return { engine: boot.draft, problems: [error.message], warnings: [] };
  });
  const { engine, problems, warnings } = loaded;
  const wrongContracts = problems.length > 0 ? [] : failureOf(() => start(loaded));
  const isNew = ({ message }: Finding): boolean =>
    !problems.some((problem) => problem.startsWith(message.split(' loses ')[0]!));
  const canDescribe = engine.lookup && wrongContracts.length === 0;
  const findings = [
    ...[...problems, ...wrongContracts].map((message): Finding => ({ kind: 'boot', message })),
    ...(await unreachableActions(engine, importFile)),
    ...shadowedRoutes(engine),
    ...lostMiddleware(engine).filter(isNew),
    ...retiredDefaults(engine),
    ...(canDescribe ? snapshots.flatMap((each) => brokenSnapshot(engine, each)) : []),
  ];
  const unreached = canDescribe ? unreachedPayloads(engine, payloadsInUse(engine)) : [];
  return { findings, warnings: [...warnings, ...unreached] };
}

function failureOf(work: () => unknown): string[] {
  try {
    work();
    return [];
  } catch (error) {
    return [messageOf(error)];
  }
}

function brokenSnapshot(engine: Engine, { file, snapshot }: SnapshotFile): Finding[] {
  const now = engine.drawn.settings.now();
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
