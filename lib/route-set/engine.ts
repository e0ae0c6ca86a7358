import type { Router } from '@koa/router';
import type { ActionLookup } from '../controllers/action-lookup.js';
import type { Instantiate } from '../controllers/instantiate.js';
import type { Controllers } from '../controllers/loading/load-controllers.js';
import type { VersionDeclaration } from '../dsl/declarations.js';
import { formatList } from '../errors/wording.js';
import { Sections } from '../matching/sections.js';
import type { DispatchSettings } from '../serving/dispatch.js';
import type { FindAction } from '../serving/handlers/route-handler.js';
import { createLayerBuilder } from '../serving/layer-builder.js';
import type { Plan } from '../table/plan.js';
import { listDeclaredRows, listServedRows, type RouteRow } from '../table/rows.js';
import { buildTables, isVersioned, type Table, type VersionTable } from '../table/tables.js';
import { toVersion, type VersionLike } from '../versions/version.js';
import { LinkQueries } from './link-queries.js';
import { pathFor, urlFor } from './links.js';
import type { OpenApiOptions } from './openapi-options.js';
import type { RouteSet, TableOptions } from './route-set.js';

/** The result of `draw`: the compiled routes and the checked options. */
export interface DrawConfig {
  readonly plan: Plan;
  readonly controllers: Controllers | undefined;
  readonly instantiate: Instantiate | undefined;
  readonly settings: DispatchSettings;
  /** What `settings.now` reads. A scenario replay replaces it with an earlier time, to avoid a brownout. */
  readonly clock: { now: () => Date };
  readonly openapi: OpenApiOptions;
  /** One for each version, then one under `undefined` for the unversioned routes. */
  readonly routers: ReadonlyMap<VersionDeclaration | undefined, Router>;
}

/**
 * The internals of a route set: its tables, and the matchers and link builders made from them, each on first use.
 * There is no `lookup` until the controllers load, so until then the tables include resource actions that no controller has.
 */
export class Engine {
  #tables: readonly Table[] | undefined;
  #sections: Sections | undefined;
  #linkQueries: LinkQueries | undefined;

  constructor(
    readonly config: DrawConfig,
    readonly lookup?: ActionLookup,
  ) {}

  get plan(): Plan {
    return this.config.plan;
  }

  get tables(): readonly Table[] {
    return (this.#tables ??= buildTables(
      this.plan,
      (route, version) => this.lookup?.isRouted(route, version) ?? true,
    ));
  }

  /** Building these fills the routers, and throws on a wrong contract or callback. */
  get sections(): Sections {
    const { routers, settings, instantiate } = this.config;
    return (this.#sections ??= new Sections(
      this.tables,
      createLayerBuilder(routers, this.findAction, { linker: this.linker, instantiate }),
      settings.formats,
      settings.now,
    ));
  }

  get linkQueries(): LinkQueries {
    return (this.#linkQueries ??= new LinkQueries(this.lookup && this.findAction));
  }

  readonly findAction: FindAction = (route, version) => this.lookup?.find(route, version);

  readonly linker: Pick<RouteSet, 'pathFor' | 'urlFor'> = {
    pathFor: (name, params, options) => pathFor(this, name, params ?? {}, options ?? {}),
    urlFor: (name, params, options) => urlFor(this, name, params ?? {}, options ?? {}),
  };

  /** Lists the declared routes or, given a version, the routes that it serves. Every row has its name. */
  rows(options: TableOptions): RouteRow[] {
    if (options.version != null) return listServedRows(this.getTables(options), this.findAction);
    if (options.api == null) return listDeclaredRows(this.plan);
    const name = this.getTables(options)[0]?.api.name;
    return listDeclaredRows(this.plan).filter(({ api }) => api === name);
  }

  /** The table of a version. Throws if several APIs have that version. */
  getTable(options: TableOptions & { version: VersionLike }): VersionTable {
    const tables = this.getTables({ ...options, version: toVersion(options.version) });
    if (tables.length === 1) return tables[0]!;
    throw new TypeError(
      `Several APIs have version ${String(options.version)}. Choose ${formatList(tables.map(({ api }) => `"${api.name}"`))} with the api option.`,
    );
  }

  /** The tables of a version: one for each API that has it. */
  getTables({ version, api }: TableOptions): VersionTable[] {
    const all = this.tables.filter(isVersioned);
    const inApi = all.filter((table) => api == null || table.api.name === api);
    if (all.length === 0) throw new TypeError('These routes have no versions. Declare one with version(1).');
    if (inApi.length === 0)
      throw new TypeError(
        `There is no API "${api}". Use ${formatList(this.plan.apis.map(({ name }) => `"${name}"`))}.`,
      );
    if (version == null) return inApi;
    const wanted = toVersion(version);
    const tables = inApi.filter((table) => table.api.versions.find(wanted) === table.version);
    if (tables.length) return tables;
    throw new TypeError(
      `There is no version ${wanted.label}. Use ${formatList([...new Set(inApi.map((table) => table.version.label))])}.`,
    );
  }
}
