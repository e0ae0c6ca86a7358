import type { ImportFile } from '../controllers/loading/import-file.js';
import { getErrorMessage } from '../errors/wording.js';
import { start, type Boot, type Loaded } from '../route-set/boot.js';
import { noteChangesWithoutRoutes } from './changes-without-routes.js';
import type { Finding, Report } from './finding.js';
import { findUnusedBounds, findUnusedMapKeys } from './unused-declarations.js';
import { lostMiddleware, retiredDefaults, shadowedRoutes } from './route-checks.js';
import { checkSnapshots, type Replay } from './snapshot-checks.js';
import { unreachableActions } from './unreachable-actions.js';
import { payloadsInUse, unreachedPayloads } from './unreached-payloads.js';
import type { SnapshotFile } from '../snapshots/snapshot-files.js';

/** Finds missing, unreachable and shadowed code, lost middleware and broken snapshots. */
export async function check(
  boot: Boot,
  importFile: ImportFile,
  snapshots: readonly SnapshotFile[],
  replay?: Replay,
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
  ];
  if (!canDescribe) return { findings, warnings: [...warnings], notes: [] };

  const payloads = payloadsInUse(engine);
  const idle = [
    ...unreachedPayloads(engine, payloads),
    ...findUnusedBounds(engine, payloads),
    ...findUnusedMapKeys(payloads),
  ];
  // An app that does not boot cannot answer a recorded request.
  const recorded = await checkSnapshots(engine, snapshots, problems.length > 0 ? undefined : replay);
  return {
    findings: [...findings, ...recorded.findings],
    warnings: [...warnings, ...idle, ...recorded.warnings],
    notes: [...recorded.notes, ...noteChangesWithoutRoutes(engine)],
  };
}

function failureOf(work: () => unknown): string[] {
  try {
    work();
    return [];
  } catch (error) {
    return [getErrorMessage(error)];
  }
}
