import { formatVersionSuffix, wantedControllers, type Action } from '../controllers/action-lookup.js';
import { listRegistrations } from '../controllers/callbacks.js';
import { controllerKey } from '../controllers/loading/controller-files.js';
import type { ImportFile } from '../controllers/loading/import-file.js';
import { loadControllers, type LoadedController } from '../controllers/loading/load-controllers.js';
import { actionKey, listMethods } from '../controllers/members.js';
import { RESOURCE_ACTIONS } from '../dsl/resources.js';
import { shortPath } from '../errors/source-location.js';
import type { Engine } from '../route-set/engine.js';
import type { Finding } from './finding.js';

/** Actions that no route reaches in any version. */
export async function unreachableActions(engine: Engine, importFile: ImportFile): Promise<Finding[]> {
  const reached = engine.tables.flatMap(({ routes, version }) =>
    routes.flatMap(({ route, removed }) => (removed ? [] : (engine.findAction(route, version) ?? []))),
  );
  const controllers = await allControllers(engine, importFile);
  const values = [...controllers.values()].map(({ value }) => value);
  const routed = engine.plan.routes.flatMap(({ target }) => (target.kind === 'action' ? target.action : []));
  const suffixes = ['', ...engine.plan.apis.flatMap(({ versions }) => versions.all.map(formatVersionSuffix))];
  const actionNames = new Set(
    [...RESOURCE_ACTIONS, ...routed].flatMap((name) =>
      suffixes.flatMap((suffix) => [name + suffix, actionKey(name) + suffix]),
    ),
  );

  // Privacy is gone once TypeScript is compiled, so a helper is known by something mentioning it.
  const code = values
    .flatMap((value) => [...(typeof value === 'function' ? [value] : []), ...listMethods(value).values()])
    .map(String)
    .join('\n');
  const hooks = values
    .flatMap(listRegistrations)
    .flatMap((each) => ['filter' in each ? each.filter.if : undefined, each.hook]);
  const isHelper = (name: string, isClass: boolean): boolean => {
    if (!/^[a-z]\w*$/.test(name) || hooks.includes(name)) return true;
    if (actionNames.has(name)) return new RegExp(`(?:super|this)\\.${name}\\b`).test(code);
    return isClass
      ? new RegExp(`\\.${name}\\b`).test(code)
      : code.split(new RegExp(`(?<!function )\\b${name}\\b`)).length > 1;
  };

  return [...controllers].flatMap(([controller, { value, file, wanted }]) => {
    const isClass = typeof value === 'function';
    const isBase = values.some((other) => Object.prototype.isPrototypeOf.call(value, other));
    if (
      !wanted &&
      (isBase || !(isClass || [...listMethods(value).keys()].some((name) => actionNames.has(name))))
    )
      return [];
    const own = [...listMethods(value)].filter(
      ([name]) => !isClass || Object.hasOwn(value.prototype as object, name),
    );
    const idle = own.filter(
      ([name, method]) => !isHelper(name, isClass) && !reached.some((action) => action.method === method),
    );
    if (
      !wanted &&
      !idle.some(([name]) => actionNames.has(name)) &&
      !/controller\.\w+$/i.test(file ?? 'controller.')
    )
      return [];
    return idle.map(([name]): Finding => {
      const place = file ? shortPath(file) : controller;
      return {
        kind: 'unreachable',
        message: `${place}: No route reaches ${controller}#${name}. ${adviceOn(controller, name, reached)}`,
      };
    });
  });
}

function adviceOn(controller: string, name: string, reached: readonly Action[]): string {
  const base = (path: string): string | undefined => controllerKey(path).split('/').at(-1);
  const older = reached.find(
    (action) => base(action.controller) === base(controller) && action.action === name,
  );
  return older
    ? `Its route only cascades, so ${older.controller} answers it. Take the route over with inherit, or declare it again.`
    : 'Add a route, or delete it.';
}

/** The controllers that routes could reach, and whatever else in their folder turns out to be one. */
async function allControllers(
  engine: Engine,
  importFile: ImportFile,
): Promise<Map<string, LoadedController & { wanted: boolean }>> {
  const all = new Map<string, LoadedController & { wanted: boolean }>();
  const wanted = new Map([...wantedControllers(engine.plan)].map((name) => [controllerKey(name), name]));
  for (const found of engine.lookup?.library.names ?? []) {
    const name = wanted.get(controllerKey(found));
    // A file that no route needs may be anything, and is no concern of ours if it does not load as a controller.
    const library = name
      ? engine.lookup?.library
      : await loadControllers(engine.drawn.controllers, [found], importFile).catch(() => undefined);
    const loaded = library?.get(name ?? found);
    if (loaded)
      all.set(name ?? found.replace(/[._-]?controller$/i, ''), { ...loaded, wanted: name !== undefined });
  }
  return all;
}
