/** Returns undefined for an empty object or array, so that the snapshot's JSON leaves it out. */
export const unlessEmpty = <T extends object>(value: T): T | undefined =>
  Object.keys(value).length > 0 ? value : undefined;
