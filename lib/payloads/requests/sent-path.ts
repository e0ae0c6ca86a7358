import { isRecord, toArray } from '../../json/values.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { schemasAt } from '../../json-schema/find-schemas.js';
import { fits, ITEM, valueAt, type ValuePath } from '../../json/value-path.js';

const SCALARS = new Set<unknown>(['string', 'number', 'integer', 'boolean', 'null']);

/** Cuts a place where it leaves what was sent, as it does inside a transform or a default. A missing key is kept. */
export function withinSent(place: ValuePath, sent: unknown): ValuePath {
  let value = sent;
  for (const [i, step] of place.entries()) {
    if (value === undefined) return i === 0 ? place : place.slice(0, i);
    if (typeof value !== 'object' || value === null || value instanceof Blob) return place.slice(0, i);
    if (step === ITEM) return Array.isArray(value) ? place : place.slice(0, i);
    if (Array.isArray(value) && !(fits(step, ITEM) && Number(step) < value.length)) return place.slice(0, i);
    value = isRecord(value) && !Object.hasOwn(value, step) ? undefined : Reflect.get(value, step);
  }
  return place;
}

/** Cuts a place at a step that a client could not have sent: one inside a scalar, or a key that a transform made. */
export function withinSchema(place: ValuePath, sent: unknown, root: Readonly<JsonSchema>): ValuePath {
  const $defs = isRecord(root.$defs) ? root.$defs : {};
  const path = place.map((step) => (fits(step, ITEM) ? ITEM : String(step)));
  const end = path.findIndex((_, i) => {
    if (valueAt(sent, place.slice(0, i + 1)) !== undefined) return false;
    const isLeftOut = isRecord(valueAt(sent, place.slice(0, i)));
    const lacksStep = ({ type, properties, additionalProperties, allOf }: JsonSchema): boolean => {
      if (type !== 'object') return type !== undefined && toArray(type).every((each) => SCALARS.has(each));
      const listsAll = isRecord(properties) && !isRecord(additionalProperties) && !allOf;
      return isLeftOut && listsAll && !Object.hasOwn(properties, String(place[i]));
    };
    const holders = schemasAt(root, path.slice(0, i), $defs);
    return holders.length > 0 && holders.every(lacksStep);
  });
  return end < 0 ? place : place.slice(0, end);
}
