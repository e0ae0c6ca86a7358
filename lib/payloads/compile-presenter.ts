import { isThenable } from '../errors/check-options.js';
import type { Version } from '../versions/version.js';
import { FIELD_TYPES } from './field-types.js';
import { setMember } from './map-path.js';
import { associated, visibleMembers, type Member } from './presenter-members.js';
import type { PresentOptions } from './presenter-types.js';

/** Presents one row that is not null. */
export type Show = (row: unknown, options: PresentOptions) => Record<string, unknown>;

/**
 * Writes a function for one version and view. A loop over the fields would look each key up by name, several times
 * slower than code in which the keys are literals. Names enter the code only through `JSON.stringify`, and everything
 * else that the user gave is passed in as a value.
 */
export function compileMembers(members: readonly Member[], version: Version, view: string | undefined): Show {
  const values: unknown[] = [];
  const pass = (value: unknown): string => `given${values.push(value) - 1}`;
  const call = (fn: unknown): string => `${pass(fn)}(row, options, ${pass(version)})`;

  const shown = visibleMembers(members, version, view);
  const reads = shown.map((member, i) => {
    const value = `value${i}`;
    const { source = member.name } = member;
    const steps = [`${value} = ${typeof source === 'function' ? call(source) : readKey(source)};`];
    if (member.kind !== 'field') {
      steps.push(
        `${member.inline ? '' : `if (${value} != null) `}${value} = ${pass(nested(member, version, view))}(${value}, options);`,
      );
    } else if (typeof member.type === 'string') {
      steps.push(
        `if (!(${FIELD_TYPES[member.type].ready.replace('$', value)}) && ${value} != null) ${value} = ${pass(converter(member))}(${value});`,
      );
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
    if (inline) return `for (const key in value${i}) ${pass(setMember)}(out, key, value${i}[key]);`;
    const write =
      name === '__proto__'
        ? `${pass(setMember)}(out, "__proto__", value${i})`
        : `out[${JSON.stringify(name)}] = value${i}`;
    return `if (value${i} !== undefined) ${write};`;
  });
  const code = `${reads.join('\n')}
    let out;
    if (${regular.map((_, i) => `value${i} !== undefined`).join(' && ') || 'true'}) {
      out = { ${regular.map(({ name }, i) => `${JSON.stringify(name)}: value${i}`).join(', ')} };
    } else {
      out = {};
      ${writes.slice(0, regular.length).join('\n')}
    }
    ${writes.slice(regular.length).join('\n')}
    return out;`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const make = new Function(
    ...values.map((_, i) => `given${i}`),
    `return (row, options) => { ${code} };`,
  ) as (...given: unknown[]) => Show;
  return make(...values);
}

/** A model's getters count, but what every object inherits is not data. */
function readKey(key: string): string {
  const literal = JSON.stringify(key);
  return key in Object.prototype
    ? `Object.hasOwn(row, ${literal}) ? row[${literal}] : undefined`
    : `row[${literal}]`;
}

/** A promise is truthy, so it would show the field to everyone. */
function condition({ if: test, name, place }: Member): NonNullable<Member['if']> {
  return (row, options, version) => {
    const result = test!(row, options, version);
    return isThenable(result)
      ? place.fail(`The "if" of "${name}" returned a promise. Do the waiting in the action.`)
      : result;
  };
}

function converter({ type, name, place }: Member): (value: unknown) => unknown {
  const { convert } = FIELD_TYPES[type as keyof typeof FIELD_TYPES];
  // The value stays out of the message, since it may be private.
  return (value) =>
    convert(value) ??
    place.fail(
      `The field "${name}" got a value of type ${typeof value} that is not a valid ${type as string}. Convert it in "source".`,
    );
}

function nested(
  member: Member,
  version: Version,
  view: string | undefined,
): (value: unknown, options: PresentOptions) => unknown {
  // An association is compiled when it is first met, because it may lead back to this presenter.
  let compiled = member.members && compileMembers(member.members, version, view);
  const compile = (): Show => (compiled = compileMembers(associated(member).members, version, member.view));
  if (member.kind === 'object') {
    if (!member.inline) return compiled ?? ((row, options) => (compiled ?? compile())(row, options));
    const nulls = member.nullable
      ? Object.fromEntries(inlinedKeys(member, version, view).map((key) => [key, null]))
      : {};
    return (row, options) => (row == null ? nulls : (compiled ?? compile())(row, options));
  }

  const { hashKey, name, place } = member;
  const toArray = (value: unknown): readonly unknown[] => {
    if (Array.isArray(value)) return value;
    return value instanceof Set
      ? [...(value as Set<unknown>)]
      : place.fail(`objects("${name}") got a value that is not a list. Use object() for one.`);
  };
  if (hashKey === undefined)
    return (rows, options) => showEach(toArray(rows), compiled ?? compile(), options);
  return (rows, options) => {
    const hash = {};
    for (const row of toArray(rows) as (Record<string, unknown> | null)[]) {
      if (row == null) continue;
      const key = typeof hashKey === 'function' ? hashKey(row, options, version) : row[hashKey];
      if (key == null) place.fail(`An item of "${name}" has no hashKey. Filter it out in "source".`);
      setMember(hash, String(key), (compiled ?? compile())(row, options));
    }
    return hash;
  };
}

export const showEach = (rows: readonly unknown[], show: Show, options: PresentOptions): unknown[] =>
  rows.map((row) => (row == null ? null : show(row, options)));

function inlinedKeys(member: Member, version: Version, view: string | undefined): string[] {
  const inner = member.members ? view : member.view;
  return visibleMembers(member.members ?? associated(member).members, version, inner).flatMap((each) => {
    if (each.if) return [];
    return each.inline ? inlinedKeys(each, version, inner) : each.name;
  });
}
