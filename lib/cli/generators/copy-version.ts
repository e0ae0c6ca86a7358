// The files of `bump --copy`.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import MagicString from 'magic-string';
import { readText } from '../../errors/read-text.js';
import type { VersionTable } from '../../table/tables.js';
import type { ParsedVersion } from '../../versions/version.js';
import { listFiles, getRelativePath } from './project.js';
import { parseNodes } from './syntax-nodes.js';
import type { Workspace } from './workspace.js';

/** Returns the path of a file's copy, or undefined if the file is not in the version's folders. */
type GetCopyPath = (file: string) => string | undefined;

/** Returns, by path, a copy for `next` of each file in the folders of the newest version that has any. */
export function copyVersionFiles(
  { project, api }: Workspace,
  previous: VersionTable,
  next: ParsedVersion,
): Map<string, string | Buffer> {
  const payloadFolders = ['presenters', 'requests', 'payloads'].map((name) =>
    path.join(project.controllersFolder, '..', name),
  );
  const roots = [project.controllersFolder, ...payloadFolders, project.specFolder];
  const allFiles = [...new Set(roots.flatMap(listFiles))];
  for (const version of api.versions.lineage(previous.version)) {
    const hasOwnFolder = api.getModulePath(version) !== api.getModulePath();
    if (!hasOwnFolder) continue;
    const segments = api.getModulePath(version).split('/');
    // If another API also has a folder called v1, only a v1 under this API's name is copied.
    const isAmbiguous =
      api.getModulePath() !== '' &&
      allFiles.some((file) => belongsToOtherApi(path.relative(project.controllersFolder, file), segments));
    const folder = path.join(path.sep, ...(isAmbiguous ? segments : segments.slice(-1)), path.sep);
    const getCopyPath: GetCopyPath = (file) => {
      const at = file.indexOf(folder, project.root.length);
      if (at < 0) return undefined;
      return path.join(file.slice(0, at), path.dirname(folder), next.module, file.slice(at + folder.length));
    };
    const files = allFiles.filter(getCopyPath);
    if (files.length === 0) continue;
    return new Map(
      files.map((file) => [
        getCopyPath(file)!,
        /\.[cm]?[jt]s$/.test(file) ? rewriteSource(file, getCopyPath, version, next) : readFileSync(file),
      ]),
    );
  }
  return new Map();
}

/** Whether a path from the controllers' folder passes through a folder with this version's name, outside this API. */
function belongsToOtherApi(relative: string, versionSegments: readonly string[]): boolean {
  const [directory] = /^.*(?=[\\/])/.exec(relative) ?? [''];
  const folders = directory.split(path.sep);
  return (
    folders[0] !== '..' &&
    folders.includes(versionSegments.at(-1)!) &&
    !`${folders.join('/')}/`.startsWith(`${versionSegments.join('/')}/`)
  );
}

/** Points a copy's imports at the other copies, and a spec's requests at the new version. */
function rewriteSource(
  file: string,
  getCopyPath: GetCopyPath,
  version: ParsedVersion,
  next: ParsedVersion,
): string {
  const text = readText(file);
  const edited = new MagicString(text);
  const isSpec = /\.(?:spec|test)\.\w+$/.test(file);
  for (const { node, ancestors } of parseNodes(text)) {
    const isLiteral = ['StringLiteral', 'NumericLiteral', 'TemplateElement'].includes(node.type);
    if (!isLiteral || node.start === node.end) continue;
    const [parent] = ancestors;
    const inImport = /^(?:Import|Export(?:All|Named))Declaration$/.test(parent?.type ?? '');
    const variable = parent?.type === 'VariableDeclarator' ? parent.id : undefined;
    const source = text.slice(node.start!, node.end!);
    let result = source;
    if (node.type === 'StringLiteral' && inImport) {
      const target = node.value.startsWith('.') && getCopyPath(path.join(path.dirname(file), node.value));
      const relative = target && getRelativePath(getCopyPath(file)!, target);
      const quote = source[0];
      if (relative && relative !== './') result = quote + relative + quote;
    } else if (isSpec && variable?.type === 'Identifier' && variable.name === 'version') {
      result = source.replace(version.label, next.label);
    } else if (isSpec) {
      result = replaceVersion(source, version, next);
    }
    if (result !== source) edited.update(node.start!, node.end!, result);
  }
  return edited.toString();
}

/** Replaces a version where a request names it, as in `version=1`, `/v1/` or `.v1+json`. */
function replaceVersion(source: string, version: ParsedVersion, next: ParsedVersion): string {
  const label = version.label.replaceAll('.', '\\.');
  const segment = version.segment.replaceAll('.', '\\.');
  return source
    .replace(new RegExp(`(?<=\\b(?:version|v)=)${label}(?![\\w.-])`, 'g'), next.label)
    .replace(new RegExp(`(?<=[/.])${segment}(?=[/+])`, 'g'), next.segment);
}
