import type { BodyOptions } from '../dsl/options.js';
import { listAlternatives, type SchemaAlternative } from '../json-schema/alternatives.js';
import { listDataTypes, isOn } from '../serving/bodies/body-types.js';

/** The media types in which a client can send a body that fits its schema. */
export function bodyTypesOf(schema: unknown, options: BodyOptions, root: object): string[] {
  const shapes = listAlternatives(schema, root);
  const isFile = ({ format, items }: SchemaAlternative): boolean =>
    format === 'binary' ||
    (items !== undefined && listAlternatives(items, root).some((item) => item.format === 'binary'));
  const needsFile = ({ required = [], properties }: SchemaAlternative): boolean =>
    required.some((name) => listAlternatives(properties?.[name], root).every(isFile));

  const multipart = isOn('multipart', options) ? ['multipart/form-data'] : [];
  if (multipart.length > 0 && shapes.every(needsFile)) return multipart;
  if (shapes.every(({ type }) => type === 'string') && isOn('text', options)) return ['text/plain'];
  return [...new Set([listDataTypes(options)[0] ?? 'text/plain', ...multipart])];
}

/** How a query parameter is written. OpenAPI's default would spread an object's keys among the other parameters. */
export function serialisationOf(schema: unknown, root: object): object {
  const shapes = listAlternatives(schema, root);
  const isObject = ({ type }: SchemaAlternative): boolean => type === 'object';
  if (shapes.some(isObject)) return { style: 'deepObject', explode: true, schema };
  const listsObjects = shapes.some(
    ({ items }) => items !== undefined && listAlternatives(items, root).some(isObject),
  );
  return listsObjects ? { content: { 'application/json': { schema } } } : { schema };
}
