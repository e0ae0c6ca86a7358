import { camelize } from 'inflected';
import type { Version } from '../../versions/version.js';
import { Definitions, orNull, withDefinitions, type JsonSchema } from '../../json-schema/definitions.js';
import { setOwn } from '../../json/value-path.js';
import { oneOfCases } from './cases-schema.js';
import { FIELD_TYPES } from './field-types.js';
import {
  associated,
  listCases,
  rootKey,
  findRoot,
  visibleMembers,
  type Declaration,
  type FieldDeclaration,
} from './declaration.js';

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
  givenRoot: string | false | undefined,
): JsonSchema {
  const root = rootKey(findRoot(declaration, version), list, givenRoot);
  const cases = listCases(declaration);
  const ownRoots = cases.map((each) => rootKey(findRoot(each, version), false, givenRoot));
  const rootsDiffer = !list && ownRoots.some((key) => key !== root);
  const $defs: Record<string, JsonSchema> = {};
  const refs = new Map<Declaration, Map<string | undefined, string>>();
  if (!list && root === undefined && !rootsDiffer) refs.set(declaration, new Map([[view, '#']]));

  function refTo(target: Declaration, its: string | undefined): JsonSchema {
    const known = refs.get(target) ?? new Map<string | undefined, string>();
    if (!known.has(its)) {
      let name = schemaName(target.name, its);
      while (Object.hasOwn($defs, name)) name += '_';
      refs.set(target, known.set(its, `#/$defs/${name}`));
      setOwn($defs, name, {});
      setOwn($defs, name, rowOf(target, its));
    }
    return { $ref: known.get(its) };
  }

  function propertiesOf(members: readonly FieldDeclaration[], its: string | undefined): Properties {
    const result: Properties = { properties: {}, required: [] };
    for (const member of visibleMembers(members, version, its)) {
      const { properties, required } = member.inline
        ? inlined(member, its)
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
        setOwn(result.properties, name, { ...(member.nullable ? orNull(schema) : schema), ...notes });
      }
      if (!member.if && !member.optional) result.required.push(...required);
    }
    return result;
  }

  /** The fields of an inline `variants` are those of any case, and only the common ones are always there. */
  function inlined(member: FieldDeclaration, its: string | undefined): Properties {
    if (member.members) return propertiesOf(member.members, its);
    const all = listCases(associated(member)).map(({ members }) => propertiesOf(members, member.view));
    const names = new Set(all.flatMap(({ properties }) => Object.keys(properties)));
    const either = (name: string): JsonSchema => {
      const anyOf = all.flatMap(({ properties }) =>
        Object.hasOwn(properties, name) ? [properties[name]!] : [],
      );
      return anyOf.length > 1 ? { anyOf } : anyOf[0]!;
    };
    return {
      properties: Object.fromEntries([...names].map((name) => [name, either(name)])),
      required: all[0]!.required.filter((name) => all.every(({ required }) => required.includes(name))),
    };
  }

  function rowOf(target: Declaration, its: string | undefined): JsonSchema {
    if (!target.union) return objectOf(target.members, its);
    const viewOf = (each: Declaration): string | undefined => (each.views.has(its ?? '') ? its : undefined);
    return oneOfCases(target, version, its, (each) => refTo(each, viewOf(each)));
  }

  function valueOf(member: FieldDeclaration, its: string | undefined): JsonSchema {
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

  const objectOf = (members: readonly FieldDeclaration[], its: string | undefined): JsonSchema => ({
    type: 'object',
    ...propertiesOf(members, its),
  });

  if (rootsDiffer) {
    const rooted = (key: string | undefined, row: JsonSchema): JsonSchema =>
      key === undefined ? row : { type: 'object', properties: { [key]: row }, required: [key] };
    const options = cases.map((each, i) =>
      rooted(ownRoots[i], refTo(each, each.views.has(view ?? '') ? view : undefined)),
    );
    return withDefinitions({ [new Set(ownRoots).size === cases.length ? 'oneOf' : 'anyOf']: options }, $defs);
  }
  if (!list && root === undefined) return withDefinitions(rowOf(declaration, view), $defs);
  const rows = list ? { type: 'array', items: refTo(declaration, view) } : refTo(declaration, view);
  if (root === undefined) return withDefinitions(rows, $defs);
  const metaFields = cases.find(({ meta }) => meta)?.meta;
  const meta = list && metaFields ? { meta: objectOf(metaFields, view) } : {};
  return withDefinitions({ type: 'object', properties: { [root]: rows, ...meta }, required: [root] }, $defs);
}
