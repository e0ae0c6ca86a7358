import { ActionLookup, wantedControllers } from '../controllers/action-lookup.js';
import { findIneffectiveCallbacks } from './boot-checks/ineffective-callbacks.js';
import { importFile, type ImportFile } from '../controllers/loading/import-file.js';
import { loadControllers } from '../controllers/loading/load-controllers.js';
import { findLostContracts, findLostGuards } from './boot-checks/lost-guards.js';
import { RoutesError } from '../errors/source-location.js';
import { unguardedVerbs } from '../table/adoption/unguarded-verbs.js';
import { misreadLimits } from '../serving/bodies/check-body-options.js';
import { Engine } from './engine.js';
import { mixedShapes } from './boot-checks/mixed-shapes.js';
import { prepareWebhooks } from './webhooks.js';

/** Where a route set keeps its boot. It is a registered symbol because the command may be another copy of the package. */
export const BOOT = Symbol.for('koa-versioned-routes.boot');

/** The way from what was drawn to what can serve. */
export interface Boot {
  readonly draft: Engine;
  /** Loads the controllers once, so the first caller chooses how. */
  readonly load: (how?: ImportFile) => Promise<Loaded>;
  /** The same, but it throws on a problem. */
  readonly ready: () => Promise<Engine>;
}

export interface Loaded {
  readonly engine: Engine;
  /** What is missing or unsafe. */
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
}

export async function load({ drawn, plan }: Engine, how: ImportFile = importFile): Promise<Loaded> {
  const lookup = new ActionLookup(
    plan,
    await loadControllers(drawn.controllers, wantedControllers(plan), how),
  );
  const engine = new Engine(drawn, lookup);
  const idle = findIneffectiveCallbacks(lookup.library.loaded);
  const found = new Set<string | undefined>(idle.flatMap(({ fatal, message }) => (fatal ? message : [])));
  for (const { routes, version } of engine.tables)
    for (const { route, removed } of routes) if (!removed) found.add(lookup.problem(route, version));
  const problems = [
    ...found,
    ...findLostGuards(engine.tables, lookup),
    ...unguardedVerbs(engine.tables),
    ...findLostContracts(engine.tables, lookup),
  ].filter((problem) => problem !== undefined);
  const warnings = [
    ...plan.warnings,
    ...mixedShapes(engine),
    ...misreadLimits(engine.tables),
    ...idle.flatMap(({ fatal, message }) => (fatal ? [] : message)),
  ];
  return { engine, problems, warnings };
}

/** Gives an engine that can serve, or throws with every reason why it cannot. */
export function start({ engine, problems }: Loaded): Engine {
  if (problems.length > 0) throw new RoutesError(problems.join('\n'));
  prepareWebhooks(engine.plan);
  void engine.sections;
  return engine;
}

export const findBoot = (routes: unknown): Boot | undefined =>
  (routes as { [BOOT]?: Boot } | null | undefined)?.[BOOT];

export function requireBoot(routes: unknown): Boot {
  const boot = findBoot(routes);
  if (!boot) throw new TypeError('The first argument must be what draw() returned.');
  return boot;
}
