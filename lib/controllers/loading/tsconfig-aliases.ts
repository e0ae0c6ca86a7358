import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

interface Tsconfig {
  extends?: string | string[];
  compilerOptions?: { baseUrl?: string; paths?: Record<string, string[]> };
}

interface PathSettings {
  baseUrl?: string;
  paths?: Record<string, string[]>;
  pathsFolder?: string;
}

/** Reads as much as it can of the `paths` in the nearest tsconfig. It is the fallback for a tsconfig that jiti rejects. */
export function readTsconfigAliases(folder: string): Record<string, string> {
  const file = path.join(folder, 'tsconfig.json');
  if (!existsSync(file))
    return path.dirname(folder) === folder ? {} : readTsconfigAliases(path.dirname(folder));
  const { baseUrl, paths = {}, pathsFolder = folder } = readPathSettings(file, []);
  const aliases: Record<string, string> = {};
  for (const [name, targets] of Object.entries(paths)) {
    const target: unknown = targets?.[0];
    if (typeof target === 'string' && name !== '*')
      aliases[name.replace(/\/\*$/, '')] = path.resolve(baseUrl ?? pathsFolder, target.replace(/\*$/, ''));
  }
  return aliases;
}

function readPathSettings(file: string, extenders: readonly string[]): PathSettings {
  if (extenders.includes(file)) return {};
  const folder = path.dirname(file);
  try {
    const config = JSON.parse(toStrictJson(readFileSync(file, 'utf8'))) as Tsconfig;
    const settings: PathSettings = {};
    for (const base of [config.extends ?? []].flat())
      Object.assign(
        settings,
        readPathSettings(path.resolve(folder, base.replace(/(?:\.json)?$/, '.json')), [...extenders, file]),
      );
    const { baseUrl, paths } = config.compilerOptions ?? {};
    if (baseUrl) settings.baseUrl = path.resolve(folder, baseUrl);
    return paths ? { ...settings, paths, pathsFolder: folder } : settings;
  } catch {
    // Any import that needed this tsconfig will fail with an error of its own.
    return {};
  }
}

/** Drops comments and trailing commas, except inside strings. */
const toStrictJson = (text: string): string =>
  text
    .replace(/("(?:\\.|[^"\\])*")|\/\/.*|\/\*[^]*?\*\//g, '$1')
    .replace(/("(?:\\.|[^"\\])*")|,(?=\s*[}\]])/g, '$1')
    .trim();
