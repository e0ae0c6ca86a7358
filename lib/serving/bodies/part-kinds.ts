import { memberOf } from '../../payloads/map-path.js';
import { shapesOf, type Shape } from '../../payloads/schema-shapes.js';
import { NEWEST } from '../../versions/version.js';
import type { Way } from '../step.js';

export type PartKind = 'file' | 'field';

/** Finds what the route's request wants under a part's name. It gives nothing if there is none, or it does not say. */
export type FindPartKind = (name: string) => PartKind | undefined;

/** A request nests no name that is deeper than this. */
const MAX_DEPTH = 32;

export function buildPartKindFinder(way: Way): FindPartKind {
  const schema = getRequestSchema(way);
  const topShapes = shapesOf(schema, schema);
  return (name) => {
    const isDeclared = topShapes.some(({ properties }) => memberOf(properties, name) !== undefined);
    const path = isDeclared ? [name] : (name.match(/[^[\]]+/g) ?? []);
    return path.length === 0 || path.length > MAX_DEPTH ? undefined : findKind(schema, topShapes, path);
  };
}

function getRequestSchema({ answerer, table }: Way): object {
  try {
    return answerer.contract?.request?.jsonSchema(table.version ?? NEWEST) ?? {};
  } catch {
    // A schema that cannot be described still validates.
    return {};
  }
}

function findKind(root: object, topShapes: readonly Shape[], path: readonly string[]): PartKind | undefined {
  const findChild = (shape: Shape, key: string): unknown =>
    shape.type === 'array' ? shape.items : (memberOf(shape.properties, key) ?? shape.additionalProperties);
  let shapes = topShapes;
  for (const key of path) shapes = shapes.flatMap((shape) => shapesOf(findChild(shape, key) ?? false, root));

  // An array is sent as one part for each item.
  const values = shapes
    .flatMap((shape) => (shape.type === 'array' ? shapesOf(shape.items, root) : shape))
    .filter(({ type }) => type !== 'null');
  if (values.length === 0 || values.some(({ type }) => type === undefined)) return undefined;
  const files = values.filter(({ format }) => format === 'binary');
  if (files.length === 0) return 'field';
  return files.length === values.length ? 'file' : undefined;
}
