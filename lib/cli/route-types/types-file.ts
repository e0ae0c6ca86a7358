import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { readText } from '../../errors/read-text.js';
import { shortPath } from '../../errors/source-location.js';
import { getErrorMessage } from '../../errors/wording.js';
import { exists } from '../generators/scaffold.js';
import { bootsIn, evaluateRoutes, type RoutesFile } from '../routes-file.js';
import { paint, type Terminal } from '../terminal.js';
import { linkShapes } from './link-shapes.js';
import { isGenerated, meaningOf, namesText, sectionsIn, typesText } from './types-text.js';

export const typesFileOf = (routesFile: string): string =>
  path.join(path.dirname(routesFile), 'route-types.d.ts');

/** The text of the file, if the command wrote it. */
function generatedText(file: string): string | undefined {
  const text = statSync(file, { throwIfNoEntry: false })?.isFile() ? readFileSync(file, 'utf8') : '';
  return isGenerated(text) ? text : undefined;
}

/** What the file should hold, or nothing if it means that already. Other routes files of the folder keep their parts. */
async function update({ file, importFile }: RoutesFile, exports?: unknown): Promise<string | undefined> {
  const engines = [];
  for (const boot of bootsIn(exports ?? (await importFile(file)))) {
    // Only the controllers tell which of a resource's routes exist. A project may have none yet.
    const { engine } = await boot.load(importFile).catch((error: Error) => {
      if ((error.cause as NodeJS.ErrnoException | undefined)?.syscall !== 'realpath') throw error;
      return { engine: boot.draft };
    });
    engines.push(engine);
  }
  const before = generatedText(typesFileOf(file));
  const kept = [...(sectionsIn(before ?? '') ?? [])].filter(([name]) =>
    existsSync(path.join(path.dirname(file), name)),
  );
  const text = typesText(new Map(kept).set(path.basename(file), namesText(linkShapes(engines))));
  return before !== undefined && meaningOf(before) === meaningOf(text) ? undefined : text;
}

/** Writes the file, unless it is fresh. */
export async function writeTypes(routes: RoutesFile, terminal: Terminal): Promise<void> {
  const file = typesFileOf(routes.file);
  const isNew = !exists(file);
  if (!isNew && generatedText(file) === undefined)
    throw new Error(
      `${shortPath(file)} was not written by this command, so it was left as it is. Rename it, and run this again.`,
    );
  const rival = ['.ts', '.tsx'].map((ending) => file.replace(/\.d\.ts$/, ending)).find(exists);
  if (rival)
    throw new Error(
      `TypeScript would read ${shortPath(rival)} in place of ${shortPath(file)}. Rename it, and run this again.`,
    );
  const text = await update(routes);
  if (text === undefined) return terminal.out(`${shortPath(file)} is up to date.\n`);
  writeFileSync(file, text);
  terminal.out(
    `${paint(terminal, isNew ? 'green' : 'yellow', isNew ? 'create' : 'update')}  ${shortPath(file)}\n`,
  );
}

/** A warning, if there is a generated file and the routes have moved on. */
export async function staleTypes(routes: RoutesFile, given: string | undefined): Promise<string[]> {
  const file = typesFileOf(routes.file);
  if (generatedText(file) === undefined || (await update(routes)) === undefined) return [];
  const flag = given === undefined ? '' : ' with the same --file';
  return [`${shortPath(file)} is stale: the routes have changed. Run "koa-versioned-routes types"${flag}.`];
}

/** After a generator has written its files, brings a generated file up to date. */
export async function refreshTypes(routes: RoutesFile, terminal: Terminal): Promise<void> {
  const file = typesFileOf(routes.file);
  if (generatedText(file) === undefined) return;
  try {
    const text = await update(routes, await evaluateRoutes(routes.file, readText(routes.file)));
    if (text === undefined) return;
    writeFileSync(file, text);
    terminal.out(`${paint(terminal, 'yellow', 'update')}  ${shortPath(file)}\n`);
  } catch (error) {
    terminal.err(
      `Warning: ${shortPath(file)} was left as it is. ${getErrorMessage(error)}\nMend that, and run "koa-versioned-routes types".\n`,
    );
  }
}
