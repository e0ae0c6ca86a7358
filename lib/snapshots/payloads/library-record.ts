// Records what tells an upgrade of a schema library from an edit to a request.
import { formatValuePath, type MapPath } from '../../json/value-path.js';
import type { RequestShape } from '../../payloads/requests/request-shape.js';
import { getInputJsonSchema } from '../../schema-libraries/input-schema.js';
import { readDeclaration } from '../../schema-libraries/rules/hidden-rules.js';
import { findReader } from '../../schema-libraries/rules/part-readers.js';
import { getZod4Release } from '../../schema-libraries/zod/zod-parts.js';
import { hashText, type Fingerprints } from '../fingerprints/fingerprints.js';
import type { RequestSnapshot } from '../snapshot-format.js';

/** Returns undefined if the request or one that it embeds is from a library whose internals we do not know. */
export function recordLibrary(
  shapes: readonly [MapPath, RequestShape][],
  fingerprints: Fingerprints,
): RequestSnapshot['library'] {
  const schemas = shapes.map(([, { schema }]) => schema);
  if (!schemas.every(findReader)) return undefined;
  const declarations = shapes.map(([at, { schema, embeds }]) => [
    formatValuePath(at),
    readDeclaration(schema, fingerprints.compute),
    embeds.map(({ path, optional, nullable }) => [formatValuePath(path), optional, nullable]),
  ]);
  const releases = schemas.map((schema) => {
    const { vendor } = schema['~standard'];
    if (vendor === 'zod') return `Zod ${getZod4Release(schema) ?? 3}`;
    // Valibot does not state its release, so what its converter makes of the schema stands in for that.
    return `Valibot ${hashText(JSON.stringify(getInputJsonSchema(schema)))}`;
  });
  return { releases: [...new Set(releases)].join(', '), declaration: hashText(JSON.stringify(declarations)) };
}
