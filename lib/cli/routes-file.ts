// Finds and loads the user's routes file.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { createTypeScriptLoader, type ImportFile } from '../controllers/loading/import-file.js';
import { readText } from '../errors/read-text.js';
import { shortenPath } from '../errors/source-location.js';
import { getErrorMessage } from '../errors/wording.js';
import { findBoot, startEngine, type Boot, type LoadResult } from '../route-set/boot.js';
import type { Engine } from '../route-set/engine.js';
import type { Terminal } from './terminal.js';

const FOLDERS = ['.', 'config', 'src', 'app'];
const NAMES = ['routes.ts', 'routes.js', 'routes.mts', 'routes.mjs'];

export interface FileOptions {
  file?: string;
}

export function findRoutesFile(cwd: string): string | undefined {
  return FOLDERS.flatMap((folder) => NAMES.map((name) => path.resolve(cwd, folder, name))).find((file) =>
    existsSync(file),
  );
}

/** Returns the file named by `--file`, or else the first in a usual folder. Throws if there is none. */
function resolveRoutesFile({ cwd }: Terminal, { file }: FileOptions): string {
  const found = file === undefined ? findRoutesFile(cwd) : path.resolve(cwd, file);
  if (found === undefined) {
    throw new Error(
      `No routes.ts (or .js, .mts, .mjs) in ${cwd}, or in its config, src or app folder. Name the file with --file.`,
    );
  }
  if (!statSync(found, { throwIfNoEntry: false })?.isFile())
    throw new Error(`There is no file ${found}. Check the path after --file.`);
  return found;
}

/**
 * Imports a user's module with no build step. Returns its exports, and a function that imports with the same
 * loader.
 */
export async function importUserFile(
  file: string,
): Promise<{ exports: Record<string, unknown>; importFile: ImportFile }> {
  // Only for its errors, which are clearer than the loader's.
  readText(file);
  const loader = await createTypeScriptLoader(file);
  try {
    return { exports: await loader.import(file), importFile: (other) => loader.import(other) };
  } catch (cause) {
    if ((cause as Error | undefined)?.name === 'RoutesError') throw cause;
    const frame = findUserFrame(cause);
    const message = `${shortenPath(file)} does not load: ${getErrorMessage(cause)}`;
    throw new Error(frame ? `${message}\n${frame}` : message, { cause });
  }
}

/** The first line of an error's stack that is in the user's own code. */
function findUserFrame(error: unknown): string | undefined {
  const lines = (error as Error | undefined)?.stack?.split('\n');
  return lines?.find((line) => /^\s+at /.test(line) && !/node_modules|node:/.test(line));
}

/** Evaluates source code as if it were the routes file, and returns its exports. Nothing is written. */
export async function evaluateRoutes(file: string, text: string): Promise<Record<string, unknown>> {
  // A new name avoids the module cache, and the same folder makes its imports resolve as the real file's do.
  const filename = path.join(path.dirname(file), `edited-${process.hrtime.bigint()}${path.extname(file)}`);
  const loader = await createTypeScriptLoader(file);
  const exports: unknown = await loader.evalModule(text, { filename, async: true, forceTranspile: true });
  return exports as Record<string, unknown>;
}

/** Every route set that a module exports, the default one first. */
export function listBoots(module: unknown): Boot[] {
  const exports = (module ?? {}) as { default?: { default?: unknown } };
  const values = [exports.default, exports.default?.default, exports, ...Object.values(exports)];
  return [...new Set(values.flatMap((value) => findBoot(value) ?? []))];
}

export function getBoot(exports: Record<string, unknown>, file: string): Boot {
  const [boot] = listBoots(exports);
  if (!boot) throw new Error(`${shortenPath(file)} exports no routes. End it with: export default draw(…).`);
  return boot;
}

/** A loaded routes file. Its controllers are imported with the same loader, so that they share its modules. */
export interface RoutesFile extends Boot {
  readonly file: string;
  readonly importFile: ImportFile;
}

export async function loadRoutes(terminal: Terminal, options: FileOptions): Promise<RoutesFile> {
  const file = resolveRoutesFile(terminal, options);
  const { exports, importFile } = await importUserFile(file);
  const boot = getBoot(exports, file);
  const load = (): Promise<LoadResult> => boot.load(importFile);
  return { file, importFile, draft: boot.draft, load, ready: () => load().then(startEngine) };
}

/** Loads the controllers, for a command that also works without them. A problem is only a warning. */
export async function tryLoadControllers({ draft, load }: RoutesFile, terminal: Terminal): Promise<Engine> {
  const { engine, problems } = await load().catch((error: unknown) => ({
    engine: draft,
    problems: [{ message: getErrorMessage(error) }],
  }));
  const more = problems.length > 1 ? ` (and ${problems.length - 1} more)` : '';
  if (problems.length) terminal.err(`Warning: ${problems[0]!.message}${more}\n`);
  return engine;
}
