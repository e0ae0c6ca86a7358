import { diffChanges, diffDeclared, type Records } from './declared-diff.js';
import { diffOperation, pairRoutes } from './diff.js';
import { additive, breaking, inDoubt, onRoute, without, type Difference, type Found } from './difference.js';
import { PayloadDiff } from './payload-diff.js';
import { renamedCode } from './renamed-code.js';
import { diffInput, diffOutput, diffSunsets } from './route-diff.js';
import { diffEndings, diffSettings, isRetiredAt } from './settings-diff.js';
import type { RouteSnapshot, Snapshot } from '../snapshots/snapshot-format.js';

/** How a version now differs from its own snapshot. What was recorded as ending, and has ended, is owed nothing. */
export function diffAgainstSnapshot(
  older: Snapshot,
  newer: Snapshot,
  now: Date,
  isReleased: Records['isReleased'],
): Difference[] {
  if (isRetiredAt(older, now) && isRetiredAt(newer, now)) return [];
  const records = { older, newer, isReleased, renamed: renamedCode(older, newer) };
  const isWhole = older.settings !== undefined && newer.settings !== undefined;
  // A project that passed with a snapshot of format 1 must go on passing.
  const newKind = (findings: Found[]): Found[] => (isWhole ? findings : findings.map(inDoubt));
  const lostWays = older.version === newer.version ? without(older.selectedBy, newer.selectedBy) : [];
  const ofVersion = [
    ...lostWays.map((way) => breaking(`It can no longer be asked for with ${way}.`)),
    ...without(newer.selectedBy, older.selectedBy).map((way) =>
      additive(`It can now be asked for with ${way}.`),
    ),
    ...[...records.renamed].map(([was, is]) =>
      additive(`The same code has a new name: ${was} is now ${is}.`),
    ),
    ...diffSunsets('It', older.sunset, newer.sunset),
    ...newKind(diffEndings('It', older, newer, now)),
    ...(isWhole
      ? [...diffSettings(older.settings!, newer.settings!), ...diffChanges(older.changes, newer.changes)]
      : []),
  ];

  const payloads = new PayloadDiff(older, newer);
  const ofRoutes = pairRoutes(older, newer).flatMap(([route, a, b]) => {
    if (a && isRetiredAt(a, now)) return [];
    const felt = diffOperation(route, a, b, payloads);
    if (!a || !b) return onRoute(route, felt);
    const doubts = route.startsWith('webhook ') ? [] : hiddenByChanges(a, b, records, payloads);
    return onRoute(route, [
      ...felt.map((each) => (doubts.includes(each.message) ? inDoubt(each) : each)),
      ...newKind(diffEndings('The route', a, b, now)),
      ...(isWhole ? diffDeclared(a, b, records) : []),
    ]);
  });
  return [...onRoute(null, ofVersion), ...ofRoutes];
}

/** The messages of differences that a new change with no schema function may well undo. */
function hiddenByChanges(
  a: RouteSnapshot,
  b: RouteSnapshot,
  { older, newer }: Records,
  payloads: PayloadDiff,
): string[] {
  const added = without(
    [...(newer.changes ?? []), ...(b.changes ?? [])],
    [...(older.changes ?? []), ...(a.changes ?? [])],
  );
  const parts = older.settings ? added.flatMap(({ undescribed = [] }) => undescribed) : [];
  return [
    ...(parts.includes('request') || parts.includes('query') ? diffInput(a, b, payloads) : []),
    ...(parts.includes('response') ? diffOutput({ ...a, status: undefined }, b, payloads) : []),
  ].map(({ message }) => message);
}
