import { parseVersion, type ParsedVersion } from '../versions/version.js';
import type { VersionSet } from '../versions/version-set.js';

export type Strategy = 'accept' | 'content-type' | 'path' | 'header' | 'query' | 'subdomain' | 'pin';

/** What one part of a request says the version is. */
export interface Claim {
  readonly by: Strategy;
  readonly text: string;
  /** Absent when no such version is declared. */
  readonly version: ParsedVersion | undefined;
}

export const toClaim = (by: Strategy, text: string, versions: VersionSet): Claim => ({
  by,
  text,
  version: versions.read(text),
});

export function agree(a: Claim, b: Claim): boolean {
  if (a.version || b.version) return a.version === b.version;
  return (parseVersion(a.text)?.key ?? a.text) === (parseVersion(b.text)?.key ?? b.text);
}

/** A client's text, cut to a length that suits an error message. */
export const quote = (text: string): string =>
  JSON.stringify(text.length > 64 ? `${text.slice(0, 64)}…` : text);
