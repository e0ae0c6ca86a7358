// An outline is a sample value with every key that a schema declares, one item in each array, and the one key `*` in each
// record. A map can run on it as on real input, which shows at boot which paths exist afterwards.

import { isRecord } from '../../../json/values.js';
import { getOwn, ITEM, VALUE, type MapPath } from '../../../json/value-path.js';
import { listAlternatives } from '../../../json-schema/alternatives.js';
import { getInputJsonSchema } from '../../../schema-libraries/input-schema.js';
import { mayAddProperties } from '../../../schema-libraries/object-schemas.js';
import type { RequestShape } from '../request-shape.js';
import type { PayloadMap } from './payload-map.js';

/** In an outline, a value whose keys are not known. */
const OPEN = 'open';
const MAX_DEPTH = 8;

function buildOutline(schemas: readonly unknown[], root: unknown, depth = 0): unknown {
  const alternatives = schemas.flatMap((schema) => listAlternatives(schema, root));
  const arrays = alternatives.filter(({ type }) => type === 'array');
  const objects = alternatives.filter(({ type }) => type === 'object');
  const takesAnyKey = objects.some(
    ({ properties, additionalProperties }) => !properties || isRecord(additionalProperties),
  );
  const isUntyped = alternatives.some(({ type }) => type === undefined);
  const isMixed = arrays.length > 0 && objects.length > 0;
  if (isUntyped || isMixed || depth > MAX_DEPTH) return OPEN;
  if (takesAnyKey) {
    const areRecords = objects.every(
      ({ properties, additionalProperties }) => !properties && isRecord(additionalProperties),
    );
    const valueSchemas = objects.map(({ additionalProperties }) => additionalProperties);
    return areRecords ? { '*': buildOutline(valueSchemas, root, depth + 1) } : OPEN;
  }

  if (arrays.length > 0) {
    const itemSchemas = arrays.map(({ items }) => items);
    return [buildOutline(itemSchemas, root, depth + 1)];
  }
  if (objects.length === 0) return true;
  const keys = new Set(objects.flatMap(({ properties }) => Object.keys(properties!)));
  const listSchemas = (key: string): unknown[] =>
    objects.flatMap(({ properties }) => getOwn(properties, key) ?? []);
  return Object.fromEntries([...keys].map((key) => [key, buildOutline(listSchemas(key), root, depth + 1)]));
}

/** The outline of what a version's clients send, with its embeds left open. */
export function buildSentOutline({ schema, embeds }: RequestShape): unknown {
  let outline: unknown;
  try {
    const jsonSchema = getInputJsonSchema(schema);
    outline = buildOutline([jsonSchema], jsonSchema);
  } catch {
    return OPEN;
  }
  return embeds.reduce((value, { at }) => markOpen(value, at), outline);
}

function markOpen(outline: unknown, [segment, ...rest]: MapPath): unknown {
  if (segment === undefined || outline === OPEN) return OPEN;
  if (segment === ITEM) return [markOpen(getOwn(outline, 0), rest)];
  const object = isRecord(outline) ? outline : {};
  const keys = segment === VALUE ? ['*', ...Object.keys(object)] : [segment];
  return { ...object, ...Object.fromEntries(keys.map((key) => [key, markOpen(getOwn(object, key), rest)])) };
}

function listChildren(outline: unknown, segment: MapPath[number]): unknown[] {
  if (segment === VALUE) return isRecord(outline) ? Object.values(outline) : [];
  const child = getOwn(outline, segment === ITEM ? 0 : segment);
  return child === undefined ? [] : [child];
}

/** Whether an outline has a path. Returns undefined if that is not known. */
export function hasPath(outline: unknown, [segment, ...rest]: MapPath): boolean | undefined {
  if (segment === undefined) return outline !== undefined;
  if (outline === OPEN) return undefined;
  const results = listChildren(outline, segment).map((child) => hasPath(child, rest));
  if (results.includes(true)) return true;
  const isKeyOfRecord =
    typeof segment === 'string' && results.length === 0 && getOwn(outline, '*') !== undefined;
  return isKeyOfRecord || results.includes(undefined) ? undefined : false;
}

export function listKeysAt(outline: unknown, path: MapPath): string[] {
  const value = path.reduce((parent, segment) => listChildren(parent, segment)[0], outline);
  return isRecord(value) ? Object.keys(value) : [];
}

/** The outline after a map. The cases of a union are not followed, so a union becomes open. */
export function mapOutline(outline: unknown, { moves, unions }: PayloadMap): unknown {
  const value = unions.reduce((each, { at }) => markOpen(each, at), outline);
  return moves.all.some(({ from }) => hasPath(value, from) === undefined) ? OPEN : moves.apply(value);
}

/** Whether a transform may add keys that the outline lacks. */
export const mayAddKeys = ({ schema }: RequestShape): boolean => mayAddProperties(schema);
