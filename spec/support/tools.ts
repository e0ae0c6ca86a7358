import path from 'node:path';
import { writeFiles } from './folder.js';
import { install, sh } from './install.js';

const TOOLS = [
  ['vitest@3', 'jest@30', 'ts-jest@29', '@types/jest@30', 'typescript@6.0'],
  ['@babel/preset-env@7', '@babel/preset-typescript@7'],
  ['esbuild', 'webpack@5', 'webpack-cli@6', 'pnpm@10'],
  ['zod@4'],
].flat();

let installed;
const root = () => (installed ??= install('commonjs', {}, { also: TOOLS }));

/** A project inside the one install that has the packed package, the test runners and the bundlers. */
export function projectWithTools(name, files) {
  const folder = path.join(root(), name);
  writeFiles(folder, files);
  return folder;
}

/** Runs one of that install's commands. */
export const tool = (cwd, name, ...args) => sh(cwd, path.join(root(), 'node_modules/.bin', name), ...args);
