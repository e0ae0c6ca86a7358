import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { typeScriptLoader, type ImportFile } from '../controllers/loading/import-file.js';
import { readText } from '../errors/read-text.js';
import { shortPath } from '../errors/source-location.js';
import { getErrorMessage } from '../errors/wording.js';
import { findBoot, start, type Boot, type Loaded } from '../route-set/boot.js';
import type { Engine } from '../route-set/engine.js';
import type { Terminal } from './terminal.js';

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

/** Imports a user's module with no build step, and gives its exports with the loader that was used. */
export async function importUserFile(
  file: string,
): Promise<{ exports: Record<string, unknown>; importFile: ImportFile }> {
  readText(file);
  const loader = await typeScriptLoader(file);
  try {
    return { exports: await loader.import(file), importFile: (other) => loader.import(other) };
  } catch (cause) {
    if ((cause as Error | undefined)?.name === 'RoutesError') throw cause;
    const frame = (cause as Error | undefined)?.stack
      ?.split('\n')
      .find((line) => /^\s+at /.test(line) && !/node_modules|node:/.test(line));
    throw new Error(
      `${shortPath(file)} does not load: ${getErrorMessage(cause)}${frame ? `\n${frame}` : ''}`,
      {
        cause,
      },
    );
  }
}

/** Runs text as if it were the routes file, which may have been imported already. Nothing is written. */
export async function evaluateRoutes(file: string, text: string): Promise<Record<string, unknown>> {
  // Under another name in the same folder, its imports resolve as they will.
  const filename = path.join(path.dirname(file), `edited-${process.hrtime.bigint()}${path.extname(file)}`);
  const loader = await typeScriptLoader(file);
  const exports: unknown = await loader.evalModule(text, { filename, async: true, forceTranspile: true });
  return exports as Record<string, unknown>;
}

/** Every route set that a module exports, the default one first. */
export function bootsIn(module: unknown): Boot[] {
  const exports = (module ?? {}) as { default?: { default?: unknown } };
  const values = [exports.default, exports.default?.default, exports, ...Object.values(exports)];
  return [...new Set(values.flatMap((value) => findBoot(value) ?? []))];
}

export function bootIn(exports: Record<string, unknown>, file: string): Boot {
  const [boot] = bootsIn(exports);
  if (!boot) throw new Error(`${shortPath(file)} exports no routes. End it with: export default draw(…).`);
  return boot;
}

/** A user's routes file. Its controllers load as it did, so that they share its modules. */
export interface RoutesFile extends Boot {
  readonly file: string;
  readonly importFile: ImportFile;
}

export async function loadRoutes(terminal: Terminal, options: FileOptions): Promise<RoutesFile> {
  const file = findRoutesFile(terminal, options);
  const { exports, importFile } = await importUserFile(file);
  const boot = bootIn(exports, file);
  const load = (): Promise<Loaded> => boot.load(importFile);
  return { file, importFile, draft: boot.draft, load, ready: () => load().then(start) };
}

/** Loads the controllers for a command that can also do without them. */
export async function tryControllers({ draft, load }: RoutesFile, terminal: Terminal): Promise<Engine> {
  const { engine, problems } = await load().catch((error: unknown) => ({
    engine: draft,
    problems: [{ message: getErrorMessage(error) }],
  }));
  const more = problems.length > 1 ? ` (and ${problems.length - 1} more)` : '';
  if (problems.length) terminal.err(`Warning: ${problems[0]!.message}${more}\n`);
  return engine;
}
