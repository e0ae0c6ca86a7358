import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';

const SCRIPT = /\.[cm]?[jt]sx?$/;
const NOT_A_CONTROLLER = /\.(?:d|spec|test)\.[cm]?[jt]sx?$/;

/** Normalizes a controller's path, so that `api/v1/blog_posts` and `api/v1/BlogPostsController` have the same key. */
export function toControllerKey(name: string): string {
  const folders = name.normalize().split('/').filter(Boolean);
  const base = (folders.pop() ?? '')
    .toLowerCase()
    .replace(/[._-]/g, '')
    .replace(/(?<=.)controller$/, '');
  // Only separators between digits matter in a folder: `v2_1` is not `v21`.
  const normalizeFolder = (folder: string): string =>
    folder
      .toLowerCase()
      .replace(/(?<!\d)[._-]|[._-](?!\d)/g, '')
      .replace(/[.-]/g, '_');
  return [...folders.map(normalizeFolder), base].join('/');
}

/**
 * Lists the scripts under a folder, as `[name without extension, absolute file]`.
 * It is synchronous. Otherwise a short Jest test could end before the boot does, and Jest then refuses to load modules.
 */
export function listControllerFiles(
  folder: string,
  prefix = '',
  ancestors: readonly string[] = [],
): [string, string][] {
  const real = realpathSync.native(folder);
  // A symbolic link may lead back up the tree.
  if (ancestors.includes(real)) return [];
  const found = readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, string][] => {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    const file = path.join(folder, entry.name);
    const kind = entry.isSymbolicLink() && existsSync(file) ? statSync(file) : entry;
    if (kind.isDirectory()) return listControllerFiles(file, `${prefix}${entry.name}/`, [...ancestors, real]);
    const isController = SCRIPT.test(entry.name) && !NOT_A_CONTROLLER.test(entry.name);
    return isController ? [[prefix + entry.name.replace(SCRIPT, ''), file]] : [];
  });
  return found.sort();
}
