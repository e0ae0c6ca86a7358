// Makes two snapshots comparable when one was written before format 3, so that upgrading this package shows as no
// difference.
import type { JsonSchema } from '../json-schema/definitions.js';
import { getOwn } from '../json/value-path.js';
import { isRecord, toArray } from '../json/values.js';
import type { Snapshot } from '../snapshots/snapshot-format.js';
import { isSame } from './collections.js';

/** Whether one of two snapshots was written before format 3, and so is judged by the rules of that time. */
export const hasOlderRules = ({ older, newer }: Record<'older' | 'newer', Snapshot>): boolean =>
  Math.min(older.format, newer.format) < 3;

export function alignFormats(older: Snapshot, newer: Snapshot): [older: Snapshot, newer: Snapshot] {
  if (older.format < 3 && newer.format >= 3) return [addVariantTags(older, newer), dropNewDetails(newer)];
  if (newer.format < 3 && older.format >= 3) return [dropNewDetails(older), addVariantTags(newer, older)];
  return [older, newer];
}

/**
 * Drops what format 3 records of code that earlier formats already covered. What it records of options that came with
 * it, such as `headers`, stays, since those were certainly added after the older file.
 */
function dropNewDetails(snapshot: Snapshot): Snapshot {
  const copy = structuredClone(snapshot);
  delete copy.accessors;
  delete copy.variants;
  for (const request of Object.values(copy.requests ?? {})) delete request.inferred;
  for (const route of Object.values(copy.routes))
    for (const step of route.steps ?? []) delete step.renamedInCases;
  return copy;
}

/** One case in the schema of `variants`: a reference, with the values of its discriminator if those are known. */
interface VariantCase extends JsonSchema {
  readonly $ref: string;
  readonly properties?: Record<string, JsonSchema>;
}

/**
 * Before format 3, a case of `variants` that had a downgrade was written without its discriminator's value, and so
 * with a `not` for each case that it then overlapped. This adds those values from the `current` snapshot.
 */
function addVariantTags(stored: Snapshot, current: Snapshot): Snapshot {
  const copy = structuredClone(stored);
  const currentUnions = listUnions([current.routes, current.webhooks, current.schemas]).map(readCases);
  for (const union of listUnions([copy.routes, copy.webhooks, copy.schemas])) {
    const cases = readCases(union);
    const counterpart = findCounterpart(cases, currentUnions);
    const tagged = cases.map((each) =>
      each.properties ? each : (findCase(counterpart, each, cases) ?? each),
    );
    if (isSame(tagged, cases)) continue;
    const retag = (each: VariantCase): VariantCase => ({
      ...each,
      properties: tagged[cases.findIndex(({ $ref }) => $ref === each.$ref)]?.properties,
    });
    union.oneOf = union.oneOf.map((branch, i) => {
      const own = retag(cases[i]!);
      const excluded = toArray(getOwn(branch.not, 'anyOf') as VariantCase[] | undefined).map(retag);
      const anyOf = excluded.filter((other) => !differInTag(own, other));
      return anyOf.length > 0 ? { allOf: [own], not: { anyOf } } : own;
    });
  }
  return copy;
}

type Union = { oneOf: JsonSchema[] };

const readCases = ({ oneOf }: Union): VariantCase[] =>
  oneOf.map((branch) => (branch.not ? getOwn(branch.allOf, 0) : branch) as VariantCase);

/** Each `oneOf` that has the form of a `variants`. */
function listUnions(value: unknown): Union[] {
  if (typeof value !== 'object' || value === null) return [];
  const { oneOf } = value as Partial<Union>;
  const isUnion =
    Array.isArray(oneOf) &&
    oneOf.every(isRecord) &&
    readCases({ oneOf }).every((each) => typeof getOwn(each, '$ref') === 'string');
  return isUnion ? [value as Union] : Object.values(value).flatMap(listUnions);
}

/** The union that shares the most cases. */
function findCounterpart(cases: readonly VariantCase[], unions: readonly VariantCase[][]): VariantCase[] {
  const countShared = (union: readonly VariantCase[]): number =>
    union.filter((other) => cases.some(({ $ref }) => $ref === other.$ref)).length;
  const byLikeness = unions
    .filter((union) => countShared(union) > 0)
    .sort((a, b) => countShared(b) - countShared(a) || a.length - b.length);
  return byLikeness[0] ?? [];
}

/** A case whose presenter was renamed is found by its position. */
function findCase(
  union: readonly VariantCase[],
  wanted: VariantCase,
  cases: readonly VariantCase[],
): VariantCase | undefined {
  const atPosition = union.length === cases.length ? union[cases.indexOf(wanted)] : undefined;
  return union.find(({ $ref }) => $ref === wanted.$ref) ?? atPosition;
}

function differInTag({ properties: a = {} }: VariantCase, { properties: b = {} }: VariantCase): boolean {
  const listValues = (tag: JsonSchema): readonly unknown[] => toArray(tag.enum ?? [tag.const]);
  return Object.entries(a).some(
    ([name, tag]) => b[name] && !listValues(tag).some((value) => listValues(b[name]!).includes(value)),
  );
}
