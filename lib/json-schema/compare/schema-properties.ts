import { getOwn } from '../../json/value-path.js';
import { toArray } from '../../json/values.js';
import { isAnything, memberSchemas, schemasIn, type Case, type Schemas } from './schema-cases.js';
import type { Comparison } from './schema-comparison.js';
import { adds, breaks, changes, doubted, under, type SchemaDifference } from './schema-difference.js';
import { givenFor, json, matches, missingFrom } from './schema-keywords.js';
import { boundOf } from './schema-limits.js';

/** Each combination of patterns is compared, since one key may match several. */
const MAX_PATTERNS = 8;

export const requiredOf = (given: Case): string[] => givenFor<string[]>(given, 'required').flat();
export const keysOf = (given: Case, keyword: string): string[] =>
  givenFor<object>(given, keyword).flatMap(Object.keys);

/** Compares what a missing value stands for. `whenNew` words a default where there was none. */
export function diffDefaults(
  { older, newer, isInput, isExact, isFormat1 }: Comparison,
  schemas: readonly [Schemas, Schemas],
  whenNew: typeof breaks = breaks,
): SchemaDifference[] {
  if (!isInput || isExact) return [];
  const [was, is] = [older, newer].map((reader, i) =>
    schemas[i]!.flatMap((each) => reader.defaultsOf(each)),
  ) as [unknown[], unknown[]];
  const [lost, gained] = [missingFrom(was, is), missingFrom(is, was)];
  if (lost.length === 0 && gained.length === 0) return [];
  if (lost.length === 0)
    return [whenNew(`now defaults to ${json(gained[0])}`, 'Send the value that you want.')];
  const advice = `Send ${json(lost[0])} to keep it.`;
  if (gained.length > 0)
    return [breaks(`defaults to ${json(gained[0])} instead of ${json(lost[0])}`, advice)];
  // Format 1 recorded a computed default as the value that it had just then.
  return [(isFormat1 ? changes : breaks)(`no longer defaults to ${json(lost[0])}`, advice)];
}

export function diffItems(comparison: Comparison, older: Case, newer: Case): SchemaDifference[] {
  const most = -boundOf(comparison.isInput ? older : newer, 'max').at;
  const fixed = Math.max(
    0,
    ...[older, newer].flatMap((each) => givenFor<Schemas>(each, 'prefixItems').map(({ length }) => length)),
  );
  return Array.from({ length: Math.min(fixed + 1, most) }).flatMap((_, i) => {
    const schemas = [older, newer].map(({ parts }) =>
      parts.flatMap((part) => toArray(getOwn(part.prefixItems, i) ?? part.items)),
    ) as [unknown[], unknown[]];
    if (i === fixed) return under('[]', comparison.compare(...schemas));
    const defaults = i < boundOf(older, 'min').at ? [] : diffDefaults(comparison, schemas);
    return under(`[${i}]`, [...comparison.compare(...schemas), ...defaults]);
  });
}

export function diffProperties(comparison: Comparison, older: Case, newer: Case): SchemaDifference[] {
  const names = new Set(
    [older, newer].flatMap((each) => [...requiredOf(each), ...keysOf(each, 'properties')]),
  );
  const named = [...names].flatMap((name) => under(name, diffProperty(comparison, older, newer, name)));
  return [...named, ...diffOtherKeys(comparison, older, newer)];
}

function diffProperty(comparison: Comparison, older: Case, newer: Case, name: string): SchemaDifference[] {
  const { isInput, isExact } = comparison;
  const [was, is] = [older, newer].map((side) => {
    const schemas = memberSchemas(side, name);
    const cases = side.reader.casesOf(schemas);
    const isRequired = requiredOf(side).includes(name);
    const isDeclared = givenFor(side, 'properties').some((each) => getOwn(each, name) !== undefined);
    return {
      schemas,
      isRequired,
      isDeclared,
      isKnown: isRequired || isDeclared,
      isFree: isAnything(cases),
      isBarred: cases.length === 0,
    };
  });
  if (!was || !is) return [];
  const compared = (): SchemaDifference[] => comparison.compare(was.schemas, is.schemas);

  const isStillTaken = isInput && !is.isFree && !is.isBarred;
  if (!isExact && was.isDeclared && !was.isBarred && !is.isKnown && !isStillTaken) {
    const gone = isInput
      ? breaks('is no longer taken', 'Stop sending it.')
      : breaks('is removed', 'Stop reading it.');
    return [{ ...gone, event: 'removed' }];
  }
  if (!isExact && !was.isKnown) {
    if (isInput && is.isRequired) return [{ ...breaks('is new and required', 'Send it.'), event: 'added' }];
    if (was.isBarred && !isInput)
      return [{ ...changes('is new, though unknown keys were ruled out'), event: 'added' }];
    // A client may have been sending an undeclared key, but nothing was promised about it.
    const found =
      was.isFree || was.isBarred ? [] : compared().filter(({ verdict }) => verdict !== 'additive');
    return [{ ...adds('is new'), event: 'added' }, ...doubted(found)];
  }

  const found = [...compared()];
  if (!was.isRequired && !is.isRequired) found.push(...diffDefaults(comparison, [was.schemas, is.schemas]));
  if (is.isRequired && !was.isRequired)
    found.push(isInput ? breaks('is now required', 'Send it.') : adds('is now always present'));
  if (was.isRequired && !is.isRequired)
    found.push(isInput ? adds('is now optional') : breaks('may now be missing', 'Handle its absence.'));
  return found;
}

function diffOtherKeys(comparison: Comparison, older: Case, newer: Case): SchemaDifference[] {
  const patterns = [...new Set([older, newer].flatMap((each) => keysOf(each, 'patternProperties')))];
  if (patterns.length > MAX_PATTERNS || patterns.some((pattern) => matches(pattern, '') === undefined))
    return [changes('has patternProperties that cannot be compared')];
  const combinations = patterns.reduce<string[][]>(
    (all, pattern) => all.flatMap((each) => [each, [...each, pattern]]),
    [[]],
  );

  return combinations.flatMap((matched) => {
    const [was, is] = [older, newer].map(({ parts }) =>
      parts.flatMap((part) => schemasIn(part, undefined, (pattern) => matched.includes(pattern))),
    ) as [unknown[], unknown[]];
    if (matched.length > 0) return under('*', doubted(comparison.compare(was, is)));
    const [wasClosed, isClosed] = [older.reader.casesOf(was), newer.reader.casesOf(is)].map(
      ({ length }) => length === 0,
    );
    if (wasClosed === isClosed) return under('*', comparison.compare(was, is));
    if (comparison.isInput)
      return [
        isClosed
          ? breaks('now refuses unknown keys', 'Send only the known ones.')
          : adds('now takes unknown keys'),
      ];
    return [isClosed ? adds('no longer has unknown keys') : changes('may now have unknown keys')];
  });
}
