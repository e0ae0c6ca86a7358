import { remember } from '../json/values.js';

/**
 * Returns a suffix, such as ` #3`, that is equal only for the same object or string. It tells apart code that has no
 * fingerprint of its own, but means nothing in another process, so it never goes into a file.
 */
export type Identify = (identity: unknown) => string;

export function createIdentify(): Identify {
  const suffixes = new Map<unknown, string>();
  return (identity) => remember(suffixes, identity, () => ` #${suffixes.size}`);
}
