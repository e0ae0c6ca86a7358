import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from '../../lib/cli/program.js';
import { afterAllSpecs } from './root-hooks.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const folders = [];

afterAllSpecs(() => {
  for (const folder of folders.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
});

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
}

/** A temporary folder outside the checkout, with a space and an accent in its name. */
export function folderWith(files = {}, prefix = 'kvr café ') {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), prefix)));
  folders.push(folder);
  writeFiles(folder, files);
  return folder;
}

/** A folder in which the built package and its peers resolve. */
export function projectWith(files = {}) {
  const folder = folderWith({ 'package.json': '{ "type": "module" }', ...files });
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(ROOT, path.join(folder, 'node_modules/koa-versioned-routes'), 'junction');
  for (const name of ['koa', 'zod', '@types']) {
    fs.symlinkSync(
      path.join(ROOT, 'node_modules', name),
      path.join(folder, 'node_modules', name),
      'junction',
    );
  }
  return folder;
}

/** Runs the command in this process, as if from `cwd`. */
export async function cli(cwd, args, { colour = false, env = {} } = {}) {
  const result = { out: '', err: '' };
  const previous = process.cwd();
  process.chdir(cwd);
  try {
    const terminal = {
      out: (text) => (result.out += text),
      err: (text) => (result.err += text),
      colour,
      cwd,
      env,
    };
    const code = await run(typeof args === 'string' ? args.split(' ').filter(Boolean) : args, terminal);
    return { ...result, code };
  } finally {
    process.chdir(previous);
  }
}
