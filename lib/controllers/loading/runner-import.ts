import { existsSync, readFileSync } from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { shortPath } from '../../errors/source-location.js';
import { importUrl } from './native-import.js';

interface Vi {
  importActual<Exports>(file: string): Promise<Exports>;
}

const VITE_COMMAND = /node_modules[\\/](?:\.bin[\\/])?(?:vite|vitest|vite-node)(?:[\\/]|$)/;

let warned = false;

/**
 * Imports a file through the test runner that this code runs in, or gives nothing outside one.
 * Jest and Vitest keep modules of their own, so Node would load the app a second time, without its mocks.
 */
export function runnerImport(file: string): Promise<unknown> | undefined {
  const requireHere = Module.createRequire(file);
  // Jest replaces `createRequire` with its own, which has no loaders to list.
  if (requireHere.extensions && !requireHere.extensions['.js']) return jestImport(file, requireHere);
  // Unlike a variable of the environment, this does not pass to a process that a test starts.
  const { vi } = (globalThis as { __vitest_index__?: { vi: Vi } }).__vitest_index__ ?? {};
  if (vi) return isCommonJs(file) ? undefined : vitestImport(file, vi);
  if (!warned && VITE_COMMAND.test(process.argv[1] ?? '') && !isCommonJs(file)) warnOfVite(file);
  return undefined;
}

async function jestImport(file: string, requireHere: NodeJS.Require): Promise<unknown> {
  // Jest gave this package the format of the code that asked for it.
  if (typeof require === 'function') return requireHere(file);
  return importUrl(pathToFileURL(file).href);
}

async function vitestImport(file: string, vi: Vi): Promise<unknown> {
  const importer = import.meta.url && path.join(fileURLToPath(import.meta.url), '../vitest-import.mts');
  // A bundle leaves the importer behind. Without it, only a mock of the controller itself is passed over.
  if (!existsSync(importer)) return vi.importActual(file);
  const { default: importInVitest } = await vi.importActual<typeof import('./vitest-import.mjs')>(importer);
  const exports = await importInVitest(file);
  // A mock throws when it is asked for an export that it lacks.
  return types.isProxy(exports) ? { ...(exports as object) } : exports;
}

/** Outside a test, as in `globalSetup` or under vite-node, nothing leads to Vite's modules. */
function warnOfVite(file: string): void {
  warned = true;
  process.emitWarning(
    `Vite runs this app outside a test, so Node loads ${shortPath(file)} with a second copy of all that it imports. Give "controllers" a map, or start the app with tsx.`,
    'RoutesWarning',
  );
}

/** Vitest leaves `require` to Node, so that is where the modules of a CommonJS app are. */
function isCommonJs(file: string): boolean {
  if (!/\.c?js$/.test(file)) return false;
  const text = readFileSync(file, 'utf8');
  return /\bexports\b/.test(text) && !/^\s*(?:import|export)[\s{*]/m.test(text);
}
