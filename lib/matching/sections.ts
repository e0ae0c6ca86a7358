import type { Context } from 'koa';
import { Negotiator } from '../negotiation/negotiator.js';
import { PathTooComplexError } from '../paths/matcher/match-budget.js';
import { isVersioned, type Table } from '../table/tables.js';
import { AdoptingFinder } from './adoption/adopting-finder.js';
import { ApiSection } from './api-section.js';
import type { Miss, Negotiated, Outcome, Section } from './outcome.js';
import { PlainSection } from './plain-section.js';
import { buildEndpoints, RouteFinder, type Finder, type BuildLayer } from './route-finder.js';

/** What ended the search, if anything did, and the sections before it that knew the path. */
export interface Search {
  readonly outcome: Exclude<Outcome, Miss> | undefined;
  readonly misses: readonly Miss[] | undefined;
}

/** The APIs and the runs of unversioned routes, which are tried in the order of the routes file. */
export class Sections {
  readonly #sections: Section[] = [];
  readonly #failures = new WeakMap<Context, Negotiated>();

  constructor(tables: readonly Table[], layerOf: BuildLayer, formats: readonly string[], now: () => Date) {
    const finderOf = (table: Table): Finder => {
      const endpoints = buildEndpoints(table, layerOf);
      const adopts = table.routes.some(({ adopted: seating }) => seating);
      return adopts ? new AdoptingFinder(table, endpoints, now) : new RouteFinder(endpoints);
    };
    for (const table of tables) {
      const { api } = table;
      if (!api) this.#sections.push(new PlainSection(finderOf(table)));
      else if (table.version === api.versions.all[0]) {
        const own = tables.filter(isVersioned).filter((each) => each.api === api);
        const finders = new Map(own.map((each) => [each.version, finderOf(each)]));
        this.#sections.push(new ApiSection(api, new Negotiator(api, formats, now), finders, this.#sections));
      }
    }
  }

  /** It gives a promise only when it has to wait for `pinnedVersion`, or something threw. */
  search(ctx: Context, from = 0, misses?: Miss[]): Search | Promise<Search> {
    const sections = this.#sections;
    let i = from;
    try {
      const path = pathOf(ctx);
      for (; path !== undefined && i < sections.length; i++) {
        const outcome = sections[i]!.resolve(ctx, path);
        if (outcome === undefined) continue;
        if (outcome instanceof Promise)
          return outcome.then(
            (late) => this.#goOn(ctx, i, misses, late),
            (error: unknown) => this.#fail(ctx, i, error),
          );
        return this.#goOn(ctx, i, misses, outcome);
      }
    } catch (error) {
      return this.#fail(ctx, i, error);
    }
    return { outcome: undefined, misses };
  }

  /** The API in which a search threw, if it reports its versions, since it does so on that answer too. */
  failedIn(ctx: Context): Negotiated | undefined {
    return this.#failures.get(ctx);
  }

  #fail(ctx: Context, at: number, error: unknown): Search | Promise<never> {
    const section = this.#sections[at];
    const reports = section instanceof ApiSection && section.api.options.reportVersions;
    const negotiated = reports ? { section, choice: undefined, rest: '' } : undefined;
    if (error instanceof PathTooComplexError)
      return { outcome: { kind: 'refusal', negotiated, error }, misses: undefined };
    if (negotiated) this.#failures.set(ctx, negotiated);
    return Promise.reject(error as Error);
  }

  #goOn(
    ctx: Context,
    at: number,
    misses: Miss[] | undefined,
    outcome: Outcome | undefined,
  ): Search | Promise<Search> {
    if (outcome && outcome.kind !== 'miss') return { outcome, misses };
    return this.search(ctx, at + 1, outcome ? [...(misses ?? []), outcome] : misses);
  }
}

/** `ctx.path`, without building a URL object in the usual case. It gives nothing for a target that has no path. */
function pathOf(ctx: Context): string | undefined {
  const { url = '' } = ctx.req;
  // These are the targets for which Koa's own parser does no more than this.
  if (url[0] === '/' && !/[\s#]/.test(url)) {
    const mark = url.indexOf('?');
    return mark < 0 ? url : url.slice(0, mark);
  }
  try {
    return ctx.path?.startsWith('/') ? ctx.path : undefined;
  } catch {
    return undefined;
  }
}
