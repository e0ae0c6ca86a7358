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
export function filesUnder(folder: string): string[] {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries
    .filter(({ name }) => !SKIPPED.test(name))
    .flatMap((entry) => {
      const file = path.join(folder, entry.name);
      return entry.isDirectory() ? filesUnder(file) : entry.isFile() ? file : [];
    });
}

interface Manifest {
  type?: string;
  dependencies?: object;
  devDependencies?: object;
}

const lists = ({ dependencies, devDependencies }: Manifest, name: string): boolean =>
  name in { ...dependencies, ...devDependencies };

/** Whether the project runs TypeScript in Jest, as CommonJS. */
const jestCompiles = (manifest: Manifest): boolean =>
  manifest.type !== 'module' &&
  lists(manifest, 'jest') &&
  ['ts-jest', '@babel/preset-typescript', '@swc/jest'].some((name) => lists(manifest, name));

/** A user's project, and the habits that generated files should follow. */
export class Project {
  readonly root: string;
  /** Of new files, such as `.ts`. They are ES modules, so among CommonJS JavaScript it is `.mjs`. */
  readonly extension: string;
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
    const nested =
      /^(?:config|src|app)$/.test(path.basename(folder)) && !existsSync(path.join(folder, 'package.json'));
    this.root = nested ? path.dirname(folder) : folder;
    const extension = path.extname(routesFile);
    this.typed = extension.endsWith('ts');
    this.#manifest = manifestAbove(this.root);
    this.esm = this.#manifest.type === 'module' || extension.startsWith('.m');
    this.extension = this.typed || this.esm ? extension : '.mjs';
    const jest = extension === '.ts' && jestCompiles(this.#manifest) ? '@jest/globals' : undefined;
    this.runner = ['mocha', 'vitest'].find((name) => this.dependsOn(name)) ?? jest ?? 'node:test';
    const specs = ['spec', 'test', 'tests'].find((name) => existsSync(path.join(this.root, name))) ?? 'spec';
    this.specFolder = path.join(this.root, specs);
    this.#specSuffix =
      /\.(?:spec|test)(?=\.\w+$)/m.exec(filesUnder(this.specFolder).join('\n'))?.[0] ??
      (specs === 'spec' ? '.spec' : '.test');
    const names = filesUnder(controllersFolder)
      .map((file) => path.basename(file))
      .filter((name) => /\.[cm]?[jt]s$/.test(name));
    this.#naming =
      NAMINGS.find(([, pattern]) => names.some((name) => pattern.test(name)))?.[0] ??
      (names.length ? 'plain' : 'kebab');
  }

  dependsOn(name: string): boolean {
    return lists(this.#manifest, name);
  }

  /** `admin/blog_posts` and `controller` give `admin/blog-posts-controller.ts`, or whatever this project would call it. */
  fileName(name: string, kind: string): string {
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
  specFor(file: string): string {
    const relative = path.relative(path.dirname(this.controllersFolder), file);
    const stem = relative.slice(0, -this.extension.length);
    return path.join(this.specFolder, stem + this.#specSuffix + this.extension);
  }
}

/** The way from one file to another, starting with `./` or `../`. */
export function relativePath(from: string, to: string): string {
  const relative = path.relative(path.dirname(from), to).split(path.sep).join('/');
  return relative.startsWith('../') ? relative : `./${relative}`;
}

/** How one file imports another. */
export function importPath(from: string, to: string): string {
  const relative = relativePath(from, to);
  // Jest does not take `x.js` to mean `x.ts`, and CommonJS needs no extension.
  if (to.endsWith('.ts') && jestCompiles(manifestAbove(path.dirname(from)))) return relative.slice(0, -3);
  return relative.replace(/\.([cm]?)ts$/, '.$1js');
}

/** The command that adds development dependencies, by the nearest lockfile. */
export function installCommand(folder: string): string {
  const [, command] = INSTALLERS.find(([lockfile]) => existsSync(path.join(folder, lockfile))) ?? [];
  return command ?? (path.dirname(folder) === folder ? NPM : installCommand(path.dirname(folder)));
}

function manifestAbove(folder: string): Manifest {
  const file = path.join(folder, 'package.json');
  if (existsSync(file)) return JSON.parse(readText(file).replace(/^\ufeff/, '')) as Manifest;
  return path.dirname(folder) === folder ? {} : manifestAbove(path.dirname(folder));
}
