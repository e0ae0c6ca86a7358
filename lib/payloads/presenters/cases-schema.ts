import { parseJson } from '../../values.js';
import type { Version } from '../../versions/version.js';
import type { JsonSchema } from '../json-schema.js';
import { runsFor } from '../step.js';
import { casesOf, visibleMembers, type Declaration } from './presenter-members.js';

/** The schema of `variants`. An answer has to fit exactly one case, so the cases are kept apart. */
export function oneOfCases(
  declaration: Declaration,
  version: Version,
  view: string | undefined,
  refTo: (each: Declaration) => JsonSchema,
): JsonSchema {
  const { by, cases } = declaration.union!;
  const options = casesOf(declaration).map((target) => {
    const members = visibleMembers(target.members, version, view);
    const sure = members.filter((member) => !member.if && !member.optional && !member.inline);
    const tags = [...cases].flatMap(([tag, each]) => (each === target ? tag : []));
    // A downgrade may give the tag another value.
    const isAsStored =
      by.length === 1 && tags.length > 0 && !target.members.downgrades.some((step) => runsFor(version, step));
    const field = isAsStored
      ? sure.find(({ kind, name, source = name }) => kind === 'field' && source === by[0])
      : undefined;
    return {
      ref: refTo(target),
      members,
      sure,
      tag: field && { name: field.name, values: tags.flatMap((tag) => valuesOf(tag, field.type)) },
    };
  });
  type Option = (typeof options)[number];

  const mayPassFor = (given: Option, other: Option): boolean =>
    given.members.some(({ inline }) => inline) ||
    other.sure.every(({ name }) => given.members.some((member) => member.name === name));
  const overlap = (a: Option, b: Option): boolean =>
    !(a.tag && a.tag.name === b.tag?.name) && (mayPassFor(a, b) || mayPassFor(b, a));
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
      return earlier.length > 0 ? { ...pinned(option), not: { anyOf: earlier.map(pinned) } } : pinned(option);
    }),
  };
}

/** A case's key is text, but the row may hold a number or a boolean. */
function valuesOf(tag: string, type: unknown): unknown[] {
  const parsed = parseJson(tag);
  if (type === 'string' || (typeof parsed !== 'number' && typeof parsed !== 'boolean')) return [tag];
  return typeof type === 'string' ? [parsed] : [tag, parsed];
}
