import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { camelize, underscore } from 'inflected';
import { readText } from '../../errors/read-text.js';

type Naming = 'kebab' | 'snake' | 'dot' | 'pascal' | 'camel' | 'plain';

const NAMINGS: [Naming, RegExp][] = [
  ['kebab', /-controller\./],
  ['snake', /_controller\./],
  ['dot', /\.controller\./],
  ['pascal', /^[A-Z].*Controller\./],
  ['camel', /Controller\./],
];
const NPM = 'npm install --save-dev';
const INSTALLERS = [
  ['pnpm-lock.yaml', 'pnpm add --save-dev'],
  ['yarn.lock', 'yarn add --dev'],
  ['package-lock.json', NPM],
] as const;
const SKIPPED = /^(?:\..*|node_modules|dist|build|coverage)$/;

/** The files under a folder, apart from dependencies and build output. */
export function listFiles(folder: string): string[] {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries
    .filter(({ name }) => !SKIPPED.test(name))
    .flatMap((entry) => {
      const file = path.join(folder, entry.name);
      if (entry.isDirectory()) return listFiles(file);
      return entry.isFile() ? file : [];
    });
}

interface Manifest {
  type?: string;
  dependencies?: object;
  devDependencies?: object;
}

const hasDependency = ({ dependencies, devDependencies }: Manifest, name: string): boolean =>
  name in { ...dependencies, ...devDependencies };

/** Whether the project runs TypeScript in Jest, as CommonJS. */
const usesJestForTypeScript = (manifest: Manifest): boolean =>
  manifest.type !== 'module' &&
  hasDependency(manifest, 'jest') &&
  ['ts-jest', '@babel/preset-typescript', '@swc/jest'].some((name) => hasDependency(manifest, name));

/** A user's project, and the conventions that generated files should follow. */
export class Project {
  readonly root: string;
  /**
   * The extension of new files, such as `.ts`. They are ES modules, so in a CommonJS JavaScript project it is
   * `.mjs`.
   */
  readonly extension: string;
  /** Whether new files are TypeScript. */
  readonly typed: boolean;
  readonly esm: boolean;
  /** What a spec imports `describe` from. */
  readonly runner: string;
  readonly specFolder: string;
  readonly #manifest: Manifest;
  readonly #naming: Naming;
  readonly #specSuffix: string;

  constructor(
    readonly routesFile: string,
    readonly controllersFolder: string,
  ) {
    const folder = path.dirname(routesFile);
    const isSourceFolder =
      /^(?:config|src|app)$/.test(path.basename(folder)) && !existsSync(path.join(folder, 'package.json'));
    this.root = isSourceFolder ? path.dirname(folder) : folder;
    const extension = path.extname(routesFile);
    this.typed = extension.endsWith('ts');
    this.#manifest = readNearestManifest(this.root);
    this.esm = this.#manifest.type === 'module' || extension.startsWith('.m');
    this.extension = this.typed || this.esm ? extension : '.mjs';
    const jest = extension === '.ts' && usesJestForTypeScript(this.#manifest) ? '@jest/globals' : undefined;
    this.runner = ['mocha', 'vitest'].find((name) => this.dependsOn(name)) ?? jest ?? 'node:test';
    const specs = ['spec', 'test', 'tests'].find((name) => existsSync(path.join(this.root, name))) ?? 'spec';
    this.specFolder = path.join(this.root, specs);
    this.#specSuffix = detectSpecSuffix(this.specFolder);
    this.#naming = detectNaming(controllersFolder);
  }

  dependsOn(name: string): boolean {
    return hasDependency(this.#manifest, name);
  }

  /** For `admin/blog_posts` and `controller`, returns `admin/blog-posts-controller.ts` or this project's equivalent. */
  getFileName(name: string, kind: string): string {
    const words = underscore(path.posix.basename(name));
    const kebab = words.replaceAll('_', '-');
    const base = {
      kebab: `${kebab}-${kind}`,
      snake: `${words}_${kind}`,
      dot: `${kebab}.${kind}`,
      pascal: camelize(`${words}_${kind}`),
      camel: camelize(`${words}_${kind}`, false),
      plain: kebab,
    }[this.#naming];
    return path.join(path.posix.dirname(name), base + this.extension);
  }

  /** A spec's path mirrors that of its subject. */
  getSpecPath(file: string): string {
    const relative = path.relative(path.dirname(this.controllersFolder), file);
    const stem = relative.slice(0, -this.extension.length);
    return path.join(this.specFolder, stem + this.#specSuffix + this.extension);
  }
}

function detectSpecSuffix(specFolder: string): string {
  const inUse = /\.(?:spec|test)(?=\.\w+$)/m.exec(listFiles(specFolder).join('\n'))?.[0];
  return inUse ?? (path.basename(specFolder) === 'spec' ? '.spec' : '.test');
}

function detectNaming(controllersFolder: string): Naming {
  const names = listFiles(controllersFolder)
    .map((file) => path.basename(file))
    .filter((name) => /\.[cm]?[jt]s$/.test(name));
  if (names.length === 0) return 'kebab';
  const [naming] = NAMINGS.find(([, pattern]) => names.some((name) => pattern.test(name))) ?? [];
  return naming ?? 'plain';
}

/** The path from one file to another, starting with `./` or `../`. */
export function getRelativePath(from: string, to: string): string {
  const relative = path.relative(path.dirname(from), to).split(path.sep).join('/');
  return relative.startsWith('../') ? relative : `./${relative}`;
}

/** The specifier with which one file imports another. */
export function getImportPath(from: string, to: string): string {
  const relative = getRelativePath(from, to);
  // Jest does not take `x.js` to mean `x.ts`, and CommonJS needs no extension.
  if (to.endsWith('.ts') && usesJestForTypeScript(readNearestManifest(path.dirname(from))))
    return relative.slice(0, -3);
  return relative.replace(/\.([cm]?)ts$/, '.$1js');
}

/** The command that adds development dependencies, for the package manager of the nearest lockfile. */
export function getInstallCommand(folder: string): string {
  const [, command] = INSTALLERS.find(([lockfile]) => existsSync(path.join(folder, lockfile))) ?? [];
  return command ?? (path.dirname(folder) === folder ? NPM : getInstallCommand(path.dirname(folder)));
}

function readNearestManifest(folder: string): Manifest {
  const file = path.join(folder, 'package.json');
  if (existsSync(file)) return JSON.parse(readText(file).replace(/^\ufeff/, '')) as Manifest;
  return path.dirname(folder) === folder ? {} : readNearestManifest(path.dirname(folder));
}
