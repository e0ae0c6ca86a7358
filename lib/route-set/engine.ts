import { ActionLookup, wantedControllers } from '../controllers/action-lookup.js';
import { idleGuards } from '../controllers/idle-guards.js';
import { importFile, type ImportFile } from '../controllers/import-file.js';
import { loadControllers, type Controllers } from '../controllers/load-controllers.js';
import { lostGuards } from '../controllers/lost-guards.js';
import { RoutesError } from '../errors/source.js';
import { listOf } from '../errors/wording.js';
import type { AnswerSettings } from '../serving/answer.js';
import type { FindAction } from '../serving/answerers.js';
import { Dispatcher } from '../serving/dispatcher.js';
import { RouterBuilder } from '../serving/routers.js';
import type { Plan } from '../table/plan.js';
import { declaredRows, servedRows, type RouteRow } from '../table/rows.js';
import { buildTables, isVersioned, type Table, type VersionTable } from '../table/tables.js';
import { toVersion, type VersionLike } from '../versions/version.js';
import { pathFor, urlFor } from './links.js';
import type { OpenApiOptions } from './openapi-options.js';
import type { RouteSet, TableOptions } from './route-set.js';

/** Where a route set keeps its engine. It is a registered symbol because the command may be another copy of the package. */
export const ENGINE = Symbol.for('koa-versioned-routes.engine');

/** The state behind a route set, which the dispatcher, the command and OpenAPI all read. */
export class Engine {
  /** The command replaces this with the loader that it used for the routes file. */
  importFile: ImportFile = importFile;
  /** Set once the controllers are loaded and checked. */
  live: Dispatcher | undefined;
  lookup: ActionLookup | undefined;
  warnings: string[] = [];
  warn = (message: string): void => process.emitWarning(message, 'RoutesWarning');
  #routers: Dispatcher['routers'] | undefined;
  #tables: readonly Table[] | undefined;
  #dispatcher: Dispatcher | undefined;
  #loading: Promise<string[]> | undefined;
  #ready: Promise<void> | undefined;

  constructor(
    readonly plan: Plan,
    readonly controllers: Controllers | undefined,
    readonly settings: AnswerSettings,
    readonly openapi: OpenApiOptions,
  ) {}

  /** Until the controllers are loaded, these include the actions that nobody wrote. */
  get tables(): readonly Table[] {
    return (this.#tables ??= buildTables(
      this.plan,
      (route, version) => this.lookup?.isRouted(route, version) ?? true,
    ));
  }

  get dispatcher(): Dispatcher {
    return (this.#dispatcher ??= new Dispatcher(
      this.tables,
      new RouterBuilder(this.findAction, this.linker),
      this.settings,
      this.#routers,
    ));
  }

  readonly findAction: FindAction = (route, version) => this.lookup?.find(route, version);

  readonly linker: Pick<RouteSet, 'pathFor' | 'urlFor'> = {
    pathFor: (name, params, options) => pathFor(this.tables, name, params ?? {}, options ?? {}),
    urlFor: (name, params, options) => urlFor(this.tables, name, params ?? {}, options ?? {}),
  };

  /** Loads the controllers, and lists what is missing or unsafe. */
  load(): Promise<string[]> {
    return (this.#loading ??= loadControllers(
      this.controllers,
      wantedControllers(this.plan),
      this.importFile,
    ).then((library) => {
      const lookup = (this.lookup = new ActionLookup(this.plan, library));
      this.#routers = this.#dispatcher?.routers;
      this.#tables = this.#dispatcher = undefined;
      const idle = idleGuards(library.loaded);
      this.warnings = [
        ...this.plan.warnings,
        ...idle.flatMap(({ fatal, message }) => (fatal ? [] : message)),
      ];
      const problems = new Set<string | undefined>(
        idle.flatMap(({ fatal, message }) => (fatal ? message : [])),
      );
      for (const { routes, version } of this.tables) {
        for (const { route, removed } of routes) if (!removed) problems.add(lookup.problem(route, version));
      }
      return [...problems, ...lostGuards(this.tables, lookup)].filter((problem) => problem !== undefined);
    }));
  }

  ready(): Promise<void> {
    return (this.#ready ??= this.load().then((problems) => {
      if (problems.length) throw new RoutesError(problems.join('\n'));
      this.live = this.dispatcher;
      this.warnings.forEach((message) => this.warn(message));
    }));
  }

  /** The declared routes, or with a version what it serves. Every row has its name. */
  rows(options: TableOptions): RouteRow[] {
    if (options.version != null) return servedRows(this.tablesOf(options), this.findAction);
    if (options.api == null) return declaredRows(this.plan);
    const name = this.tablesOf(options)[0]?.api.name;
    return declaredRows(this.plan).filter(({ api }) => api === name);
  }

  /** The table of a version, which only one API may have. */
  tableOf(options: TableOptions & { version: VersionLike }): VersionTable {
    const tables = this.tablesOf({ ...options, version: toVersion(options.version) });
    if (tables.length === 1) return tables[0]!;
    throw new TypeError(
      `Several APIs have version ${String(options.version)}. Choose ${listOf(tables.map(({ api }) => `"${api.name}"`))} with the api option.`,
    );
  }

  /** The tables of a version: one for each API that has it. */
  tablesOf({ version, api }: TableOptions): VersionTable[] {
    const all = this.tables.filter(isVersioned);
    const inApi = all.filter((table) => api == null || table.api.name === api);
    if (all.length === 0) throw new TypeError('These routes have no versions. Declare one with version(1).');
    if (inApi.length === 0)
      throw new TypeError(
        `There is no API "${api}". Use ${listOf(this.plan.apis.map(({ name }) => `"${name}"`))}.`,
      );
    if (version == null) return inApi;
    const wanted = toVersion(version);
    const tables = inApi.filter((table) => table.api.versions.find(wanted) === table.version);
    if (tables.length) return tables;
    throw new TypeError(
      `There is no version ${wanted.label}. Use ${listOf([...new Set(inApi.map((table) => table.version.label))])}.`,
    );
  }
}

export function engineOf(routes: unknown): Engine | undefined {
  return (routes as { [ENGINE]?: Engine } | null | undefined)?.[ENGINE];
}

export function requireEngine(routes: unknown): Engine {
  const engine = engineOf(routes);
  if (!engine) throw new TypeError('The first argument must be what draw() returned.');
  return engine;
}

export async function readyEngine(routes: unknown): Promise<Engine> {
  const engine = requireEngine(routes);
  await engine.ready();
  return engine;
}
