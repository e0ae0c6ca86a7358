import type { BodyOptions } from '../dsl/options.js';
import { listAlternatives, type SchemaAlternative } from '../json-schema/alternatives.js';
import { listDataTypes, isKindEnabled } from '../serving/bodies/body-types.js';

/** The media types in which a client can send a body that fits its schema. */
export function listBodyMediaTypes(schema: unknown, options: BodyOptions, root: object): string[] {
  const alternatives = listAlternatives(schema, root);
  const isFile = ({ format, items }: SchemaAlternative): boolean =>
    format === 'binary' ||
    (items !== undefined && listAlternatives(items, root).some((item) => item.format === 'binary'));
  const needsFile = ({ required = [], properties }: SchemaAlternative): boolean =>
    required.some((name) => listAlternatives(properties?.[name], root).every(isFile));

  const multipart = isKindEnabled('multipart', options) ? ['multipart/form-data'] : [];
  if (multipart.length > 0 && alternatives.every(needsFile)) return multipart;
  if (alternatives.every(({ type }) => type === 'string') && isKindEnabled('text', options))
    return ['text/plain'];
  return [...new Set([listDataTypes(options)[0] ?? 'text/plain', ...multipart])];
}

/**
 * The schema of a query parameter, and how it is encoded. OpenAPI's default would spread an object's keys
 * among the other parameters.
 */
export function describeQueryEncoding(schema: unknown, root: object): object {
  if (mayBeObject(schema, root)) return { style: 'deepObject', explode: true, schema };
  return mayBeArrayOfObjects(schema, root) ? asJson(schema) : { schema };
}

/** The schema of a header, and how it is encoded. OpenAPI's default is right for a list of scalars. */
export const describeHeaderEncoding = (schema: unknown, root: object): object =>
  mayBeObject(schema, root) || mayBeArrayOfObjects(schema, root) ? asJson(schema) : { schema };

const asJson = (schema: unknown): object => ({ content: { 'application/json': { schema } } });

const mayBeObject = (schema: unknown, root: object): boolean =>
  listAlternatives(schema, root).some(({ type }) => type === 'object');

const mayBeArrayOfObjects = (schema: unknown, root: object): boolean =>
  listAlternatives(schema, root).some(({ items }) => items !== undefined && mayBeObject(items, root));
