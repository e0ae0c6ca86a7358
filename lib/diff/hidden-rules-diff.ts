// Verdicts for hidden rules: what a Zod or Valibot schema does that its JSON Schema cannot say, such as a refinement.
// A snapshot stores each rule as a string, called a mark: an optional scope, a kind, and a detail, as in `min 5`.
import {
  additive,
  breaking,
  changed,
  prefixPaths,
  type Difference,
} from '../json-schema/compare/difference.js';
import { escapeKey, getOwn } from '../json/value-path.js';

/** The start of a mark, which says which case of a union or which part of a pipe's output it is about. */
const SCOPE = /^(?:(?:pipe|case) "(?:[^"\\]|\\.)*" )*/;
const BOUNDS = ['min', 'above', 'max', 'below'];
/** These only refuse values, so it is safe to lose one. */
const REFUSING = new Set(['refine', 'check', 'requires', ...BOUNDS]);
/** These only let more values in, so it is safe to gain one. */
const ADMITTING = new Set(['coerce', 'catch', 'key', 'value', 'keeps']);
/** These change the value, so their order among the others matters. */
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

/** Compares two results of `readHiddenRules`. As with `SchemaDiff`, the messages have no subject. */
export function diffHiddenRules(
  older: Record<string, string[]>,
  newer: Record<string, string[]>,
): Difference[] {
  const [had, has] = [older, newer].map(listKeyPaths) as [string[], string[]];
  const oneSided = [...had, ...has].filter((key) => had.includes(key) !== has.includes(key));
  // An added or removed key is reported on its object, so its own rules are skipped.
  const isShared = (path: string): boolean =>
    !oneSided.some((key) => path === key || path.startsWith(`${key}/`) || path.startsWith(`${key}[`));
  return Object.keys({ ...older, ...newer })
    .filter(isShared)
    .flatMap((path) => {
      const [was, is] = [older, newer].map((rules) =>
        ((getOwn(rules, path) ?? []) as string[]).map(parseRule),
      );
      const differences = diffRules(was!, is!);
      return prefixPaths(path, [...new Map(differences.map((each) => [each.message, each])).values()]);
    });
}

/** The paths of the `key` marks, which list the keys of an object that has no JSON Schema. */
const listKeyPaths = (rules: Record<string, string[]>): string[] =>
  Object.entries(rules).flatMap(([path, marks]) =>
    marks
      .map(parseRule)
      .filter(({ kind, scope }) => kind === 'key' && !scope.includes('pipe "'))
      .map(({ detail }) => (path && `${path}/`) + escapeKey(JSON.parse(detail) as string)),
  );

/** Whether gaining a rule is safe. The `i` flag only accepts more, unless the pattern has a negation. */
const onlyAcceptsMore = ({ kind, detail }: Rule): boolean =>
  ADMITTING.has(kind) || (kind === 'flags' && detail.endsWith('/i') && !/\[\^|\(\?<?!/.test(detail));

function parseRule(mark: string): Rule {
  const scope = SCOPE.exec(mark)![0];
  const [kind = '', ...rest] = mark.slice(scope.length).split(' ');
  return { mark, scope, kind, detail: rest.join(' ') };
}

function diffRules(older: readonly Rule[], newer: readonly Rule[]): Difference[] {
  const [lost, gained] = [without(older, newer), without(newer, older)];
  const differences = lost.map((rule) => {
    const isEdit = ({ scope, kind }: Rule): boolean => scope === rule.scope && kind === rule.kind;
    const at = ['key', 'requires', 'value'].includes(rule.kind) ? -1 : gained.findIndex(isEdit);
    return at < 0 ? judgeRemoval(rule, newer) : judgeEdit(rule, gained.splice(at, 1)[0]!);
  });
  differences.push(
    ...gained.map((rule) => (onlyAcceptsMore(rule) ? additive : changed)(`gains ${formatRule(rule)}`)),
  );

  const [before, after] = [without(older, lost), without(newer, without(newer, older))].map(buildOrderKey);
  return before === after ? differences : [...differences, changed('applies its rules in another order')];
}

/** A key that is equal for equivalent orders. Order counts only across a rule that rewrites the value. */
function buildOrderKey(rules: readonly Rule[]): string {
  let rewrites = 0;
  const numbered = rules.map(({ kind, mark }) => {
    if (REWRITING.has(kind)) rewrites++;
    return `${rewrites} ${mark}`;
  });
  return numbered.sort().join('\n');
}

/** Each of `others` cancels one equal rule, since a rule can be repeated. */
function without(rules: readonly Rule[], others: readonly Rule[]): Rule[] {
  const left = others.map(({ mark }) => mark);
  return rules.filter(({ mark }) => {
    const index = left.indexOf(mark);
    if (index >= 0) left.splice(index, 1);
    return index < 0;
  });
}

function judgeRemoval(rule: Rule, newer: readonly Rule[]): Difference {
  const needsCoercion = rule.mark === 'coerce' && /^type (?:date|bigint)$/.test(newer[0]?.mark ?? '');
  if (needsCoercion)
    return breaking(
      'is no longer coerced, and JSON has no such type',
      'No value passes. Tell the owner of the API.',
    );
  return (REFUSING.has(rule.kind) ? additive : changed)(`loses ${formatRule(rule)}`);
}

function judgeEdit(older: Rule, newer: Rule): Difference {
  if (NOUNS.has(older.kind)) return changed(`has ${formatRule(older)} whose code is different`);
  const message = `has ${formatRule(newer)} instead of ${formatRule(older)}`;
  if (loosensCheck(older, newer)) return additive(message);
  const [a, b] = [older, newer].map(({ detail }) => parseBound(detail));
  if (!BOUNDS.includes(older.kind) || a === undefined || b === undefined) return changed(message);
  const isLooser = older.kind === 'min' || older.kind === 'above' ? b <= a : b >= a;
  if (isLooser) return additive(message);
  // In a union, another case may accept what this one no longer does.
  return older.scope ? changed(message) : breaking(message, 'Keep within it.');
}

/** A limit of a schema that has no JSON Schema, such as `min_length {requirement:4}`. */
const LIMIT = /^((min|max)_\w+) \{\w+:(-?[\d.]+)\}$/;

function loosensCheck(older: Rule, newer: Rule): boolean {
  const [was, is] = [older, newer].map(({ kind, detail }) => (kind === 'check' ? LIMIT.exec(detail) : null));
  if (!was || !is || was[1] !== is[1]) return false;
  return was[2] === 'min' ? Number(is[3]) <= Number(was[3]) : Number(is[3]) >= Number(was[3]);
}

function parseBound(limit: string): number | bigint | undefined {
  if (/^-?\d+$/.test(limit)) return BigInt(limit);
  const position = /^\d{4}-.*Z$/.test(limit) ? Date.parse(limit) : Number(limit);
  return Number.isNaN(position) ? undefined : position;
}

function formatRule({ scope, kind, detail }: Rule): string {
  const name =
    NOUNS.get(kind) ?? (kind === 'coerce' ? 'coercion' : `the rule "${`${kind} ${detail}`.trim()}"`);
  return scope.includes('pipe "') ? `${name} in a pipe` : name;
}
