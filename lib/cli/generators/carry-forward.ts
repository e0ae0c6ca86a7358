import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import MagicString from 'magic-string';
import type { Action } from '../../controllers/action-lookup.js';
import { listRegistrations } from '../../controllers/callbacks.js';
import { listContracts } from '../../controllers/resolve-contract.js';
import { loadControllers, toFolder } from '../../controllers/loading/load-controllers.js';
import { hasAction } from '../../controllers/members.js';
import { readText } from '../../errors/read-text.js';
import type { VersionTable } from '../../table/tables.js';
import { compareVersions, type ParsedVersion } from '../../versions/version.js';
import type { RoutesFile } from '../routes-file.js';
import { filesUnder, importPath, relativePath } from './project.js';
import { parseNodes } from './routes-editor.js';
import { literal } from './scaffold.js';
import { pascalName } from './templates.js';
import type { Workspace } from './workspace.js';

/** For each controller that a version's own folders answer with, a new one that adds nothing yet. */
export async function subclasses(
  { routes, project, api }: Workspace,
  version: ParsedVersion,
  next: ParsedVersion,
): Promise<Map<string, string>> {
  const engine = await routes.ready();
  const previous = engine.getTable({ api: api.name, version });
  const newest = new Map<string, Action>();
  for (const { route, removed } of previous.routes) {
    const action = removed ? undefined : engine.findAction(route, previous.version);
    if (!action?.version || route.target.kind !== 'action') continue;
    // A subclass in a version's folder would answer `show` in place of `showV2`.
    if (
      action.controller !== `${api.moduleOf(action.version)}/${route.target.controller}` ||
      api.moduleOf(action.version) === api.moduleOf()
    )
      continue;
    const known = newest.get(route.target.controller)?.version;
    if (!known || compareVersions(action.version, known) > 0) newest.set(route.target.controller, action);
  }

  const files = new Map<string, string>();
  for (const [name, { file: older, value }] of newest) {
    const file = path.join(
      project.controllersFolder,
      api.moduleOf(),
      next.module,
      path.dirname(name),
      path.basename(older!),
    );
    const from = literal(importPath(file, older!));
    const exported = await exportName(routes, older!, value);
    const definition =
      typeof value === 'function'
        ? `class ${pascalName(name)}Controller extends Previous {}`
        : '{ ...Previous };';
    if (/^\s*(?:module\.)?exports\b/m.test(readText(older!))) {
      const member = exported === undefined || exported === 'default' ? '' : `[${literal(exported)}]`;
      files.set(file, `const Previous = require(${from})${member};\n\nmodule.exports = ${definition}\n`);
    } else if (
      exported !== undefined &&
      typeof value === 'object' &&
      /\bdefineController\(/.test(readText(older!))
    ) {
      const imports = `import { defineController } from 'koa-versioned-routes';\n${importAsPrevious(exported, from)}`;
      files.set(file, `${imports}\n\nexport default defineController({ ...Previous });\n`);
    } else
      files.set(
        file,
        exported === undefined
          ? `export * from ${from};\n`
          : `${importAsPrevious(exported, from)}\n\nexport default ${definition}\n`,
      );
  }
  return files;
}

const exportName = async (routes: RoutesFile, file: string, value: object): Promise<string | undefined> =>
  Object.entries((await routes.importFile(file)) as object).find(([, each]) => each === value)?.[0];

const importAsPrevious = (exported: string, from: string): string =>
  `import ${exported === 'default' ? 'Previous' : `{ ${exported} as Previous }`} from ${from};`;

/** The older class that a new controller has to extend, or else take over its routes without its guards and validation. */
export async function guardedParent(
  { routes, engine, api }: Workspace,
  version: ParsedVersion,
  name: string,
  file: string,
): Promise<{ controller: string; importLine: string; has: (action: string) => boolean } | undefined> {
  const paths = [...api.versions.lineage(version).slice(1), undefined].map((each) =>
    [api.moduleOf(each), name].filter(Boolean).join('/'),
  );
  const folder = toFolder(engine.drawn.controllers);
  const library =
    folder !== undefined && existsSync(folder)
      ? await loadControllers(folder, paths, routes.importFile)
      : undefined;
  const controller = paths.find((each) => library?.get(each));
  const { value, file: older } = library?.get(controller ?? '') ?? {};
  if (
    !controller ||
    !older ||
    typeof value !== 'function' ||
    !(
      listRegistrations(value).length > 0 ||
      listContracts({ value, file: older }).flatMap(Object.keys).length > 0
    )
  )
    return undefined;
  const importLine = importAsPrevious(
    (await exportName(routes, older, value)) ?? 'default',
    literal(importPath(file, older)),
  );
  return {
    controller,
    importLine,
    has: (action) => hasAction(value, action),
  };
}

/** Copies of everything in the folders that are named after the newest version that has any. */
export function copies(
  { project, api }: Workspace,
  previous: VersionTable,
  next: ParsedVersion,
): Map<string, string | Buffer> {
  const beside = ['presenters', 'requests', 'payloads'].map((name) =>
    path.join(project.controllersFolder, '..', name),
  );
  const roots = [project.controllersFolder, ...beside, project.specFolder];
  const all = [...new Set(roots.flatMap(filesUnder))];
  for (const version of api.versions.lineage(previous.version)) {
    const own = api.moduleOf(version).split('/');
    // With several APIs, a folder called v1 is this one's only under this one's name.
    const module = path.join(
      path.sep,
      ...(api.moduleOf() && all.some((file) => isOtherApi(file, own)) ? own : own.slice(-1)),
      path.sep,
    );
    const renamed = (file: string): string | undefined => {
      const at = file.indexOf(module, project.root.length);
      return at < 0
        ? undefined
        : path.join(file.slice(0, at), path.dirname(module), next.module, file.slice(at + module.length));
    };
    const found = api.moduleOf(version) === api.moduleOf() ? [] : all.filter(renamed);
    if (found.length === 0) continue;
    return new Map(
      found.map((file) => [
        renamed(file)!,
        /\.[cm]?[jt]s$/.test(file) ? rewrite(file, renamed, version, next) : readFileSync(file),
      ]),
    );
  }
  return new Map();

  function isOtherApi(file: string, own: readonly string[]): boolean {
    const [inside] = /^.*(?=[\\/])/.exec(path.relative(project.controllersFolder, file)) ?? [''];
    const folders = inside.split(path.sep);
    return (
      folders[0] !== '..' &&
      folders.includes(own.at(-1)!) &&
      !`${folders.join('/')}/`.startsWith(`${own.join('/')}/`)
    );
  }
}

/** Points a copy's imports at the other copies, and a spec's requests at the new version. */
function rewrite(
  file: string,
  renamed: (file: string) => string | undefined,
  version: ParsedVersion,
  next: ParsedVersion,
): string {
  const text = readText(file);
  const edited = new MagicString(text);
  const isSpec = /\.(?:spec|test)\.\w+$/.test(file);
  const [label, segment] = [version.label, version.segment].map((each) => each.replaceAll('.', '\\.'));
  for (const { node, around } of parseNodes(text)) {
    const isLiteral = ['StringLiteral', 'NumericLiteral', 'TemplateElement'].includes(node.type);
    if (!isLiteral || node.start === node.end) continue;
    const [parent] = around;
    const inImport = /^(?:Import|Export(?:All|Named))Declaration$/.test(parent?.type ?? '');
    const variable = parent?.type === 'VariableDeclarator' ? parent.id : undefined;
    const source = text.slice(node.start!, node.end!);
    let result = source;
    if (node.type === 'StringLiteral' && inImport) {
      const target = node.value.startsWith('.') && renamed(path.join(path.dirname(file), node.value));
      const relative = target && relativePath(renamed(file)!, target);
      if (relative && relative !== './') result = source[0] + relative + source[0];
    } else if (isSpec && variable?.type === 'Identifier' && variable.name === 'version') {
      result = source.replace(version.label, next.label);
    } else if (isSpec) {
      result = source
        .replace(new RegExp(`(?<=\\b(?:version|v)=)${label}(?![\\w.-])`, 'g'), next.label)
        .replace(new RegExp(`(?<=[/.])${segment}(?=[/+])`, 'g'), next.segment);
    }
    if (result !== source) edited.update(node.start!, node.end!, result);
  }
  return edited.toString();
}
