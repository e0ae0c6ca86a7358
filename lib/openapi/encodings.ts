import type { BodyOptions } from '../dsl/options.js';
import { shapesOf, type Shape } from '../payloads/schema-shapes.js';
import { dataTypesOf, isOn } from '../serving/bodies/body-types.js';

/** The media types in which a client can send a body that fits its schema. */
export function bodyTypesOf(schema: unknown, options: BodyOptions, root: object): string[] {
  const shapes = shapesOf(schema, root);
  const isFile = ({ format, items }: Shape): boolean =>
    format === 'binary' ||
    (items !== undefined && shapesOf(items, root).some((item) => item.format === 'binary'));
  const needsFile = ({ required = [], properties }: Shape): boolean =>
    required.some((name) => shapesOf(properties?.[name], root).every(isFile));

  const multipart = isOn('multipart', options) ? ['multipart/form-data'] : [];
  if (multipart.length > 0 && shapes.every(needsFile)) return multipart;
  if (shapes.every(({ type }) => type === 'string') && isOn('text', options)) return ['text/plain'];
  return [...new Set([dataTypesOf(options)[0] ?? 'text/plain', ...multipart])];
}

/** How a query parameter is written. OpenAPI's default would spread an object's keys among the other parameters. */
export function serialisationOf(schema: unknown, root: object): object {
  const shapes = shapesOf(schema, root);
  const isObject = ({ type }: Shape): boolean => type === 'object';
  if (shapes.some(isObject)) return { style: 'deepObject', explode: true, schema };
  const listsObjects = shapes.some(
    ({ items }) => items !== undefined && shapesOf(items, root).some(isObject),
  );
  return listsObjects ? { content: { 'application/json': { schema } } } : { schema };
}
