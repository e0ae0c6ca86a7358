// Checks each `renamed` against the schemas around it. A wrong one would silently deliver a stale key or drop a good one.

import { findNearest } from '../../../errors/wording.js';
import { formatValuePath, type MapPath } from '../../../json/value-path.js';
import { isRecord } from '../../../json/values.js';
import { startsWith } from '../../map-path.js';
import type { RequestEntry } from '../request-entry.js';
import { hasPath, listKeysAt, mapOutline, mayAddKeys, buildSentOutline } from './outlines.js';
import type { Move } from './path-tree.js';

/** What the input of one entry's clients has become so far. */
interface MappedInput {
  readonly label: string;
  readonly outline: unknown;
  /** No transform can add keys that the outline lacks. */
  readonly isComplete: boolean;
}

export function checkRenames(name: string, entries: readonly RequestEntry[]): void {
  if (!entries.some(({ step }) => step?.renamed)) return;
  let older: MappedInput[] = [];
  for (const entry of entries) {
    const { version, shape, step } = entry;
    const own: MappedInput = {
      label: version.label,
      outline: mapOutline(buildSentOutline(shape), shape.map),
      isComplete: !mayAddKeys(shape),
    };
    const renamed = step?.renamed;
    if (renamed && older.length > 0) {
      for (const move of renamed.moves.all) {
        const problem =
          findOlderProblem(move, renamed.moves.all, older) ?? findOwnProblem(move, entry, own, older);
        if (!problem) continue;
        throw new TypeError(
          `${name}, version ${version.label}: It renames '${formatValuePath(move.from)}' to '${formatValuePath(move.to)}', but ${problem}`,
        );
      }
      older = older.map((each) => ({ ...each, outline: mapOutline(each.outline, renamed) }));
    }
    // An upgrade returns its own entry's shape, so that shape stands in for the older ones.
    older = step?.upgrade ? [own] : [...older, own];
  }
}

/** Checks a rename against the inputs that it will run on. */
function findOlderProblem(
  { from, to }: Move,
  moves: readonly Move[],
  older: readonly MappedInput[],
): string | undefined {
  const isTargetRenamedToo = moves.some((other) => formatValuePath(other.from) === formatValuePath(to));
  const withNewName = older.find(
    ({ outline }) => hasPath(outline, from) === false && hasPath(outline, to) && to.length > 0,
  );
  if (withNewName && !isTargetRenamedToo)
    return `the input of version ${withNewName.label} already has the new name, and would lose it. Write { old: 'new' }, and leave it out of that version's map.`;

  if (!allLack(older, from)) return undefined;
  const { outline, label } = older.at(-1)!;
  const suggestion =
    from.length === 1 && isRecord(outline) && findNearest(formatValuePath(from), Object.keys(outline));
  if (suggestion) return `no older input has that path. Did you mean '${suggestion}'?`;
  if (older.every(({ isComplete }) => isComplete))
    return `no older input has that path. Name it as it stands after the map of version ${label}.`;
  return undefined;
}

/** Checks a rename against the input of its own entry, which should have the new name. */
function findOwnProblem(
  { from, to }: Move,
  { shape, step }: RequestEntry,
  { outline, isComplete }: MappedInput,
  older: readonly MappedInput[],
): string | undefined {
  if (!isComplete || step!.upgrade || hasPath(outline, to) !== false) return undefined;
  if (hasPath(outline, from) && from.length > 0)
    return 'its own clients still send the old name. Give this version a schema with the new one.';

  // A name that only older clients fill may be intended, so only evidence of a mistake is rejected.
  const targetPath = shape.map.findTarget(to);
  if (hasPath(outline, targetPath))
    return `its own map moves that on to '${formatValuePath(targetPath)}'. Rename to the app's name, since steps run after the map.`;

  const parent = to.slice(0, -1);
  const isFilled = (path: MapPath): boolean =>
    step!.renamed!.moves.all.some((other) => startsWith(other.to, path));
  const unfilledNewKeys = listKeysAt(outline, parent).filter(
    (key) => allLack(older, [...parent, key]) && !isFilled([...parent, key]),
  );
  const suggestion = findNearest(String(to.at(-1)), unfilledNewKeys);
  if (!suggestion) return undefined;
  return `its own input has no such path. Did you mean '${formatValuePath([...parent, suggestion])}'?`;
}

const allLack = (inputs: readonly MappedInput[], path: MapPath): boolean =>
  inputs.every(({ outline }) => hasPath(outline, path) === false);
