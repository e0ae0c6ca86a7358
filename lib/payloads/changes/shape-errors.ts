// A change runs before validation, so it may throw on input of the wrong shape. Only V8's message tells that from a bug.

const WRONG_SHAPE = [
  /^Cannot (?:read|set) properties of (?:undefined|null)/,
  /^Cannot (?:destructure|create property|use 'in')/,
  /^Cannot convert (?:undefined|null|object) /,
  /(?<!its return value) is not iterable/,
  /^Spread syntax requires/,
  // As in `converters[body.unit](body.amount)`.
  /\] is not a function/,
];

const JSON_PROTOTYPES: readonly object[] = [String.prototype, Number.prototype, Array.prototype];

/** Whether input of another shape can cause this error. `tags.map` is missing on a string, but `toCents` is on no JSON value. */
export function isShapeError({ message }: TypeError): boolean {
  const method = /\.([\w$]+) is not a function/.exec(message)?.[1];
  if (method !== undefined) return JSON_PROTOTYPES.some((prototype) => method in prototype);
  return WRONG_SHAPE.some((pattern) => pattern.test(message));
}
