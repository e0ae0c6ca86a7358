// Compiled code shows which module each import comes from, and code that Node runs as it is does not. So a function is
// the same in two snapshots unless both show that one of its names comes from another module.
import { getImportedName } from '../snapshots/fingerprints/fingerprints.js';
import type { Snapshot } from '../snapshots/snapshot-format.js';
import { isSame } from './collections.js';

const FINGERPRINTS = /\b[\da-f]{8}\b/g;

/** Gives each such function the same fingerprint in both. */
export function alignImports(older: Snapshot, newer: Snapshot): [older: Snapshot, newer: Snapshot] {
  if (isSame(older.imports, newer.imports)) return [older, newer];
  const aligned = adoptFingerprints(newer, older);
  return [adoptFingerprints(older, aligned), aligned];
}

const stringifyDeclared = (snapshot: Snapshot): string =>
  JSON.stringify({ ...snapshot, imports: undefined, scenarios: undefined });

function adoptFingerprints(snapshot: Snapshot, other: Snapshot): Snapshot {
  const known = new Set(stringifyDeclared(other).match(FINGERPRINTS));
  const candidates = Object.entries(other.imports ?? {}).filter(([fingerprint]) => known.has(fingerprint));
  const replacements = new Map<string, string>();
  for (const [fingerprint, entry] of Object.entries(snapshot.imports ?? {})) {
    if (known.has(fingerprint)) continue;
    const [base = ''] = entry.split(' ');
    const match = candidates.find(([, otherEntry]) => mayBeSameCode(entry, otherEntry))?.[0] ?? base;
    if (known.has(match)) replacements.set(fingerprint, match);
  }
  if (replacements.size === 0) return snapshot;
  const text = stringifyDeclared(snapshot).replace(FINGERPRINTS, (each) => replacements.get(each) ?? each);
  return { ...snapshot, ...(JSON.parse(text) as Snapshot) };
}

function mayBeSameCode(entry: string, otherEntry: string): boolean {
  const [[base, ...reads], [otherBase, ...otherReads]] = [entry.split(' '), otherEntry.split(' ')];
  const keepShared = (own: string[], others: string[]): string[] =>
    own.filter((read) => others.map(getImportedName).includes(getImportedName(read)));
  return base === otherBase && isSame(keepShared(reads, otherReads), keepShared(otherReads, reads));
}
