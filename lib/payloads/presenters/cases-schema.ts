import { parseJson } from '../../json/values.js';
import type { Version } from '../../versions/version.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { runsFor } from '../step.js';
import { FIELD_TYPES } from './field-types.js';
import { listCases, visibleMembers, type Declaration, type FieldDeclaration } from './declaration.js';

/** The schema of `variants`. An answer has to fit exactly one case, so the cases are kept apart. */
export function oneOfCases(
  declaration: Declaration,
  version: Version,
  view: string | undefined,
  refTo: (each: Declaration) => JsonSchema,
): JsonSchema {
  const { by, cases } = declaration.union!;
  const options = listCases(declaration).map((target) => {
    const members = visibleMembers(target.members, version, view);
    const sure = members.filter((member) => !member.if && !member.optional && !member.inline);
    const tags = [...cases].flatMap(([tag, each]) => (each === target ? tag : []));
    const isAlsoNested = [...cases.values()].some((each) => each.union && listCases(each).includes(target));
    // A downgrade may give the tag another value.
    const isAsStored =
      by.length === 1 && !isAlsoNested && !target.members.downgrades.some((step) => runsFor(version, step));
    const field = isAsStored
      ? sure.find(({ kind, name, source = name }) => kind === 'field' && source === by[0])
      : undefined;
    const values = field ? [...new Set(tags.flatMap((tag) => valuesOf(tag, field.type)))] : [];
    return {
      ref: refTo(target),
      members,
      sure,
      tag: field && values.length > 0 ? { name: field.name, values } : undefined,
    };
  });
  type Option = (typeof options)[number];

  const mayPassFor = (given: Option, other: Option): boolean =>
    given.members.some(({ inline }) => inline) ||
    other.sure.every(({ name }) => given.members.some((member) => member.name === name));
  const differInTag = ({ tag: a }: Option, { tag: b }: Option): boolean =>
    a !== undefined && a.name === b?.name && !a.values.some((value) => b.values.includes(value));
  const overlap = (a: Option, b: Option): boolean =>
    !differInTag(a, b) && (mayPassFor(a, b) || mayPassFor(b, a));
  const pinned = ({ ref, tag }: Option): JsonSchema =>
    tag
      ? {
          ...ref,
          properties: { [tag.name]: tag.values.length > 1 ? { enum: tag.values } : { const: tag.values[0] } },
        }
      : ref;

  return {
    oneOf: options.map((option, i) => {
      const earlier = options.slice(0, i).filter((other) => overlap(option, other));
      // Some tools fail on a reference that stands inside another reference's siblings.
      return earlier.length > 0
        ? { allOf: [pinned(option)], not: { anyOf: earlier.map(pinned) } }
        : pinned(option);
    }),
  };
}

/** How a field shows a case's key, which is text though the row may hold a number, a boolean or nothing. */
function valuesOf(tag: string, type: FieldDeclaration['type']): unknown[] {
  const parsed = parseJson(tag);
  const stored = typeof parsed === 'number' || typeof parsed === 'boolean' ? [tag, parsed] : [tag];
  const shown =
    typeof type === 'string' ? stored.flatMap((each) => FIELD_TYPES[type].convert(each) ?? []) : stored;
  return [...new Set<unknown>(tag === 'null' || tag === 'undefined' ? [...shown, null] : shown)];
}
