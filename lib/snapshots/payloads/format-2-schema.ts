// A request's JSON Schema as the releases that wrote formats 1 and 2 built it. They documented some embeds wrongly, and
// the correction must not show as a difference from their files. Do not improve this.
import { Definitions, orNull, withDefinitions, type JsonSchema } from '../../json-schema/definitions.js';
import { DEFS_PREFIX, resolveReference } from '../../json-schema/references.js';
import { getOwn, ITEM, setOwn, VALUE, type MapPath } from '../../json/value-path.js';
import { isRecord, toArray } from '../../json/values.js';
import type { Contract } from '../../payloads/contract.js';
import { getRequestShape } from '../../payloads/requests/request-history.js';
import { isRecursive } from '../../payloads/requests/request-parts.js';
import type { Embed, RequestShape } from '../../payloads/requests/request-shape.js';
import type { VersionedRequest } from '../../payloads/requests/request-types.js';
import { getInputJsonSchema } from '../../schema-libraries/input-schema.js';
import type { ParsedVersion } from '../../versions/version.js';

export const withFormat2Schemas = (contract: Contract, version: ParsedVersion): Contract => ({
  ...contract,
  request: contract.request && withFormat2Schema(contract.request, version),
  query: contract.query && withFormat2Schema(contract.query, version),
});

function withFormat2Schema(request: VersionedRequest, version: ParsedVersion): VersionedRequest {
  const shape = getRequestShape(request, version);
  const wasPossible = shape
    .listReached(version)
    .every((each) => !isRecursive(each, version) && each.embeds.every(isAtKeyOrItsItems));
  return wasPossible ? { ...request, jsonSchema: () => buildSchema(shape, version) } : request;
}

const isAtKeyOrItsItems = ({ at, path }: Embed): boolean =>
  at.length > 0 && path.length <= at.length + 1 && !path.includes(VALUE);

function buildSchema({ schema, embeds }: RequestShape, version: ParsedVersion): JsonSchema {
  const { $defs, ...root } = structuredClone(getInputJsonSchema(schema)) as JsonSchema;
  const own = isRecord($defs) ? $defs : {};
  const definitions = new Definitions(DEFS_PREFIX);
  for (const name of Object.keys(own)) definitions.reserve(name);

  for (const { at, path, optional, nullable, getRequest, shapeAt } of embeds) {
    const embedded = definitions.add(getRequest().name, buildSchema(shapeAt(version), version));
    const value = path.length > at.length ? { type: 'array', items: embedded } : embedded;
    const key = at.at(-1) as string;
    for (const parent of findParents(root, at.slice(0, -1), own)) {
      parent.properties ??= {};
      setOwn(parent.properties as object, key, nullable ? orNull(value) : value);
      if (!optional) parent.required = [...new Set([...toArray(parent.required), key])];
    }
  }
  return withDefinitions(root, { ...own, ...definitions.schemas });
}

/** It follows at most one reference, and returns the definition itself, even if that is shared. */
function findParents(schema: unknown, path: MapPath, $defs: Record<string, unknown>): JsonSchema[] {
  if (!isRecord(schema) || schema.type === 'null') return [];
  const { $ref } = schema;
  if (typeof $ref === 'string')
    return $ref.startsWith(DEFS_PREFIX) ? findParents(resolveReference({ $defs }, $ref), path, {}) : [];
  const options = schema.anyOf ?? schema.oneOf;
  if (Array.isArray(options)) return options.flatMap((option) => findParents(option, path, $defs));
  const [segment, ...rest] = path;
  if (segment === undefined) return [schema];
  return findParents(segment === ITEM ? schema.items : getOwn(schema.properties, segment), rest, $defs);
}
