// Joins the modules that tsc wrote into a few files, since Node spends longer finding a module than running it.
import { readFileSync } from 'node:fs';
import path from 'node:path';

const MODULES = path.resolve('dist/modules');
const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));

// These folders of lib/ stay out of the main entry. Those of BASE load without Koa.
const APART = ['cli', 'openapi', 'testing', 'releases', 'payloads', 'usage'];
const BASE = ['paths', 'versions', 'errors', 'values'];

const nameOf = (file) => path.relative(MODULES, file).replaceAll(path.sep, '/');
const entries = Object.values(exports).flatMap((entry) => entry.default ?? []);

function chunkOf(file, { getModuleInfo }) {
  if (getModuleInfo(file).isEntry) return undefined;
  const [folder] = nameOf(file).split(/[/.]/);
  if (APART.includes(folder)) return `${folder}/${folder}`;
  return BASE.includes(folder) ? 'base' : 'draw';
}

/** Two kinds of file work only as files of their own. Each says why. */
const unjoined = {
  name: 'unjoined',
  buildStart() {
    const source = readFileSync(path.join(MODULES, 'controllers/vitest-import.mjs'));
    this.emitFile({ type: 'asset', fileName: 'vitest-import.mts', source });
  },
  resolveId(specifier, importer) {
    if (!specifier.endsWith('.cjs')) return null;
    const id = path.resolve(path.dirname(importer), specifier);
    this.emitFile({ type: 'asset', fileName: nameOf(id), source: readFileSync(id) });
    return { id, external: 'relative' };
  },
};

/** Jest has no `import()` in CommonJS, so a package is required. A user's file is still imported elsewhere. */
const commonJs = {
  name: 'common-js',
  renderDynamicImport: ({ targetModuleId }) => (targetModuleId ? null : { left: 'import(', right: ')' }),
  resolveImportMeta: (name) =>
    name === 'url' ? "require('node:url').pathToFileURL(__filename).href" : 'undefined',
};

const build = (files, extension, output) => ({
  input: Object.fromEntries(
    files
      .map((file) => path.posix.relative('dist', file))
      .map((name) => [name.slice(0, -3), path.join(MODULES, name)]),
  ),
  external: (specifier) => !specifier.startsWith('.') && !path.isAbsolute(specifier),
  treeshake: false,
  plugins: [unjoined],
  output: {
    dir: 'dist',
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `[name].${extension}`,
    manualChunks: chunkOf,
    generatedCode: 'es2015',
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    ...output,
  },
});

export default [
  build([...entries, ...Object.values(bin)], 'js', { format: 'es' }),
  build(entries, 'cjs', { format: 'cjs', esModule: true, dynamicImportInCjs: false, plugins: [commonJs] }),
];
