import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { typeScriptLoader } from '../controllers/import-file.js';
import { shortPath } from '../errors/source.js';
import { messageOf } from '../errors/wording.js';
import { engineOf, type Engine } from '../route-set/engine.js';
import { printable, type Terminal } from './terminal.js';

const FOLDERS = ['.', 'config', 'src', 'app'];
const NAMES = ['routes.ts', 'routes.js', 'routes.mts', 'routes.mjs'];

export interface FileOptions {
  file?: string;
}

export function searchRoutesFile(cwd: string): string | undefined {
  return FOLDERS.flatMap((folder) => NAMES.map((name) => path.resolve(cwd, folder, name))).find((file) =>
    existsSync(file),
  );
}

function findRoutesFile({ cwd }: Terminal, { file }: FileOptions): string {
  const found = file === undefined ? searchRoutesFile(cwd) : path.resolve(cwd, file);
  if (found === undefined) {
    throw new Error(
      `No routes.ts (or .js, .mts, .mjs) in ${cwd}, or in its config, src or app folder. Name the file with --file.`,
    );
  }
  if (!statSync(found, { throwIfNoEntry: false })?.isFile())
    throw new Error(`There is no file ${found}. Check the path after --file.`);
  return found;
}

/** Reads a user's text file, and refuses one that would be misread. */
export function readText(file: string): string {
  const bytes = readFileSync(file);
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  throw new Error(
    `${shortPath(file)} is ${bytes.includes(0) ? 'saved as UTF-16' : 'not valid UTF-8'}. Save it as UTF-8.`,
  );
}

/** Imports a user's module with no build step, and gives its exports with the loader that was used. */
export async function importUserFile(
  file: string,
): Promise<{ exports: Record<string, unknown>; importFile: Engine['importFile'] }> {
  readText(file);
  const loader = await typeScriptLoader(file);
  try {
    return { exports: await loader.import(file), importFile: (other) => loader.import(other) };
  } catch (cause) {
    if ((cause as Error | undefined)?.name === 'RoutesError') throw cause;
    const frame = (cause as Error | undefined)?.stack
      ?.split('\n')
      .find((line) => /^\s+at /.test(line) && !/node_modules|node:/.test(line));
    throw new Error(`${shortPath(file)} does not load: ${messageOf(cause)}${frame ? `\n${frame}` : ''}`, {
      cause,
    });
  }
}

export function engineIn(exports: Record<string, unknown>, file: string): Engine {
  const nested = (exports.default as { default?: unknown } | undefined)?.default;
  const engine = [exports.default, nested, exports, ...Object.values(exports ?? {})]
    .map(engineOf)
    .find(Boolean);
  if (!engine) throw new Error(`${shortPath(file)} exports no routes. End it with: export default draw(…).`);
  return engine;
}

export async function loadRoutes(
  terminal: Terminal,
  options: FileOptions,
): Promise<{ engine: Engine; file: string }> {
  const file = findRoutesFile(terminal, options);
  const { exports, importFile } = await importUserFile(file);
  const engine = engineIn(exports, file);
  engine.importFile = importFile;
  engine.warn = (message) => terminal.err(`Warning: ${printable(message)}\n`);
  return { engine, file };
}

/** Loads the controllers for a command that can also do without them. */
export async function tryControllers(engine: Engine, terminal: Terminal): Promise<void> {
  const problems = await engine.load().catch((error: unknown) => [messageOf(error)]);
  const more = problems.length > 1 ? ` (and ${problems.length - 1} more)` : '';
  if (problems.length) terminal.err(`Warning: ${problems[0]}${more}\n`);
}
