import { readFileSync } from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Jiti, JitiOptions } from 'jiti';
import { getErrorMessage } from '../../errors/wording.js';
import { getErrorCode, nativeImport, TYPESCRIPT, warnIfStarted } from './native-import.js';
import { runnerImport } from './runner-import.js';
import { tsconfigAliases } from './tsconfig-aliases.js';

export type ImportFile = (file: string) => Promise<unknown>;

const ASK_NODE = 'koa-versioned-routes:ask-node';
// On one line, so that the lines of a stack trace stay right.
const PROLOGUE = `'use strict'; if (await (await jitiImport('${ASK_NODE}'))(module)) return; `;

let fallback: Promise<Jiti> | undefined;

/** Imports a file with the app's own loader, and compiles TypeScript only when the app has none. */
export const importFile: ImportFile = async (file) => {
  const inRunner = runnerImport(file);
  if (inRunner) return inRunner;
  const native = await nativeImport(file);
  if ('exports' in native) return native.exports;
  const { error } = native;
  if (getErrorCode(error) !== 'ERR_UNKNOWN_FILE_EXTENSION' && !strippingFellShort(file, error)) throw error;
  const requireHere = Module.createRequire(file);
  // ts-node hooks `require` alone, and the controller must share the app's modules.
  if (requireHere.extensions['.ts']) {
    warnIfStarted(file, error);
    return requireHere(file) as unknown;
  }
  return (await (fallback ??= typeScriptLoader(file, { shareTypeScript: stripsTypes() }))).import(file);
};

const stripsTypes = (): boolean => Boolean((process.features as { typescript?: unknown }).typescript);

function strippingFellShort(file: string, error: unknown): boolean {
  if (!stripsTypes()) return false;
  if (TYPESCRIPT.test(file)) return !hasImportHook(file);
  const [heading = ''] = String((error as Error | undefined)?.stack).split(/^\s+at /m);
  return /\.[cm]?ts\b/.test(heading);
}

/** Only a TypeScript loader takes `x.js` to mean `x.ts`. */
function hasImportHook(file: string): boolean {
  try {
    return TYPESCRIPT.test(import.meta.resolve(pathToFileURL(file.replace(/ts(x?)$/, 'js$1')).href));
  } catch {
    return false;
  }
}

/**
 * A loader that compiles what Node cannot load. With `shareTypeScript` it offers each TypeScript file to
 * Node first, so that a module which the app has imported is not made a second time.
 */
export async function typeScriptLoader(file: string, { shareTypeScript = false } = {}): Promise<Jiti> {
  const { createJiti } = await import('jiti');
  const compiler = createJiti(file, { interopDefault: false });

  const pathsFor = (importer: string): JitiOptions => {
    try {
      createJiti(importer, { tsconfigPaths: true, fsCache: false });
      return { tsconfigPaths: true, alias: compiler.options.alias };
    } catch {
      return { tsconfigPaths: false, alias: tsconfigAliases(path.dirname(importer)) };
    }
  };

  const askNode = async (module: { filename: string; exports: unknown }): Promise<boolean> => {
    const { filename } = module;
    // Node would take jiti's unfinished entry for a CommonJS file's own.
    const entry = compiler.cache[filename];
    delete compiler.cache[filename];
    const native = await nativeImport(filename);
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
    ...pathsFor(file),
    interopDefault: false,
    // The compiler keeps the cache, so that `transform` sees every file.
    fsCache: false,
    virtualModules: { [ASK_NODE]: askNode },
    transform(options) {
      // jiti reads the nearest tsconfig of each file next, and would throw at a bad one.
      Object.assign(loader.options, pathsFor(options.filename ?? file));
      const code = compiler.transform(options);
      // JavaScript comes here after Node failed at it, whatever the cause, and must not run twice.
      return { code: options.async && (shareTypeScript || !options.ts) ? PROLOGUE + code : code };
    },
  });
  return loader;
}

/** Node refuses a type's name and a misspelt one alike. Compiled, the second would quietly be undefined. */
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
