import type { JsonSchema } from '../json-schema/definitions.js';

const text = { type: 'string' };
const texts = { type: 'array', items: text };

/** What an `ApiError` is rendered as. */
export const PROBLEM: JsonSchema = {
  type: 'object',
  description: 'An RFC 9457 problem document.',
  properties: {
    type: text,
    title: text,
    status: { type: 'integer' },
    detail: text,
    code: text,
    supportedVersions: texts,
    availableVersions: texts,
    errors: {
      type: 'array',
      items: {
        type: 'object',
        properties: { pointer: text, detail: text, in: { const: 'query' } },
        required: ['pointer', 'detail'],
      },
    },
  },
  required: ['type', 'title', 'status', 'detail', 'code'],
};
