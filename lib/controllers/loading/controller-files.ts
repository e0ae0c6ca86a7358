import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';

const SCRIPT = /\.[cm]?[jt]sx?$/;
const NOT_A_CONTROLLER = /\.(?:d|spec|test)\.[cm]?[jt]sx?$/;

/** Equal for every accepted spelling of a controller's path, such as `api/v1/blog_posts` and `api/v1/BlogPostsController`. */
export function controllerKey(name: string): string {
  const folders = name.normalize().split('/').filter(Boolean);
  const base = (folders.pop() ?? '')
    .toLowerCase()
    .replace(/[._-]/g, '')
    .replace(/(?<=.)controller$/, '');
  // Only separators between digits matter in a folder: `v2_1` is not `v21`.
  const folderKey = (folder: string): string =>
    folder
      .toLowerCase()
      .replace(/(?<!\d)[._-]|[._-](?!\d)/g, '')
      .replace(/[.-]/g, '_');
  return [...folders.map(folderKey), base].join('/');
}

/**
 * The scripts under a folder, as `[name without extension, absolute file]`.
 * It does not wait for the disk, or a short test could end, and Jest refuse to load more, before the boot has.
 */
export function listControllerFiles(
  folder: string,
  prefix = '',
  above: readonly string[] = [],
): [string, string][] {
  const real = realpathSync.native(folder);
  if (above.includes(real)) return [];
  const found = readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, string][] => {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    const file = path.join(folder, entry.name);
    const kind = entry.isSymbolicLink() && existsSync(file) ? statSync(file) : entry;
    if (kind.isDirectory()) return listControllerFiles(file, `${prefix}${entry.name}/`, [...above, real]);
    const wanted = SCRIPT.test(entry.name) && !NOT_A_CONTROLLER.test(entry.name);
    return wanted ? [[prefix + entry.name.replace(SCRIPT, ''), file]] : [];
  });
  return found.sort();
}
