import type { JsonSchema } from '../definitions.js';
import { getOwn } from '../../json/value-path.js';
import { toArray } from '../../json/values.js';
import { commonType, memberSchemas, type Case } from './schema-cases.js';
import type { Comparison } from './schema-comparison.js';
import { adds, breaks, changes, type SchemaDifference } from './schema-difference.js';
import { givenFor } from './schema-keywords.js';
import { areApart, wordRule } from './schema-limits.js';
import { requiredOf } from './schema-properties.js';
import { valuesOf } from './schema-values.js';

/** Whether every value of `sent` surely meets what `taken` demands with one keyword. */
type Proof = (sent: Case, taken: Case, comparison: Comparison) => boolean;

const TEXT = { type: 'string' };
const MAX_LEVELS = 3;

/** Whether surely no value fits both. */
function areDisjoint(a: Case, b: Case, level = 0): boolean {
  if (!commonType(a.type, b.type) || areApart(a, b)) return true;
  const refusesAll = (taker: Case, other: Case): boolean =>
    valuesOf(other)?.every((value) => taker.reader.fits(taker, value) === false) ?? false;
  if (refusesAll(a, b) || refusesAll(b, a)) return true;
  if (a.type !== 'object' || level > MAX_LEVELS) return false;
  return [...new Set([a, b].flatMap(requiredOf))].some((name) => {
    const [xs, ys] = [a, b].map((each) => each.reader.casesOf(memberSchemas(each, name)));
    return xs!.every((x) => ys!.every((y) => areDisjoint(x, y, level + 1)));
  });
}

const neverPasses = (sent: Case, taken: Case, schema: unknown): boolean =>
  taken.reader.casesOf([schema]).every((each) => areDisjoint(sent, each));

const excludes =
  (kind: 'nots' | 'rivals'): Proof =>
  (sent, taken, comparison) =>
    taken[kind].every(
      (schema) =>
        neverPasses(sent, taken, schema) ||
        [...sent.nots, ...sent.rivals].some((known) => comparison.isWithin(taken, [schema], [known])),
    );

const withKeyword = ({ parts }: Case, keyword: string): JsonSchema[] =>
  parts.filter((part) => keyword in part);
const dependents = (given: Case, keyword: string): [string, unknown][] =>
  givenFor<object>(given, keyword).flatMap(Object.entries);
const dependentsOn = (given: Case, keyword: string, name: string): unknown[] =>
  givenFor(given, keyword).flatMap((each) => toArray(getOwn(each, name)));
const lacks = (given: Case, name: string): boolean =>
  given.reader.casesOf(memberSchemas(given, name)).length === 0;

const conditional: Proof = (sent, taken, comparison) =>
  withKeyword(taken, 'if').every((part) => {
    const isMetBy = (own: JsonSchema): boolean =>
      comparison.samenessFrom(sent).schemas(own.if, part.if) &&
      ['then', 'else'].every((branch) =>
        comparison.isWithin(sent, toArray(own[branch]), toArray(part[branch])),
      );
    const isIdle = part.else === undefined && (part.then === undefined || neverPasses(sent, taken, part.if));
    return isIdle || withKeyword(sent, 'if').some(isMetBy);
  });

const contains: Proof = (sent, taken, comparison) =>
  withKeyword(taken, 'contains').every((part) => {
    const least = (each: JsonSchema): number => Number(each.minContains ?? 1);
    const most = (each: JsonSchema): number => Number(each.maxContains ?? Infinity);
    const owns = withKeyword(sent, 'contains');
    const hasEnough = (own: JsonSchema): boolean =>
      least(own) >= least(part) && comparison.isWithin(sent, [own.contains], [part.contains]);
    const hasFew = (own: JsonSchema): boolean =>
      most(own) <= most(part) && comparison.isWithin(taken, [part.contains], [own.contains]);
    return (least(part) === 0 || owns.some(hasEnough)) && (most(part) === Infinity || owns.some(hasFew));
  });

const propertyNames: Proof = (sent, taken, comparison) =>
  comparison.isWithin(sent, [TEXT, ...givenFor(sent, 'propertyNames')], givenFor(taken, 'propertyNames'));

const dependentRequired: Proof = (sent, taken) =>
  dependents(taken, 'dependentRequired').every(([name, others]) => {
    const present = [name, ...requiredOf(sent), ...dependentsOn(sent, 'dependentRequired', name)];
    return lacks(sent, name) || toArray(others).every((other) => present.includes(other));
  });

const dependentSchemas: Proof = (sent, taken, comparison) =>
  dependents(taken, 'dependentSchemas').every(
    ([name, schema]) =>
      lacks(sent, name) || comparison.isWithin(sent, dependentsOn(sent, 'dependentSchemas', name), [schema]),
  );

/** What is unevaluated depends on every subschema, so any edit to one may count. */
const unevaluated =
  (keyword: string): Proof =>
  (sent, taken, comparison) =>
    taken.sealed
      .filter((schema) => getOwn(schema, keyword) !== undefined)
      .every((schema) => sent.sealed.some((own) => comparison.samenessFrom(sent).schemas(own, schema)));

const PROOFS: readonly (readonly [keyword: string, type: string | undefined, Proof])[] = [
  ['propertyNames', 'object', propertyNames],
  ['not', undefined, excludes('nots')],
  ['if', undefined, conditional],
  ['contains', 'array', contains],
  ['dependentRequired', 'object', dependentRequired],
  ['dependentSchemas', 'object', dependentSchemas],
  ['unevaluatedProperties', 'object', unevaluated('unevaluatedProperties')],
  ['unevaluatedItems', 'array', unevaluated('unevaluatedItems')],
];

/** Compares the keywords that are safe only where we can prove it, and those that we do not know. */
export function diffConditions(comparison: Comparison, older: Case, newer: Case): SchemaDifference[] {
  const [sent, taken] = comparison.isInput ? [older, newer] : [newer, older];
  const differences = PROOFS.flatMap(([keyword, type, isMet]) => {
    if (type !== undefined && type !== sent.type) return [];
    const [was, is] = [older, newer].map((each) => (keyword === 'not' ? each.nots : givenFor(each, keyword)));
    const isRule = keyword === 'not' || keyword === 'propertyNames';
    const what = isRule ? wordRule(keyword, was!, is!) : `differs in what "${keyword}" demands`;
    if (!isMet(sent, taken, comparison))
      return [isRule && comparison.isInput ? breaks(what, 'Keep within it.') : changes(what)];
    return comparison.isExact || isMet(taken, sent, comparison) ? [] : [adds(what)];
  });
  if (!excludes('rivals')(sent, taken, comparison))
    differences.push(changes('may fit more than one case of its oneOf'));
  return [...differences, ...diffUnknown(comparison, older, newer), ...diffUnknown(comparison, newer, older)];
}

function diffUnknown(comparison: Comparison, from: Case, other: Case): SchemaDifference[] {
  const sameness = comparison.samenessFrom(from);
  return from.unknown
    .filter(
      ([keyword, value]) =>
        !other.unknown.some(([name, its]) => name === keyword && sameness.keyword(keyword, value, its)),
    )
    .map(([keyword]) => changes(`differs in "${keyword}", which cannot be compared`));
}
