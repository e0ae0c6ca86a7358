// Matches and decodes a request's path within a budget of steps, so that a hostile path cannot stall the process.
import type { Context } from 'koa';
import { MatchBudget } from '../paths/matcher/match-budget.js';
import type { RawParams } from '../paths/matcher/path-matcher.js';
import { MOUNTED, type PathPattern } from '../paths/path-pattern.js';

const MATCHING_STATE = Symbol('matching');
const LONG_VALUE_LENGTH = 256;
/** A request's matches are worth caching only once it has spent more steps than this. */
const CACHE_AFTER_STEPS = 1000;

interface CachedMatch {
  readonly path: string;
  readonly endings: readonly string[];
  readonly params: RawParams | undefined;
}

/** One request's budget and caches. A miss is tried in every version, and versions share patterns, so results are reused. */
interface MatchingState {
  readonly budget: MatchBudget;
  matches?: Map<PathPattern, CachedMatch>;
  /** An array rather than a map, since comparing a long string is far quicker than hashing it. */
  readonly longValues: { sent: string; decoded: string | undefined }[];
}

function getState(ctx: Context & { [MATCHING_STATE]?: MatchingState }, path: string): MatchingState {
  ctx[MATCHING_STATE] ??= { budget: new MatchBudget(path), longValues: [] };
  return ctx[MATCHING_STATE];
}

/** Matches a pattern under the one budget that all of a request's lookups share. */
export function matchRequest(
  ctx: Context,
  pattern: PathPattern,
  path: string,
  endings: readonly string[],
): RawParams | undefined {
  if (pattern.isSimple) return pattern.match(path, endings);
  const state = getState(ctx, path);
  const cached = state.matches?.get(pattern);
  if (cached?.path === path && areEqual(cached.endings, endings))
    return cached.params && { ...cached.params };
  const params = pattern.match(path, endings, state.budget);
  if (state.budget.spent > CACHE_AFTER_STEPS) {
    state.matches ??= new Map();
    state.matches.set(pattern, { path, endings, params: params && { ...params } });
  }
  return params;
}

const areEqual = (a: readonly string[], b: readonly string[]): boolean =>
  a === b || (a.length === b.length && a.every((each, i) => each === b[i]));

/** Percent-decodes path parameters. Returns undefined if one has a malformed escape. */
export function decodeParams(ctx: Context, path: string, raw: RawParams): RawParams | undefined {
  const entries: [name: string, value: string][] = [];
  for (const [name, sent] of Object.entries(raw)) {
    const value = name === MOUNTED ? sent : decodeCached(ctx, path, sent);
    if (value === undefined) return undefined;
    entries.push([name, value]);
  }
  return Object.fromEntries(entries);
}

function decodeCached(ctx: Context, path: string, sent: string): string | undefined {
  if (sent.length < LONG_VALUE_LENGTH) return decode(sent);
  const { budget, longValues } = getState(ctx, path);
  const cached = longValues.find((each) => each.sent === sent);
  if (cached) return cached.decoded;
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
