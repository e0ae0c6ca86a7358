// Generates controllers that extend those of an older version.
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Action } from '../../controllers/action-lookup.js';
import { listRegistrations } from '../../controllers/callbacks.js';
import { listContracts } from '../../controllers/resolve-contract.js';
import { loadControllers, toFolder } from '../../controllers/loading/load-controllers.js';
import { hasAction } from '../../controllers/methods.js';
import { readText } from '../../errors/read-text.js';
import { compareVersions, type ParsedVersion } from '../../versions/version.js';
import type { RoutesFile } from '../routes-file.js';
import { getImportPath } from './project.js';
import { toLiteral } from './scaffold.js';
import { toPascalName } from './templates.js';
import type { Workspace } from './workspace.js';

/** An older controller class for a new one to extend. */
interface ParentController {
  readonly controller: string;
  /** The statement that imports it as `Previous`. */
  readonly importLine: string;
  readonly hasAction: (action: string) => boolean;
}

/** Returns, by path, an empty subclass in `next` for each controller that serves `version` from a version's folder. */
export async function generateSubclasses(
  workspace: Workspace,
  version: ParsedVersion,
  next: ParsedVersion,
): Promise<Map<string, string>> {
  const { routes, project, api } = workspace;
  const folder = path.join(project.controllersFolder, api.getModulePath(), next.module);
  const files = new Map<string, string>();
  for (const [name, action] of await findNewestActions(workspace, version)) {
    const file = path.join(folder, path.dirname(name), path.basename(action.file!));
    files.set(file, await renderSubclass(routes, name, action, file));
  }
  return files;
}

/** For each controller's name, an action from the newest version's folder that serves one of its routes. */
async function findNewestActions(
  { routes, api }: Workspace,
  version: ParsedVersion,
): Promise<Map<string, Action>> {
  const engine = await routes.ready();
  const table = engine.getTable({ api: api.name, version });
  const newest = new Map<string, Action>();
  for (const { route, removed } of table.routes) {
    const action = removed ? undefined : engine.findAction(route, table.version);
    if (!action?.version || route.target.kind !== 'action') continue;
    const name = route.target.controller;
    const module = api.getModulePath(action.version);
    const isInVersionFolder = action.controller === `${module}/${name}` && module !== api.getModulePath();
    // A shared controller is skipped, because its subclass in a version's folder would run `show` in place of `showV2`.
    if (!isInVersionFolder) continue;
    const known = newest.get(name)?.version;
    if (!known || compareVersions(action.version, known) > 0) newest.set(name, action);
  }
  return newest;
}

/** Follows the parent's style: CommonJS or an ES module, and a class, an object or a module of functions. */
async function renderSubclass(
  routes: RoutesFile,
  name: string,
  parent: Action,
  file: string,
): Promise<string> {
  const parentFile = parent.file!;
  const from = toLiteral(getImportPath(file, parentFile));
  const exported = await findExportName(routes, parentFile, parent.value);
  const parentSource = readText(parentFile);
  const isClass = typeof parent.value === 'function';
  const definition = isClass
    ? `class ${toPascalName(name)}Controller extends Previous {}`
    : '{ ...Previous };';

  const isCommonJs = /^\s*(?:module\.)?exports\b/m.test(parentSource);
  if (isCommonJs) {
    const property = exported === undefined || exported === 'default' ? '' : `[${toLiteral(exported)}]`;
    return `const Previous = require(${from})${property};\n\nmodule.exports = ${definition}\n`;
  }
  // The module itself is the controller.
  if (exported === undefined) return `export * from ${from};\n`;
  const importLine = renderParentImport(exported, from);
  if (!isClass && /\bdefineController\(/.test(parentSource))
    return `import { defineController } from 'koa-versioned-routes';\n${importLine}\n\nexport default defineController({ ...Previous });\n`;
  return `${importLine}\n\nexport default ${definition}\n`;
}

/**
 * Finds the nearest older class of this name, if it has callbacks or contracts. A new controller in `file` must extend
 * it, or it would take over the routes without their guards and validation.
 */
export async function findGuardedParent(
  { routes, engine, api }: Workspace,
  version: ParsedVersion,
  name: string,
  file: string,
): Promise<ParentController | undefined> {
  // The older versions' folders, newest first, and then the shared one.
  const candidates = [...api.versions.lineage(version).slice(1), undefined].map((each) =>
    [api.getModulePath(each), name].filter(Boolean).join('/'),
  );
  const folder = toFolder(engine.config.controllers);
  if (folder === undefined || !existsSync(folder)) return undefined;
  const library = await loadControllers(folder, candidates, routes.importFile);
  const controller = candidates.find((each) => library.get(each));
  if (!controller) return undefined;
  const { value, file: parentFile } = library.get(controller)!;
  if (!parentFile || typeof value !== 'function') return undefined;

  const isGuarded =
    listRegistrations(value).length > 0 ||
    listContracts({ value, file: parentFile }).flatMap(Object.keys).length > 0;
  if (!isGuarded) return undefined;
  const exported = (await findExportName(routes, parentFile, value)) ?? 'default';
  return {
    controller,
    importLine: renderParentImport(exported, toLiteral(getImportPath(file, parentFile))),
    hasAction: (action) => hasAction(value, action),
  };
}

async function findExportName(routes: RoutesFile, file: string, value: object): Promise<string | undefined> {
  const exports = (await routes.importFile(file)) as object;
  return Object.entries(exports).find(([, each]) => each === value)?.[0];
}

function renderParentImport(exported: string, from: string): string {
  const binding = exported === 'default' ? 'Previous' : `{ ${exported} as Previous }`;
  return `import ${binding} from ${from};`;
}
