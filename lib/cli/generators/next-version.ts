import { toVersion, type ParsedVersion } from '../../versions/version.js';
import { toLiteral } from './scaffold.js';

/** Increments a version's last part: 9 to 10, 1.9 to 1.10, 2024-12 to 2025-01. */
export function getNextVersion({ kind, parts, label }: ParsedVersion): ParsedVersion {
  if (kind === 'number') return toVersion(parts.with(-1, parts.at(-1)! + 1).join('.'));
  const [year = 0, month = 1, day] = parts;
  const next = day === undefined ? Date.UTC(year, month) : Date.UTC(year, month - 1, day + 1);
  return toVersion(new Date(next).toISOString().slice(0, label.length));
}

/** Formats a version as source code: a number where that is exact, and otherwise a string. */
export const toVersionLiteral = ({ label }: ParsedVersion): string =>
  /^[1-9]\d{0,14}$/.test(label) ? label : toLiteral(label);
