// A request's JSON Schema for comparing. Unlike the published one, it also describes the parts that offer none.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { remember } from '../../json/values.js';
import { buildRequestSchema } from '../../payloads/requests/embeds/request-schema.js';
import { RequestShape } from '../../payloads/requests/request-shape.js';
import { canInferJsonSchema, inferJsonSchema } from '../../schema-libraries/rules/infer-json-schema.js';
import type { ParsedVersion } from '../../versions/version.js';

export const buildInferredSchema = (shape: RequestShape, version: ParsedVersion, name: string): JsonSchema =>
  buildRequestSchema(name, toDescribedShape(shape), version);

const describedShapes = new WeakMap<RequestShape, RequestShape>();

const toDescribedShape = (shape: RequestShape): RequestShape =>
  remember(describedShapes, shape.withoutSteps, ({ schema, map, embeds }) => {
    const described = embeds.map((embed) => ({
      ...embed,
      shapeAt: (version: ParsedVersion) => toDescribedShape(embed.shapeAt(version)),
    }));
    return new RequestShape(canInferJsonSchema(schema) ? toDescribedSchema(schema) : schema, map, described);
  });

function toDescribedSchema(schema: StandardSchemaV1): StandardSchemaV1 & StandardJSONSchemaV1 {
  const describe = (): JsonSchema => inferJsonSchema(schema);
  return {
    '~standard': {
      version: 1,
      vendor: 'koa-versioned-routes',
      validate: (value) => schema['~standard'].validate(value),
      jsonSchema: { input: describe, output: describe },
    },
  };
}
