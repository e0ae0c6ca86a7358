// The JSON Schema that is published for a request schema's input, in OpenAPI documents and snapshots.

import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { JsonSchema } from '../json-schema/definitions.js';
import { remember } from '../json/values.js';
import { toJsonData } from './json-data.js';
import { VALIBOT_JSON_SCHEMA_OPTIONS } from './valibot/valibot-json-schema.js';
import { ZOD4_JSON_SCHEMA_OPTIONS } from './zod/zod4-json-schema.js';

const OPTIONS_BY_VENDOR = new Map<string, Record<string, unknown>>([
  ['zod', ZOD4_JSON_SCHEMA_OPTIONS],
  ['valibot', VALIBOT_JSON_SCHEMA_OPTIONS],
]);

const jsonSchemas = new WeakMap<StandardSchemaV1, JsonSchema>();

/**
 * The JSON Schema of a schema's input, or `{}` if its library offers none.
 * The result is shared, so copy it before changing it.
 */
export const getInputJsonSchema = (schema: StandardSchemaV1): Readonly<JsonSchema> =>
  remember(jsonSchemas, schema, buildInputJsonSchema);

function buildInputJsonSchema(schema: StandardSchemaV1): JsonSchema {
  const { jsonSchema, vendor } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  const libraryOptions = OPTIONS_BY_VENDOR.get(vendor ?? '') ?? { unrepresentable: 'any' };
  const { $schema, ...keywords } = jsonSchema?.input({ target: 'draft-2020-12', libraryOptions }) ?? {};
  return toJsonData(keywords) as JsonSchema;
}
