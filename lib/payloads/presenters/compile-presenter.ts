import { show } from '../../errors/wording.js';
import { isThenable, remember } from '../../json/values.js';
import type { Version } from '../../versions/version.js';
import { setOwn } from '../../json/value-path.js';
import { defuse, defuseAll } from '../../json/promises.js';
import { FIELD_TYPES } from './field-types.js';
import { condition, converter, warnOfMissing, whole } from './field-values.js';
import { rowDowngrader } from './older-row.js';
import {
  associated,
  listCases,
  visibleMembers,
  type Declaration,
  type FieldDeclaration,
  type FieldDeclarations,
} from './declaration.js';
import type { PresentOptions } from './presenter-types.js';
import { countKeys, isCollection, keysOf, misfit, WAIT } from './rows.js';

/** Presents one row that is not null. */
export type Show = (row: unknown, options: PresentOptions) => Record<string, unknown>;

/** Throws, given the end of a sentence that begins "… got". */
export type Refuse = (what: string) => never;

/**
 * Writes a function for one version and view. A loop over the fields would look each key up by name, several times
 * slower than code in which the keys are literals. Names enter the code only through `JSON.stringify`, and everything
 * else that the user gave is passed in as a value.
 */
export function compileMembers(
  members: FieldDeclarations,
  version: Version,
  view: string | undefined,
  refuse: Refuse,
): Show {
  const values: unknown[] = [];
  const pass = (value: unknown): string => `given${values.push(value) - 1}`;
  const downgrade = rowDowngrader(members, version);
  const call = (fn: unknown): string =>
    `${pass(fn)}(${downgrade ? 'view' : 'row'}, options, ${pass(version)})`;
  const read = (key: string): string =>
    downgrade
      ? `(${holdsKey('patch', key)} ? patch[${JSON.stringify(key)}] : ${readKey(key)})`
      : readKey(key);

  const shown = visibleMembers(members, version, view);
  const reads = shown.map((member, i) => {
    const value = `value${i}`;
    const { source = member.name } = member;
    const steps = [`${value} = ${typeof source === 'function' ? call(source) : read(source)};`];
    if (!member.optional && !member.nullable)
      steps.push(
        `if (${value} ${member.inline ? '== null' : '=== undefined'}) ${pass(() => warnOfMissing(member))}();`,
      );
    if (member.kind !== 'field') {
      steps.push(
        `${member.inline ? '' : `if (${value} != null) `}${value} = ${pass(nested(member, version, view))}(${value}, options);`,
      );
    } else if (typeof member.type === 'string') {
      steps.push(
        `if (!(${FIELD_TYPES[member.type].ready.replace('$', value)}) && ${value} != null) ${value} = ${pass(converter(member))}(${value});`,
      );
    } else {
      const isPlain = ['string', 'number', 'boolean']
        .map((type) => `typeof ${value} === "${type}"`)
        .join(' || ');
      steps.push(`if (!(${isPlain}) && ${value} != null) ${value} = ${pass(whole(member))}(${value});`);
    }
    if (member.nullable) steps.push(`${value} ??= null;`);
    return `let ${value}; ${member.if ? `if (${call(condition(member))}) { ${steps.join(' ')} }` : steps.join(' ')}`;
  });

  // The members that are nearly always there make one literal, which is the fastest way to build an object.
  const irregular = shown.findIndex(
    (member) => member.inline || member.if || member.optional || member.name === '__proto__',
  );
  const regular = shown.slice(0, irregular < 0 ? undefined : irregular);
  const writes = shown.map(({ name, inline }, i) => {
    if (inline) return `for (const key in value${i}) ${pass(setOwn)}(out, key, value${i}[key]);`;
    const write =
      name === '__proto__'
        ? `${pass(setOwn)}(out, "__proto__", value${i})`
        : `out[${JSON.stringify(name)}] = value${i}`;
    return `if (value${i} !== undefined) ${write};`;
  });
  const code = `const odd = typeof row !== "object" || typeof row.then === "function" || row[Symbol.iterator] !== undefined || row[Symbol.asyncIterator] !== undefined;
    if (odd) ${pass(checkOddRow)}(row, ${pass(keysOf(shown))}, ${pass(refuse)});
    ${downgrade ? `const { patch, view } = ${pass(downgrade)}(row, options);` : ''}
    ${reads.join('\n')}
    let out;
    if (${regular.map((_, i) => `value${i} !== undefined`).join(' && ') || 'true'}) {
      out = { ${regular.map(({ name }, i) => `${JSON.stringify(name)}: value${i}`).join(', ')} };
    } else {
      out = {};
      ${writes.slice(0, regular.length).join('\n')}
    }
    ${writes.slice(regular.length).join('\n')}
    ${shown.some((member) => !member.if && !member.optional) ? `if (odd) ${pass(checkOddResult)}(row, out, ${pass(refuse)});` : ''}
    return out;`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const make = new Function(
    ...values.map((_, i) => `given${i}`),
    `return (row, options) => { ${code} };`,
  ) as (...given: unknown[]) => Show;
  return make(...values);
}

/** A scalar or a list may be a row, as a tuple is, but only if the presenter finds something in it. */
function checkOddRow(row: unknown, keys: readonly string[], refuse: Refuse): void {
  if (isThenable(row) || (keys.length > 0 && countKeys(row, keys) === 0)) refuse(misfit(row, 'row'));
}

function checkOddResult(row: unknown, out: object, refuse: Refuse): void {
  if (Object.keys(out).length === 0) refuse(misfit(row, 'row'));
}

/** The same for a whole presenter, which for `variants` is whichever case a row belongs to. */
export function compilePresenter(
  declaration: Declaration,
  version: Version,
  view: string | undefined,
  refuse: Refuse,
): Show {
  if (!declaration.union) return compileMembers(declaration.members, version, view, refuse);
  const shows = new Map(
    listCases(declaration).map((each) => [each, compileMembers(each.members, version, view, refuse)]),
  );
  return (row, options) => shows.get(caseOf(declaration, row, refuse))!(row, options);
}

export function caseOf(declaration: Declaration, row: unknown, refuse: Refuse): Declaration {
  const { union } = declaration;
  if (!union) return declaration;
  const tag = union.by.reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], row);
  const found = union.cases.get(String(tag));
  if (found) return caseOf(found, row, refuse);
  if (isThenable(row) || typeof row !== 'object') return refuse(misfit(row, 'row'));
  return refuse(
    `a row whose "${union.by.join('/')}" is ${show(defuse(tag))}. Add that to the cases of variants(), or filter such rows out.`,
  );
}

const holdsKey = (holder: string, key: string): string =>
  key in Object.prototype
    ? `Object.hasOwn(${holder}, ${JSON.stringify(key)})`
    : `${JSON.stringify(key)} in ${holder}`;

/** A model's getters count, but what every object inherits is not data. */
function readKey(key: string): string {
  const literal = JSON.stringify(key);
  return key in Object.prototype
    ? `Object.hasOwn(row, ${literal}) ? row[${literal}] : undefined`
    : `row[${literal}]`;
}

function nested(
  member: FieldDeclaration,
  version: Version,
  view: string | undefined,
): (value: unknown, options: PresentOptions) => unknown {
  const { kind, hashKey, name, place, owner } = member;
  const refuse: Refuse = (what) => place.fail(`${kind}("${name}") of ${owner} got ${what}`);
  // An association is compiled when it is first met, because it may lead back to this presenter.
  let compiled = member.members && compileMembers(member.members, version, view, refuse);
  const compile = (): Show => (compiled = compilePresenter(associated(member), version, member.view, refuse));
  if (member.kind === 'object') {
    if (!member.inline) return compiled ?? ((row, options) => (compiled ?? compile())(row, options));
    const nulls = member.nullable
      ? Object.fromEntries(inlinedKeys(member, version, view).map((key) => [key, null]))
      : {};
    return (row, options) => (row == null ? nulls : (compiled ?? compile())(row, options));
  }

  const toArray = (value: unknown): readonly unknown[] => {
    if (Array.isArray(value)) return value;
    return isCollection(value) ? [...value] : refuse(misfit(value, 'list'));
  };
  if (hashKey === undefined)
    return (rows, options) => showEach(toArray(rows), compiled ?? compile(), options);

  const downgraders = new Map<FieldDeclarations, ReturnType<typeof rowDowngrader> | null>();
  const keyOf = (row: Record<string, unknown>, options: PresentOptions): string => {
    const key = typeof hashKey === 'function' ? hashKey(row, options, version) : row[hashKey];
    if (typeof key === 'string') return key;
    if (isThenable(row)) refuse(misfit(row, 'row'));
    if (key == null) place.fail(`An item of "${name}" has no hashKey. Filter it out in "source".`);
    if (isThenable(defuse(key))) refuse(`a promise for a hashKey. ${WAIT}`);
    const text = String(key);
    return text.startsWith('[object ') ? refuse('an object for a hashKey. Give a string or a number.') : text;
  };
  return (rows, options) => {
    const hash = {};
    const add: Show = (row) => {
      const block = member.members ?? caseOf(associated(member), row, refuse).members;
      const older = remember(
        downgraders,
        block,
        () => rowDowngrader(block, version) ?? null,
      )?.(row, options).view;
      setOwn(
        hash,
        keyOf((older ?? row) as Record<string, unknown>, options),
        (compiled ?? compile())(row, options),
      );
      return hash;
    };
    showEach(toArray(rows), add, options);
    return hash;
  };
}

export function showEach(rows: readonly unknown[], show: Show, options: PresentOptions): unknown[] {
  try {
    return rows.map((row) => (row == null ? null : show(row, options)));
  } catch (error) {
    defuseAll(rows);
    throw error;
  }
}

function inlinedKeys(member: FieldDeclaration, version: Version, view: string | undefined): string[] {
  const inner = member.members ? view : member.view;
  const blocks = member.members
    ? [member.members]
    : listCases(associated(member)).map(({ members }) => members);
  return blocks
    .flatMap((block) => visibleMembers(block, version, inner))
    .flatMap((each) => {
      if (each.if) return [];
      return each.inline ? inlinedKeys(each, version, inner) : each.name;
    });
}
