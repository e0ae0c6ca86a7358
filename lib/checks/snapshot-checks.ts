import { shortenPath } from '../errors/source-location.js';
import { formatList } from '../errors/wording.js';
import type { Engine } from '../route-set/engine.js';
import { isVersioned, type VersionTable } from '../table/tables.js';
import { isRetired } from '../versions/lifecycle.js';
import { diffAgainstSnapshot } from '../diff/against-snapshot.js';
import { groupDifferences, formatLine } from '../diff/changelog.js';
import type { Difference } from '../diff/difference.js';
import { eraseParamNames } from '../operations/operations.js';
import { isPast } from '../diff/settings-diff.js';
import { buildSnapshot } from '../snapshots/build-snapshot.js';
import { isSnapshotForVersion, createIsReleased, type SnapshotFile } from '../snapshots/snapshot-files.js';
import type { Snapshot } from '../snapshots/snapshot-format.js';
import type { CheckReport } from './finding.js';

/** Sends a snapshot's recorded requests again. */
export type ReplayScenarios = (
  engine: Engine,
  table: VersionTable,
  recorded: Snapshot,
  current: Snapshot,
) => Promise<{
  differences: readonly Difference[];
  /** The keys of the routes that the requests reach. */
  covered: Iterable<string>;
  /** Why no request could be sent. */
  failure?: string;
}>;

/** Compares each version with its snapshot, and notes what no snapshot guards. */
export async function checkSnapshots(
  engine: Engine,
  files: readonly SnapshotFile[],
  replay: ReplayScenarios | undefined,
): Promise<CheckReport> {
  const report: CheckReport = { findings: [], warnings: [], notes: [] };
  const tables = engine.tables.filter(isVersioned);
  const now = engine.config.settings.now();
  const unguardedRoutes = new Set<string>();
  const opaqueSchemas = new Set<string>();

  for (const { file, snapshot: recorded } of files) {
    const subject = `${shortenPath(file)}: Version ${recorded.version}`;
    const table = tables.find((each) => isSnapshotForVersion(recorded, each));
    if (!table) {
      const message = `${subject} is no longer declared. Give it a sunset first, or delete its snapshot.`;
      if (!isPast(recorded.sunset, now)) report.findings.push({ kind: 'snapshot', message });
      continue;
    }
    const current = buildSnapshot(engine, table, { against: recorded });
    const replayed = await replay?.(engine, table, recorded, current);
    if (replayed?.failure)
      report.findings.push({
        kind: 'snapshot',
        message: `${subject} cannot be replayed. ${replayed.failure}`,
      });
    const differences = diffAgainstSnapshot(recorded, current, now, createIsReleased(files, table));
    reportDifferences(subject, recorded, [...differences, ...(replayed?.differences ?? [])], report);

    for (const key of findUnguardedRoutes(current, replayed?.covered ?? [])) unguardedRoutes.add(key);
    for (const label of findOpaqueSchemas(current)) opaqueSchemas.add(label);
  }

  const missing = tables.filter(
    (table) =>
      !files.some(({ snapshot }) => isSnapshotForVersion(snapshot, table)) &&
      !isRetired(table.api.getVersionDeclaration(table.version).lifecycle, () => now),
  );
  const formatVersion = ({ api, version }: VersionTable): string =>
    engine.plan.apis.length > 1 ? `${version.label} of "${api.name}"` : version.label;
  // A named or flavoured version may still be in development, and so may the newest numbered or dated one.
  // With no snapshot at all the newest is not excused, since the project has probably never run `snapshot`.
  const mayBeUnreleased = ({ api, version }: VersionTable): boolean => {
    const isNewest = version === api.versions.plain.at(-1);
    return !version.plain || (isNewest && files.length > 0);
  };
  const unguarded = missing.filter((table) => !mayBeUnreleased(table));
  if (unguarded.length > 0)
    report.warnings.push(
      `No snapshot guards version ${formatList(unguarded.map(formatVersion))}. Run snapshot and commit its files, or name their folder with --snapshots.`,
    );
  for (const [what, items] of [
    ['routes with neither a contract nor a recording', [...unguardedRoutes]],
    ['schemas that cannot be described', [...opaqueSchemas]],
    ['versions with no snapshot', missing.map(formatVersion)],
  ] as const)
    if (items.length > 0) report.notes.push(`It cannot see ${what}: ${items.join(', ')}`);
  return report;
}

/** The keys of the routes that have neither a contract nor a recorded request. */
function findUnguardedRoutes({ routes }: Snapshot, covered: Iterable<string>): string[] {
  const replayed = new Set([...covered].map(eraseParamNames));
  return Object.entries(routes)
    .filter(
      ([key, { takes, shows, status, produces }]) =>
        !takes && !shows && !status && !produces && !replayed.has(eraseParamNames(key)),
    )
    .map(([key]) => key);
}

/** Labels for the parts of requests whose schemas cannot be described. */
function findOpaqueSchemas({ requests = {} }: Snapshot): string[] {
  return Object.entries(requests).flatMap(([name, { rules = {} }]) =>
    Object.entries(rules)
      .filter(([, marks]) => marks.some((mark) => mark.startsWith('opaque')))
      .map(([path]) => (path ? `${name} at "${path}"` : name)),
  );
}

/**
 * `breaking` fails the check, and `additive` warns. `changed` fails it too, unless the snapshot is in format 1.
 * Format 2 gets no warning, since a strict check that passed must go on passing.
 */
function reportDifferences(
  subject: string,
  { version, format }: Snapshot,
  differences: readonly Difference[],
  { findings, warnings }: CheckReport,
): void {
  for (const entry of groupDifferences(differences, { mergeRoutes: true })) {
    const line = formatLine(entry);
    const unsure = `${subject} may break its snapshot. ${line} If that is harmless, record it with: snapshot ${version}`;
    if (entry.verdict === 'breaking')
      findings.push({
        kind: 'snapshot',
        message: `${subject} breaks its snapshot. ${line} Make the change in a new version, or accept it with: snapshot ${version} --force`,
      });
    else if (entry.verdict === 'additive')
      warnings.push(`${subject} has more than its snapshot. ${line} Guard that with: snapshot ${version}`);
    else if (format === 1) warnings.push(unsure);
    else findings.push({ kind: 'snapshot', message: unsure });
  }
  if (format === 1)
    warnings.push(
      `${subject} is recorded in format ${format}, which guards less. Record it again with: snapshot ${version}`,
    );
}
