// A loader that compiles a module to CommonJS writes the value of `import.meta.url`, `dirname` and `filename` into its
// code. That value depends on the folder of the checkout, so a fingerprint must not.
import { readFileSync } from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Node } from '@babel/types';

/** The variable that esbuild puts in the place of `import.meta`. */
const ESBUILD_VARIABLE = /^(?:define_)?import_meta(?:_default)?\d*$/;

/** Such as `url`, if a node is that property of `import.meta`, as it was written or as it was compiled. */
export function findImportMetaProperty(node: Node): string | undefined {
  if (node.type === 'StringLiteral') return findInlinedProperty(node.value);
  if (node.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier')
    return undefined;
  const { object } = node;
  const isImportMeta =
    object.type === 'MetaProperty'
      ? object.meta.name === 'import'
      : object.type === 'Identifier' && ESBUILD_VARIABLE.test(object.name);
  return isImportMeta ? node.property.name : undefined;
}

/** A string such as `/app` may be the app's own, so it counts only if a loaded module there uses that property. */
function findInlinedProperty(text: string): string | undefined {
  const isUrl = text.startsWith('file:///');
  if (!isUrl && !path.isAbsolute(text)) return undefined;
  const loaded = Object.keys(Module.createRequire(process.execPath).cache).map((file) => path.resolve(file));
  try {
    const target = path.resolve(isUrl ? fileURLToPath(text) : text);
    if (loaded.includes(target)) return findUse(isUrl ? 'url' : 'filename', [target]);
    return findUse('dirname', isUrl ? [] : loaded.filter((file) => path.dirname(file) === target));
  } catch {
    // The URL names no path, or the module has no file.
    return undefined;
  }
}

const findUse = (property: string, files: readonly string[]): string | undefined =>
  files.some((file) => readFileSync(file, 'utf8').includes(`import.meta.${property}`)) ? property : undefined;
