type Defaults = Readonly<Record<string, unknown>>;

/** Defaults whose plain objects and arrays a request may change. Flat ones need no copy, and get none. */
export function copyDefaults(defaults: Defaults): Defaults {
  for (const key in defaults) if (isData(defaults[key])) return copy(defaults, new Map()) as Defaults;
  return defaults;
}

function isData(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === Array.prototype || prototype === null;
}

function copy(value: unknown, copies: Map<object, object>): unknown {
  if (!isData(value)) return value;
  const known = copies.get(value);
  if (known) return known;
  const made = (Array.isArray(value) ? value.slice() : { ...value }) as Record<string, unknown>;
  if (Object.getPrototypeOf(value) === null) Object.setPrototypeOf(made, null);
  copies.set(value, made);
  for (const key of Object.keys(made)) made[key] = copy(made[key], copies);
  return made;
}
