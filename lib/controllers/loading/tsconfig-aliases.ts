import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

interface Tsconfig {
  extends?: string | string[];
  compilerOptions?: { baseUrl?: string; paths?: Record<string, string[]> };
}

interface Settings {
  baseUrl?: string;
  paths?: Record<string, string[]>;
  pathsFolder?: string;
}

/** What can be saved of the `paths` of a folder's tsconfig, when it cannot be read whole. */
export function tsconfigAliases(folder: string): Record<string, string> {
  const file = path.join(folder, 'tsconfig.json');
  if (!existsSync(file)) return path.dirname(folder) === folder ? {} : tsconfigAliases(path.dirname(folder));
  const { baseUrl, paths = {}, pathsFolder = folder } = settingsIn(file, []);
  const aliases: Record<string, string> = {};
  for (const [name, targets] of Object.entries(paths)) {
    const target: unknown = targets?.[0];
    if (typeof target === 'string' && name !== '*')
      aliases[name.replace(/\/\*$/, '')] = path.resolve(baseUrl ?? pathsFolder, target.replace(/\*$/, ''));
  }
  return aliases;
}

function settingsIn(file: string, extenders: readonly string[]): Settings {
  if (extenders.includes(file)) return {};
  const folder = path.dirname(file);
  try {
    const config = JSON.parse(plainJson(readFileSync(file, 'utf8'))) as Tsconfig;
    const settings: Settings = {};
    for (const base of [config.extends ?? []].flat())
      Object.assign(
        settings,
        settingsIn(path.resolve(folder, base.replace(/(?:\.json)?$/, '.json')), [...extenders, file]),
      );
    const { baseUrl, paths } = config.compilerOptions ?? {};
    if (baseUrl) settings.baseUrl = path.resolve(folder, baseUrl);
    return paths ? { ...settings, paths, pathsFolder: folder } : settings;
  } catch {
    // An import that needed this file fails by its own name.
    return {};
  }
}

/** Drops comments and trailing commas, and passes over strings. */
const plainJson = (text: string): string =>
  text
    .replace(/("(?:\\.|[^"\\])*")|\/\/.*|\/\*[^]*?\*\//g, '$1')
    .replace(/("(?:\\.|[^"\\])*")|,(?=\s*[}\]])/g, '$1')
    .trim();
