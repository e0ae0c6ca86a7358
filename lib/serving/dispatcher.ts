import type { Router } from '@koa/router';
import type { Context, Next } from 'koa';
import { ApiSection } from '../matching/api-section.js';
import type { Miss, Outcome, Section } from '../matching/outcome.js';
import { PlainSection } from '../matching/plain-section.js';
import { RouteFinder } from '../matching/route-finder.js';
import { Negotiator } from '../negotiation/negotiator.js';
import { isVersioned, type Table } from '../table/tables.js';
import { answer, answerMisses, fail, type AnswerSettings } from './answer.js';
import { pathOf } from './locations.js';
import type { RouterBuilder } from './routers.js';
import { setVary } from './version-headers.js';
import { newRouter } from './version-router.js';

/** Tries the APIs and the unversioned routes in the order of the routes file. */
export class Dispatcher {
  /** One for each version of each API, then one for the unversioned routes. */
  readonly routers: Router[] = [];
  readonly #sections: Section[] = [];

  constructor(
    tables: readonly Table[],
    builder: RouterBuilder,
    readonly settings: AnswerSettings,
    earlier: readonly Router[] = [],
  ) {
    const reused = earlier.map((router) => Object.assign(router, { stack: [] }));
    const unversioned = reused.pop() ?? newRouter();
    for (const table of tables) {
      const { api } = table;
      if (!api) this.#sections.push(new PlainSection(new RouteFinder(table, unversioned, builder)));
      else if (table.version === api.versions.all[0]) {
        const own = tables.filter(isVersioned).filter((each) => each.api === api);
        const finders = new Map(
          own.map((each) => [each.version, new RouteFinder(each, reused.shift() ?? newRouter(), builder)]),
        );
        this.routers.push(...[...finders.values()].map(({ router }) => router));
        this.#sections.push(
          new ApiSection(api, new Negotiator(api, settings.formats, settings.now), finders, this.#sections),
        );
      }
    }
    this.routers.push(unversioned);
  }

  dispatch(ctx: Context, next: Next): unknown {
    const search = this.search(ctx);
    if (!(search instanceof Promise)) return this.#carryOut(ctx, next, search);
    return search.then(
      (found) => this.#carryOut(ctx, next, found),
      (error: unknown) => fail(ctx, error, this.settings),
    );
  }

  /** It gives a promise only when it has to wait for `pinnedVersion`, or something threw. */
  search(ctx: Context, from = 0, misses?: Miss[]): Search | Promise<Search> {
    const sections = this.#sections;
    try {
      const path = pathOf(ctx);
      for (let i = from; path !== undefined && i < sections.length; i++) {
        const outcome = sections[i]!.resolve(ctx, path);
        if (outcome === undefined) continue;
        if (outcome instanceof Promise) return outcome.then((late) => this.#goOn(ctx, i, misses, late));
        return this.#goOn(ctx, i, misses, outcome);
      }
    } catch (error) {
      return Promise.reject(error as Error);
    }
    return { outcome: undefined, misses };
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

  #carryOut(ctx: Context, next: Next, { outcome, misses }: Search): unknown {
    if (!misses) return outcome ? answer(ctx, next, outcome, this.settings) : next();
    for (const { negotiated } of misses) if (negotiated) setVary(ctx, negotiated);
    return answerMisses(
      ctx,
      () => (outcome ? answer(ctx, next, outcome, this.settings) : next()),
      misses,
      this.settings,
    );
  }
}

/** What ended the search, if anything did, and the sections before it that knew the path. */
export interface Search {
  readonly outcome: Exclude<Outcome, Miss> | undefined;
  readonly misses: readonly Miss[] | undefined;
}
