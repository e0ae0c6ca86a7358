import { setOwn } from './value-path.js';

/**
 * Deeply copies arrays and plain objects, cycles included. Anything else, such as a file or a model that a transform
 * loaded, is shared with the original. For a copy with JSON's conversions, use `copyJson`.
 */
export function plainCopy(value: unknown, copies = new Map<object, object>()): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype !== Object.prototype && prototype !== Array.prototype && prototype !== null) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = Array.isArray(value) ? value.slice() : { ...value };
  if (prototype === null) Object.setPrototypeOf(copy, null);
  copies.set(value, copy);
  for (const [key, property] of Object.entries(value)) setOwn(copy, key, plainCopy(property, copies));
  return copy;
}
