// What an outer schema says about a list or a record of embedded values.

import type { StandardSchemaV1 } from '@standard-schema/spec';
import { getOwn, ITEM, VALUE, type MapPath } from '../../../json/value-path.js';
import { findSchemasAt } from '../../../json-schema/find-schemas.js';
import { getInputJsonSchema } from '../../../schema-libraries/input-schema.js';
import { listFinalShapes, type InputShape } from '../../../schema-libraries/input/input-type.js';
import { getOwnType } from '../../../schema-libraries/validate.js';
import { getWildcards, type EmbedPosition } from './embed-position.js';

export interface OuterRules {
  /** The outer schema is given the list or record as it was sent. Otherwise its key is removed first. */
  readonly isValidated: boolean;
  /** The limits of a list that the outer schema declares but is not given. */
  readonly minItems?: number | undefined;
  readonly maxItems?: number | undefined;
}

export function findOuterRules(schema: StandardSchemaV1, embed: EmbedPosition): OuterRules {
  const key = embed.at.at(-1);
  const [wildcard] = getWildcards(embed);
  if (key === undefined || wildcard === undefined) return { isValidated: key === undefined };

  const type = wildcard === ITEM ? 'array' : 'object';
  const declared = findShapesAt(getOwnType(schema), embed.at).filter((shape) => shape.type === type);
  if (declared.length === 0) return { isValidated: false };
  const parents = findShapesAt(getOwnType(schema), embed.at.slice(0, -1));
  const isRequired = parents.some(({ required }) => required?.includes(key as string));
  if (wildcard === VALUE || isRequired || declared.every(takesAnyItem)) return { isValidated: true };

  // A schema that is shared with other code may describe the items in one version's shape, and so refuse another's.
  const [list, ...others] = findSchemasAt(getInputJsonSchema(schema), embed.at);
  const { minItems, maxItems } = others.length === 0 && list ? list : ({} as InputShape);
  return {
    isValidated: false,
    minItems: minItems as number | undefined,
    maxItems: maxItems as number | undefined,
  };
}

const takesAnyItem = ({ items }: InputShape): boolean =>
  listFinalShapes(items).every(
    (shape) => shape.type === undefined || (shape.type === 'array' && takesAnyItem(shape)),
  );

function findShapesAt(type: unknown, [segment, ...rest]: MapPath): readonly InputShape[] {
  const shapes = listFinalShapes(type ?? false);
  if (segment === undefined) return shapes;
  return shapes.flatMap(({ items, properties, additionalProperties }) => {
    if (segment === ITEM) return findShapesAt(items, rest);
    return findShapesAt(segment === VALUE ? additionalProperties : getOwn(properties, segment), rest);
  });
}
