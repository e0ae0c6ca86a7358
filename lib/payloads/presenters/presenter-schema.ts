import { camelize } from 'inflected';
import type { Version } from '../../versions/version.js';
import { Definitions, orNull, withDefinitions, type JsonSchema } from '../json-schema.js';
import { setMember } from '../map-path.js';
import { FIELD_TYPES } from './field-types.js';
import { associated, visibleMembers, type Declaration, type Member } from './presenter-members.js';

interface Properties {
  readonly properties: Record<string, JsonSchema>;
  readonly required: string[];
}

export const schemaName = (presenter: string, view: string | undefined): string =>
  (presenter + camelize(view ?? '')).replace(/[^\w.-]/g, '_');

/** The JSON Schema of what a presenter gives for one version. */
export function presenterSchema(
  declaration: Declaration,
  version: Version,
  view: string | undefined,
  list: boolean,
  root: string | undefined,
): JsonSchema {
  const $defs: Record<string, JsonSchema> = {};
  const refs = new Map<Declaration, Map<string | undefined, string>>();
  if (!list && root === undefined) refs.set(declaration, new Map([[view, '#']]));

  function refTo(target: Declaration, its: string | undefined): JsonSchema {
    const known = refs.get(target) ?? new Map<string | undefined, string>();
    if (!known.has(its)) {
      let name = schemaName(target.name, its);
      while (Object.hasOwn($defs, name)) name += '_';
      refs.set(target, known.set(its, `#/$defs/${name}`));
      setMember($defs, name, {});
      setMember($defs, name, objectOf(target.members, its));
    }
    return { $ref: known.get(its) };
  }

  function propertiesOf(members: readonly Member[], its: string | undefined): Properties {
    const result: Properties = { properties: {}, required: [] };
    for (const member of visibleMembers(members, version, its)) {
      const { properties, required } = member.inline
        ? propertiesOf(member.members ?? associated(member).members, member.members ? its : member.view)
        : { properties: { [member.name]: valueOf(member, its) }, required: [member.name] };
      for (const [name, schema] of Object.entries(properties)) {
        if (Object.hasOwn(result.properties, name))
          member.place.fail(
            `Version ${String(version)} has "${name}" twice, once from an inline object. Rename one.`,
          );
        const notes = member.inline
          ? {}
          : {
              ...(member.description && { description: member.description }),
              ...(member.deprecated && { deprecated: true }),
            };
        setMember(result.properties, name, { ...(member.nullable ? orNull(schema) : schema), ...notes });
      }
      if (!member.if && !member.optional) result.required.push(...required);
    }
    return result;
  }

  function valueOf(member: Member, its: string | undefined): JsonSchema {
    if (member.kind === 'field') {
      if (typeof member.type === 'string') return { ...FIELD_TYPES[member.type].schema };
      const { $schema, ...given } = member.type ?? {};
      const definitions = new Definitions('#/$defs/');
      Object.keys($defs).forEach((name) => definitions.reserve(name));
      const schema = definitions.inline(camelize(member.name), given);
      Object.assign($defs, definitions.schemas);
      return schema;
    }
    const one = member.members ? objectOf(member.members, its) : refTo(associated(member), member.view);
    if (member.kind === 'object') return one;
    return member.hashKey === undefined
      ? { type: 'array', items: one }
      : { type: 'object', additionalProperties: one };
  }

  const objectOf = (members: readonly Member[], its: string | undefined): JsonSchema => ({
    type: 'object',
    ...propertiesOf(members, its),
  });

  if (!list && root === undefined) return withDefinitions(objectOf(declaration.members, view), $defs);
  const rows = list ? { type: 'array', items: refTo(declaration, view) } : refTo(declaration, view);
  if (root === undefined) return withDefinitions(rows, $defs);
  const meta = list && declaration.meta ? { meta: objectOf(declaration.meta, view) } : {};
  return withDefinitions({ type: 'object', properties: { [root]: rows, ...meta }, required: [root] }, $defs);
}
