/** Counts that were dropped, or that `close` could not write. */
export class UncountedError extends Error {
  override name = 'UncountedError';

  constructor(
    reason: string,
    /** How many requests are affected. */
    readonly count: number,
    /** Their keys with a count for each, where those are known. */
    readonly rows: readonly { key: Record<string, string>; count: number }[] = [],
    cause?: unknown,
  ) {
    super(`${count} ${count === 1 ? 'request was' : 'requests were'} not counted: ${reason}`, { cause });
  }
}
