const stringifyBigint = (_key: string, value: unknown): unknown =>
  typeof value === 'bigint' ? String(value) : value;

/** A copy in which dates and bigints are strings. A schema's default may hold either. */
export const toJsonData = (data: unknown): unknown => JSON.parse(JSON.stringify(data, stringifyBigint));
