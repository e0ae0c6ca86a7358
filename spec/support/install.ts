import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { folderWith, ROOT } from './folder.js';

// What `npm test` sets would point a nested npm, or a nested tsx, back at this checkout.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|TSX_|NODE_OPTIONS|NODE_V8)/i.test(name),
  ),
);

/** Runs a program to its end, and gives its output or throws with it. */
export function sh(cwd, program, ...args) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, env, encoding: 'utf8' });
  if (status !== 0)
    throw new Error(`${program} ${args.join(' ')} failed: ${error ?? ''}\n${stdout}\n${stderr}`);
  return stdout;
}

let packed;

/** The package as `npm pack` makes it. It is packed from a copy, since packing rebuilds `dist`. */
export function tarball() {
  if (packed) return packed;
  const copy = folderWith({}, 'kvr-pack-');
  for (const name of fs
    .readdirSync(ROOT)
    .filter((each) => !/^(\.git|node_modules|dist|coverage)$/.test(each))) {
    fs.cpSync(path.join(ROOT, name), path.join(copy, name), {
      recursive: true,
      filter: (file) => path.basename(file) !== '.data',
    });
  }
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'), 'junction');
  sh(copy, 'npm', 'pack');
  return (packed = path.join(
    copy,
    fs.readdirSync(copy).find((name) => name.endsWith('.tgz')),
  ));
}

/** A new app outside the checkout, with the package really installed. */
export function install(type, files, { from = tarball(), also = [] } = {}) {
  const app = folderWith({ 'package.json': JSON.stringify({ name: 'app', private: true, type }), ...files });
  sh(
    app,
    'npm',
    'install',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    from,
    'koa',
    '@types/node@20',
    ...also,
  );
  return app;
}
