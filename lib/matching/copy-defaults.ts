import { plainCopy } from '../json/deep-copy.js';
import { isRecord } from '../json/values.js';

type Defaults = Readonly<Record<string, unknown>>;

/** Copies a route's defaults, so that a request may mutate their objects and arrays. Flat defaults need no copy. */
export function copyDefaults(defaults: Defaults): Defaults {
  for (const key in defaults) {
    const value = defaults[key];
    if (isRecord(value) || Array.isArray(value)) return plainCopy(defaults) as Defaults;
  }
  return defaults;
}
