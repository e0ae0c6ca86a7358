import type { Context } from 'koa';
import { Negotiator } from '../negotiation/negotiator.js';
import { PathTooComplexError } from '../paths/matcher/match-budget.js';
import { isVersioned, type Table } from '../table/tables.js';
import { AdoptingFinder } from './adoption/adopting-finder.js';
import { ApiSection } from './api-section.js';
import type { Miss, Negotiated, Outcome, Section } from './outcome.js';
import { PlainSection } from './plain-section.js';
import { buildEndpoints, RouteFinder, type Finder, type BuildLayer } from './route-finder.js';

export interface SearchResult {
  /** What ended the search. Undefined if no section took the request. */
  readonly outcome: Exclude<Outcome, Miss> | undefined;
  /** From the earlier sections that have the path but did not take the request. */
  readonly misses: readonly Miss[] | undefined;
}

/** The routes file's APIs and groups of consecutive unversioned routes. A request tries them in the file's order. */
export class Sections {
  readonly #sections: Section[] = [];
  readonly #failures = new WeakMap<Context, Negotiated>();

  constructor(tables: readonly Table[], buildLayer: BuildLayer, formats: readonly string[], now: () => Date) {
    const createFinder = (table: Table): Finder => {
      const endpoints = buildEndpoints(table, buildLayer);
      const adopts = table.routes.some(({ adopted }) => adopted);
      return adopts ? new AdoptingFinder(table, endpoints, now) : new RouteFinder(endpoints);
    };
    for (const table of tables) {
      const { api } = table;
      if (!api) this.#sections.push(new PlainSection(createFinder(table)));
      else if (table.version === api.versions.all[0]) {
        const apiTables = tables.filter(isVersioned).filter((each) => each.api === api);
        const finders = new Map(apiTables.map((each) => [each.version, createFinder(each)]));
        this.#sections.push(new ApiSection(api, new Negotiator(api, formats, now), finders, this.#sections));
      }
    }
  }

  /** Finds a request's version and route. Returns a promise only if it must wait for `pinnedVersion`, or something threw. */
  search(ctx: Context, from = 0, misses?: Miss[]): SearchResult | Promise<SearchResult> {
    const sections = this.#sections;
    let i = from;
    try {
      const path = getRequestPath(ctx);
      for (; path !== undefined && i < sections.length; i++) {
        const outcome = sections[i]!.resolve(ctx, path);
        if (outcome === undefined) continue;
        if (outcome instanceof Promise)
          return outcome.then(
            (resolved) => this.#continueSearch(ctx, i, misses, resolved),
            (error: unknown) => this.#handleError(ctx, i, error),
          );
        return this.#continueSearch(ctx, i, misses, outcome);
      }
    } catch (error) {
      return this.#handleError(ctx, i, error);
    }
    return { outcome: undefined, misses };
  }

  /** The API whose search threw, if it has `reportVersions`, since the error response needs those headers too. */
  getFailedNegotiation(ctx: Context): Negotiated | undefined {
    return this.#failures.get(ctx);
  }

  #handleError(ctx: Context, index: number, error: unknown): SearchResult | Promise<never> {
    const section = this.#sections[index];
    const reportsVersions = section instanceof ApiSection && section.api.options.reportVersions;
    const negotiated = reportsVersions ? { section, choice: undefined, rest: '' } : undefined;
    if (error instanceof PathTooComplexError)
      return { outcome: { kind: 'refusal', negotiated, error }, misses: undefined };
    if (negotiated) this.#failures.set(ctx, negotiated);
    return Promise.reject(error as Error);
  }

  #continueSearch(
    ctx: Context,
    index: number,
    misses: Miss[] | undefined,
    outcome: Outcome | undefined,
  ): SearchResult | Promise<SearchResult> {
    if (outcome && outcome.kind !== 'miss') return { outcome, misses };
    return this.search(ctx, index + 1, outcome ? [...(misses ?? []), outcome] : misses);
  }
}

/** `ctx.path`, without building a URL object in the usual case. Returns undefined for a request target that has no path. */
function getRequestPath(ctx: Context): string | undefined {
  const { url = '' } = ctx.req;
  // For these request targets, Koa's parser also just cuts off the query.
  if (url[0] === '/' && !/[\s#]/.test(url)) {
    const queryStart = url.indexOf('?');
    return queryStart < 0 ? url : url.slice(0, queryStart);
  }
  try {
    return ctx.path?.startsWith('/') ? ctx.path : undefined;
  } catch {
    return undefined;
  }
}
