import type { Context } from 'koa';
import { MatchBudget } from '../paths/matcher/match-budget.js';
import type { RawParams } from '../paths/matcher/path-matcher.js';
import { MOUNTED, type PathPattern } from '../paths/path-pattern.js';

const MATCHING = Symbol('matching');
const LONG_VALUE = 256;
/** Up to this many steps, a request's matches are not worth remembering. */
const FEW_STEPS = 1000;

interface Result {
  readonly path: string;
  readonly endings: readonly string[];
  readonly params: RawParams | undefined;
}

/** A request that misses is tried in every version, and versions share patterns, so it pays for each only once. */
interface RequestState {
  readonly budget: MatchBudget;
  results?: Map<PathPattern, Result>;
  /** An array, since comparing a long string is far quicker than hashing it. */
  readonly longValues: { sent: string; decoded: string | undefined }[];
}

const getState = (ctx: Context & { [MATCHING]?: RequestState }, path: string): RequestState =>
  (ctx[MATCHING] ??= { budget: new MatchBudget(path), longValues: [] });

/** Matches a pattern under the one budget that all of a request's lookups share. */
export function matchRequest(
  ctx: Context,
  pattern: PathPattern,
  path: string,
  endings: readonly string[],
): RawParams | undefined {
  if (pattern.isSimple) return pattern.match(path, endings);
  const state = getState(ctx, path);
  const known = state.results?.get(pattern);
  if (known?.path === path && areEqual(known.endings, endings)) return known.params && { ...known.params };
  const params = pattern.match(path, endings, state.budget);
  if (state.budget.spent > FEW_STEPS)
    (state.results ??= new Map()).set(pattern, { path, endings, params: params && { ...params } });
  return params;
}

const areEqual = (a: readonly string[], b: readonly string[]): boolean =>
  a === b || (a.length === b.length && a.every((each, i) => each === b[i]));

/** It gives nothing when a value has a bad escape. */
export function decodeParams(ctx: Context, path: string, raw: RawParams): RawParams | undefined {
  const entries: [name: string, value: string][] = [];
  for (const [name, sent] of Object.entries(raw)) {
    const value = name === MOUNTED ? sent : decodeOnce(ctx, path, sent);
    if (value === undefined) return undefined;
    entries.push([name, value]);
  }
  return Object.fromEntries(entries);
}

function decodeOnce(ctx: Context, path: string, sent: string): string | undefined {
  if (sent.length < LONG_VALUE) return decode(sent);
  const { budget, longValues } = getState(ctx, path);
  const known = longValues.find((each) => each.sent === sent);
  if (known) return known.decoded;
  budget.spendOnScan(sent.length);
  const decoded = decode(sent);
  longValues.push({ sent, decoded });
  return decoded;
}

function decode(sent: string): string | undefined {
  try {
    return decodeURIComponent(sent);
  } catch {
    return undefined;
  }
}
