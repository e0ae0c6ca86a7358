import { isRecord } from '../../json/values.js';
import { computeFingerprint } from '../../snapshots/fingerprint.js';
import { escapeKey } from '../../json/value-path.js';

/** What one part of a schema holds: a mark, a part inside it, the cases of a union, or what a pipe leads to. */
export type Piece =
  | string
  | { readonly step: string; readonly part: unknown }
  | { readonly cases: readonly { readonly tag: string; readonly part: unknown }[] }
  | { readonly pipe: unknown };

/** Reads one part. When it `isDescribed`, what JSON Schema says of it needs no mark. */
export type PartReader = (part: never, isDescribed: boolean) => Piece[];

export const inside = (part: unknown, step = ''): Piece[] => (part ? [{ step, part }] : []);

/** With no description, the keys are marks of their object, so that one that comes or goes shows there. */
export const membersOf = (
  shape: object,
  isDescribed: boolean,
  isOptional: (part: never) => boolean,
): Piece[] =>
  Object.entries(shape)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([key, part]) => [
      ...(isDescribed ? [] : [`key ${JSON.stringify(key)}`]),
      ...(isDescribed || isOptional(part as never) ? [] : [`requires ${JSON.stringify(key)}`]),
      ...inside(part, `/${escapeKey(key)}`),
    ]);

/** A mark that is the same in every process. */
export const mark = (kind: string, ...details: unknown[]): string =>
  [kind, ...details.filter((detail) => detail !== undefined).map((detail) => textOf(detail))].join(' ');

function textOf(value: unknown, depth = 0): string {
  if (typeof value === 'function') return computeFingerprint(value as () => unknown);
  if (value instanceof Date) return String(value.toJSON());
  if (value instanceof RegExp) return String(value);
  if (typeof value === 'string') return depth > 0 ? JSON.stringify(value) : value;
  if (typeof value !== 'object' || value === null) return String(value);
  if (depth > 8) return '…';
  if (Array.isArray(value)) return `[${value.map((each) => textOf(each, depth + 1)).join()}]`;
  const entries = Object.entries(isRecord(value) ? value : {}).filter(([, each]) => each !== undefined);
  const members = entries.map(([key, each]) => `${key}:${textOf(each, depth + 1)}`);
  return `{${members.sort().join()}}`;
}

/** A `pattern` has no flags. `g` and `d` do not change what matches. */
export function flagsOf(pattern: unknown): string[] {
  const flags = pattern instanceof RegExp ? pattern.flags.replace(/[dg]/g, '') : '';
  return flags ? [`flags /${(pattern as RegExp).source}/${flags}`] : [];
}

/** A limit may be read off the clock at boot, as in `max(new Date())`, and would then differ in each process. */
export function boundOf(kind: 'min' | 'max' | 'above' | 'below', limit: unknown): string {
  const isFromClock = limit instanceof Date && limit.getTime() % 1000 !== 0 && limit.getTime() % 1000 !== 999;
  const isNow =
    limit instanceof Date && limit.getTime() >= performance.timeOrigin - 1000 && limit <= new Date();
  return mark(kind, isFromClock || isNow ? 'computed' : limit);
}

/** What is left of a definition without the named members. */
export function settingsOf(definition: object, without: readonly string[]): object | undefined {
  const entries = Object.entries(definition).filter(
    ([key, value]) => !without.includes(key) && !key.startsWith('~') && value != null && value !== false,
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** JSON Schema cannot say that a limit holds before a trim, and not after it. */
export const earlyLimit = (name: unknown): string[] =>
  /length|empty|format|regex|email|uuid|url/.test(String(name)) ? [mark('first', name)] : [];
