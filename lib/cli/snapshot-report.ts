// What `snapshot` prints after its list of files. It covers all versions at once, so that nothing is said twice.
import {
  formatGroup,
  formatOtherVersions,
  formatVersions,
  groupAcrossVersions,
  listReleases,
  type DifferenceGroup,
  type VersionDifference,
} from '../checks/difference-groups.js';
import { formatAcceptCommand } from '../checks/snapshot-command.js';
import { TITLES } from '../diff/changelog.js';
import { formatNextCommand, type SnapshotFolderOptions } from './snapshot-folder.js';
import { escapeControls, paint, type Session } from './terminal.js';

export interface SnapshotReport {
  /** What it changed in files that existed. */
  readonly changes: VersionDifference[];
  /** What the flags do not accept. */
  readonly refused: VersionDifference[];
  /** The scenarios whose code no longer sends their recorded requests. */
  readonly edits: VersionDifference[];
  readonly warnings: string[];
}

export function printSnapshotReport(
  session: Session,
  { changes, refused, edits, warnings }: SnapshotReport,
  options: SnapshotFolderOptions,
): void {
  for (const warning of new Set([...warnings, ...describeLostRecordings(changes), ...describeEdits(edits)]))
    session.err(`Warning: ${escapeControls(warning)}\n`);
  if (changes.length > 0)
    session.out(`\nReview these before you commit it:\n${formatSections(session, changes)}`);
  if (refused.length === 0) return;
  const next = escapeControls(formatNextCommand(formatAcceptCommand(refused), options));
  session.out(
    `\nThese are not recorded:\n${formatSections(session, refused)}\nIf that is meant, run: ${next}\n`,
  );
}

function formatSections(session: Session, differences: readonly VersionDifference[]): string {
  const groups = groupAcrossVersions(differences, { isComplete: true });
  const sections = Object.entries(TITLES).map(([verdict, title]) => {
    const lines = groups.filter(([first]) => first.verdict === verdict).map(formatItem);
    return lines.length > 0 ? `\n${paint(session, 'bold', title)}\n${lines.join('')}` : '';
  });
  return sections.join('');
}

const formatItem = (group: DifferenceGroup): string =>
  `  ${escapeControls(`${formatGroup(group, { isComplete: true })} (${formatVersions(listReleases(group))})`)}\n`;

function describeLostRecordings(changes: readonly VersionDifference[]): string[] {
  const dropped = changes.filter(({ deviation }) => deviation?.kind === 'dropped' && !deviation.request);
  return groupAcrossVersions(dropped, { isComplete: true }).map((group) => {
    const [{ deviation, release }] = group;
    const others = group.length > 1 ? ` Likewise in ${formatOtherVersions(listReleases(group))}.` : '';
    return `The scenario "${deviation!.scenario}" is gone, so version ${release.table.version.label} loses its recording.${others}`;
  });
}

const describeEdits = (edits: readonly VersionDifference[]): string[] =>
  edits.map((edit) => `${edit.message} Record it again with: ${formatAcceptCommand([edit])}`);
