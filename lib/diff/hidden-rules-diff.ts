import { escapeKey, getOwn } from '../json/value-path.js';
import {
  adds,
  breaks,
  changes,
  under,
  type SchemaDifference,
} from '../json-schema/compare/schema-difference.js';

/** Says which case of a union, or which part of a pipe's output, a mark is about. */
const SCOPE = /^(?:(?:pipe|case) "(?:[^"\\]|\\.)*" )*/;
const BOUNDS = ['min', 'above', 'max', 'below'];
/** These only refuse values, so it is safe to lose one. */
const REFUSING = new Set(['refine', 'check', 'requires', ...BOUNDS]);
/** These only let more values in, so it is safe to gain one. */
const ADMITTING = new Set(['coerce', 'catch', 'key', 'value', 'keeps']);
const REWRITING = new Set(['transform', 'overwrite', 'default', 'prefault', 'catch']);
const NOUNS = new Map([
  ['refine', 'a refinement'],
  ['transform', 'a transform'],
]);

interface Rule {
  readonly mark: string;
  readonly scope: string;
  readonly kind: string;
  readonly detail: string;
}

/** Compares the marks of `hiddenRulesOf`. A path that one side lacks has no marks there. */
export function diffHiddenRules(
  older: Record<string, string[]>,
  newer: Record<string, string[]>,
): SchemaDifference[] {
  const [had, has] = [older, newer].map(keysIn) as [string[], string[]];
  const oneSided = [...had, ...has].filter((key) => had.includes(key) !== has.includes(key));
  // A key that comes or goes is reported on its object, and its own rules are no news.
  const isShared = (path: string): boolean =>
    !oneSided.some((key) => path === key || path.startsWith(`${key}/`) || path.startsWith(`${key}[`));
  return Object.keys({ ...older, ...newer })
    .filter(isShared)
    .flatMap((path) => {
      const [was, is] = [older, newer].map((rules) => ((getOwn(rules, path) ?? []) as string[]).map(toRule));
      const found = diffRules(was!, is!);
      return under(path, [...new Map(found.map((each) => [each.what, each])).values()]);
    });
}

/** The paths of the keys that a schema with no description has. */
const keysIn = (rules: Record<string, string[]>): string[] =>
  Object.entries(rules).flatMap(([path, marks]) =>
    marks
      .map(toRule)
      .filter(({ kind, scope }) => kind === 'key' && !scope.includes('pipe "'))
      .map(({ detail }) => (path && `${path}/`) + escapeKey(JSON.parse(detail) as string)),
  );

/** To ignore case only lets more in, unless the pattern rules something out. */
const admits = ({ kind, detail }: Rule): boolean =>
  ADMITTING.has(kind) || (kind === 'flags' && detail.endsWith('/i') && !/\[\^|\(\?<?!/.test(detail));

function toRule(mark: string): Rule {
  const scope = SCOPE.exec(mark)![0];
  const [kind = '', ...rest] = mark.slice(scope.length).split(' ');
  return { mark, scope, kind, detail: rest.join(' ') };
}

function diffRules(older: readonly Rule[], newer: readonly Rule[]): SchemaDifference[] {
  const [lost, gained] = [without(older, newer), without(newer, older)];
  const differences = lost.map((rule) => {
    const isEdit = ({ scope, kind }: Rule): boolean => scope === rule.scope && kind === rule.kind;
    const at = ['key', 'requires', 'value'].includes(rule.kind) ? -1 : gained.findIndex(isEdit);
    return at < 0 ? loss(rule, newer) : edit(rule, gained.splice(at, 1)[0]!);
  });
  differences.push(...gained.map((rule) => (admits(rule) ? adds : changes)(`gains ${nameOf(rule)}`)));

  const [before, after] = [without(older, lost), without(newer, without(newer, older))].map(orderOf);
  return before === after ? differences : [...differences, changes('applies its rules in another order')];
}

/** Order counts only across a rule that rewrites the value. */
function orderOf(rules: readonly Rule[]): string {
  let rewrites = 0;
  return rules
    .map(({ kind, mark }) => `${REWRITING.has(kind) ? ++rewrites : rewrites} ${mark}`)
    .sort()
    .join('\n');
}

function without(rules: readonly Rule[], others: readonly Rule[]): Rule[] {
  const left = others.map(({ mark }) => mark);
  return rules.filter(({ mark }) => !left.includes(mark) || !left.splice(left.indexOf(mark), 1));
}

function loss(rule: Rule, newer: readonly Rule[]): SchemaDifference {
  const needsCoercion = rule.mark === 'coerce' && /^type (?:date|bigint)$/.test(newer[0]?.mark ?? '');
  if (needsCoercion)
    return breaks(
      'is no longer coerced, and JSON has no such type',
      'No value passes. Tell the owner of the API.',
    );
  return (REFUSING.has(rule.kind) ? adds : changes)(`loses ${nameOf(rule)}`);
}

function edit(older: Rule, newer: Rule): SchemaDifference {
  if (NOUNS.has(older.kind)) return changes(`has ${nameOf(older)} whose code is different`);
  const what = `has ${nameOf(newer)} instead of ${nameOf(older)}`;
  if (loosensCheck(older, newer)) return adds(what);
  const [a, b] = [older, newer].map(({ detail }) => positionOf(detail));
  if (!BOUNDS.includes(older.kind) || a === undefined || b === undefined) return changes(what);
  const isLooser = older.kind === 'min' || older.kind === 'above' ? b <= a : b >= a;
  // In a union, another case may take what this one no longer does.
  return isLooser ? adds(what) : older.scope ? changes(what) : breaks(what, 'Keep within it.');
}

/** A limit of a schema that has no description, such as `min_length {requirement:4}`. */
const LIMIT = /^((min|max)_\w+) \{\w+:(-?[\d.]+)\}$/;

function loosensCheck(older: Rule, newer: Rule): boolean {
  const [was, is] = [older, newer].map(({ kind, detail }) => (kind === 'check' ? LIMIT.exec(detail) : null));
  if (!was || !is || was[1] !== is[1]) return false;
  return was[2] === 'min' ? Number(is[3]) <= Number(was[3]) : Number(is[3]) >= Number(was[3]);
}

function positionOf(limit: string): number | bigint | undefined {
  if (/^-?\d+$/.test(limit)) return BigInt(limit);
  const position = /^\d{4}-.*Z$/.test(limit) ? Date.parse(limit) : Number(limit);
  return Number.isNaN(position) ? undefined : position;
}

function nameOf({ scope, kind, detail }: Rule): string {
  const name =
    NOUNS.get(kind) ?? (kind === 'coerce' ? 'coercion' : `the rule "${`${kind} ${detail}`.trim()}"`);
  return scope.includes('pipe "') ? `${name} in a pipe` : name;
}
