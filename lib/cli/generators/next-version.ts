import { toVersion, type ParsedVersion } from '../../versions/version.js';
import { literal } from './scaffold.js';

/** One more in its last part: 9 to 10, 1.9 to 1.10, 2024-12 to 2025-01. */
export function nextVersion({ kind, parts, label }: ParsedVersion): ParsedVersion {
  if (kind === 'number') return toVersion(parts.with(-1, parts.at(-1)! + 1).join('.'));
  const [year = 0, month = 1, day] = parts;
  const next = day === undefined ? Date.UTC(year, month) : Date.UTC(year, month - 1, day + 1);
  return toVersion(new Date(next).toISOString().slice(0, label.length));
}

/** A version as it is written in code. */
export const versionLiteral = ({ label }: ParsedVersion): string =>
  /^[1-9]\d{0,14}$/.test(label) ? label : literal(label);
