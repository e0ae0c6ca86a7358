import type { JsonSchema } from '../json-schema/definitions.js';

const STRING = { type: 'string' };
const STRINGS = { type: 'array', items: STRING };

/** What an `ApiError` is rendered as. */
export const PROBLEM_SCHEMA: JsonSchema = {
  type: 'object',
  description: 'An RFC 9457 problem document.',
  properties: {
    type: STRING,
    title: STRING,
    status: { type: 'integer' },
    detail: STRING,
    code: STRING,
    supportedVersions: STRINGS,
    availableVersions: STRINGS,
    errors: {
      type: 'array',
      items: {
        type: 'object',
        properties: { pointer: STRING, detail: STRING, in: { enum: ['query', 'header'] } },
        required: ['pointer', 'detail'],
      },
    },
  },
  required: ['type', 'title', 'status', 'detail', 'code'],
};
