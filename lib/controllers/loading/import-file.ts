// Imports a controller's file. It tries the test runner, then Node with the app's own loader, and then compiles with jiti.
import { readFileSync } from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Jiti, JitiOptions } from 'jiti';
import { getErrorMessage } from '../../errors/wording.js';
import { getErrorCode, importWithNode, TYPESCRIPT, warnIfStarted } from './native-import.js';
import { importInTestRunner } from './runner-import.js';
import { readTsconfigAliases } from './tsconfig-aliases.js';

export type ImportFile = (file: string) => Promise<unknown>;

const ASK_NODE = 'koa-versioned-routes:ask-node';
// Prepended to a compiled module, so that it first calls `askNode`, and stops if Node could load the file.
// It has no line break, so that the line numbers in stack traces stay right.
const PROLOGUE = `'use strict'; if (await (await jitiImport('${ASK_NODE}'))(module)) return; `;

let fallbackLoader: Promise<Jiti> | undefined;

/** Imports a file with the app's own loader, and compiles TypeScript only when the app has none. */
export const importFile: ImportFile = async (file) => {
  const inRunner = importInTestRunner(file);
  if (inRunner) return inRunner;
  const native = await importWithNode(file);
  if ('exports' in native) return native.exports;
  const { error } = native;
  if (getErrorCode(error) !== 'ERR_UNKNOWN_FILE_EXTENSION' && !isTypeStrippingFailure(file, error))
    throw error;
  const requireHere = Module.createRequire(file);
  // ts-node hooks `require` alone, and the controller must share the app's modules.
  if (requireHere.extensions['.ts']) {
    warnIfStarted(file, error);
    return requireHere(file) as unknown;
  }
  fallbackLoader ??= createTypeScriptLoader(file, { shareTypeScript: stripsTypes() });
  return (await fallbackLoader).import(file);
};

const stripsTypes = (): boolean => Boolean((process.features as { typescript?: unknown }).typescript);

/** Whether the error may come from the limits of Node's type stripping, so that a real compiler could succeed. */
function isTypeStrippingFailure(file: string, error: unknown): boolean {
  if (!stripsTypes()) return false;
  if (TYPESCRIPT.test(file)) return !hasImportHook(file);
  const [heading = ''] = String((error as Error | undefined)?.stack).split(/^\s+at /m);
  return /\.[cm]?ts\b/.test(heading);
}

/** Whether the app runs with a TypeScript loader such as tsx. Only such a loader resolves `x.js` to `x.ts`. */
function hasImportHook(file: string): boolean {
  try {
    return TYPESCRIPT.test(import.meta.resolve(pathToFileURL(file.replace(/ts(x?)$/, 'js$1')).href));
  } catch {
    return false;
  }
}

/**
 * Creates a loader that compiles what Node cannot load. With `shareTypeScript` it offers each TypeScript file to
 * Node first, so that a module which the app has imported is not evaluated a second time.
 */
export async function createTypeScriptLoader(file: string, { shareTypeScript = false } = {}): Promise<Jiti> {
  const { createJiti } = await import('jiti');
  const compiler = createJiti(file, { interopDefault: false });

  // jiti throws on a tsconfig that it cannot read. The aliases are then read leniently instead.
  const getPathOptions = (importer: string): JitiOptions => {
    try {
      createJiti(importer, { tsconfigPaths: true, fsCache: false });
      return { tsconfigPaths: true, alias: compiler.options.alias };
    } catch {
      return { tsconfigPaths: false, alias: readTsconfigAliases(path.dirname(importer)) };
    }
  };

  const askNode = async (module: { filename: string; exports: unknown }): Promise<boolean> => {
    const { filename } = module;
    // The cache is Node's too, and Node would mistake jiti's unfinished entry for the loaded CommonJS module.
    const entry = compiler.cache[filename];
    delete compiler.cache[filename];
    const native = await importWithNode(filename);
    if ('exports' in native) {
      module.exports = native.exports;
      return true;
    }
    if (isMisspeltImport(native.error, filename, loader)) throw native.error;
    warnIfStarted(filename, native.error);
    if (entry) compiler.cache[filename] = entry;
    return false;
  };

  const loader: Jiti = createJiti(file, {
    ...getPathOptions(file),
    interopDefault: false,
    // Only `compiler` caches on disk, so that this `transform` is called for every file.
    fsCache: false,
    virtualModules: { [ASK_NODE]: askNode },
    transform(options) {
      // jiti reads the nearest tsconfig of each file next, and would throw at a bad one.
      Object.assign(loader.options, getPathOptions(options.filename ?? file));
      const code = compiler.transform(options);
      // jiti transforms JavaScript after Node failed on it for any reason. The prologue keeps it from running twice.
      return { code: options.async && (shareTypeScript || !options.ts) ? PROLOGUE + code : code };
    },
  });
  return loader;
}

/** Node throws the same error for importing a type and for a misspelt name. Once compiled, the misspelt one would silently be undefined. */
function isMisspeltImport(error: unknown, importer: string, loader: Jiti): boolean {
  const [, specifier, name] =
    /module '(\..*)' does not provide an export named '(\w+)'/.exec(getErrorMessage(error)) ?? [];
  const parentURL = pathToFileURL(importer);
  if (!specifier || !(error as Error).stack?.startsWith(`${parentURL.href}:`)) return false;
  const target = loader.esmResolve(specifier, { parentURL, try: true });
  if (!target || !TYPESCRIPT.test(target)) return false;
  return !new RegExp(`\\b${name}\\b|export\\s+(?:type\\s*)?\\*`).test(
    readFileSync(fileURLToPath(target), 'utf8'),
  );
}
