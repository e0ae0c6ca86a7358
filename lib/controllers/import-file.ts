import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Jiti } from 'jiti';

export type ImportFile = (file: string) => Promise<unknown>;

let fallback: Jiti | undefined;

/** Imports a file with the app's own loader, and compiles TypeScript only when the app has none. */
export const importFile: ImportFile = async (file) => {
  try {
    return (await import(pathToFileURL(file).href)) as unknown;
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code !== 'ERR_UNKNOWN_FILE_EXTENSION') throw error;
  }
  const require = createRequire(file);
  // ts-node hooks `require` alone, and the controller must share the app's modules.
  if (require.extensions['.ts']) return require(file) as unknown;
  return (fallback ??= await typeScriptLoader(file)).import(file);
};

export async function typeScriptLoader(file: string): Promise<Jiti> {
  const { createJiti } = await import('jiti');
  return createJiti(file, { tsconfigPaths: true, interopDefault: false });
}
