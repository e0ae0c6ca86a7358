import { parseVersion, type ParsedVersion } from '../versions/version.js';
import type { VersionSet } from '../versions/version-set.js';

/** Where a version can come from. `pin` is the app's `pinnedVersion` function. */
export type Strategy = 'accept' | 'content-type' | 'path' | 'header' | 'query' | 'subdomain' | 'pin';

/** What one part of a request says the version is. */
export interface Claim {
  readonly by: Strategy;
  /** The version as it was written, such as `v2` or `latest`. */
  readonly text: string;
  /** Undefined when no such version is declared. */
  readonly version: ParsedVersion | undefined;
}

export const toClaim = (by: Strategy, text: string, versions: VersionSet): Claim => ({
  by,
  text,
  version: versions.read(text),
});

/** Whether two claims name the same version, declared or not. */
export function claimsAgree(a: Claim, b: Claim): boolean {
  if (a.version || b.version) return a.version === b.version;
  return (parseVersion(a.text)?.key ?? a.text) === (parseVersion(b.text)?.key ?? b.text);
}

/** Quotes a string from the client for an error message, and truncates a long one. */
export const quote = (text: string): string =>
  JSON.stringify(text.length > 64 ? `${text.slice(0, 64)}…` : text);
