import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { RoutesError, shortPath } from '../../errors/source-location.js';
import { formatList, getErrorMessage, show } from '../../errors/wording.js';
import { controllerKey, listControllerFiles } from './controller-files.js';
import type { ImportFile } from './import-file.js';

/** A folder of controllers, or a map such as `{ 'api/v1/users': UsersController }`. */
export type Controllers = string | URL | Readonly<Record<string, object>>;

export interface LoadedController {
  /** A class, or an object of functions. */
  readonly value: object;
  readonly file: string | undefined;
  /** The exports that it was found among. */
  readonly module?: object;
}

export interface ControllerLibrary {
  /** Where they come from, for messages. */
  readonly origin: string;
  /** Every file or key that there is, loaded or not. */
  readonly names: readonly string[];
  readonly loaded: ReadonlyMap<string, LoadedController>;
  get(name: string): LoadedController | undefined;
}

/** Loads those of the wanted controllers that exist. Other files in the folder are never run. */
export async function loadControllers(
  source: Controllers | undefined,
  wanted: Iterable<string>,
  importFile: ImportFile,
): Promise<ControllerLibrary> {
  const folder = toFolder(source);
  const map = folder === undefined ? ((source ?? {}) as Record<string, object>) : {};
  const available = new Map<string, string[]>();
  const names =
    folder === undefined
      ? Object.keys(map).map((name): [string, string] => [name, name])
      : listFolder(folder);
  for (const [name, place] of names)
    available.set(controllerKey(name), [...(available.get(controllerKey(name)) ?? []), place]);

  // A controller may import the file that started the boot, which has to finish first.
  if (folder !== undefined) await Promise.resolve();
  const loaded = new Map<string, LoadedController>();
  for (const name of wanted) {
    const [place, twin] = available.get(controllerKey(name)) ?? [];
    if (place === undefined) continue;
    if (twin !== undefined) {
      throw new RoutesError(
        `Both ${shortPath(place)} and ${shortPath(twin)} are the controller ${name}. Remove or rename one.`,
      );
    }
    const file = folder === undefined ? undefined : place;
    const exported =
      file === undefined
        ? map[place]
        : await importFile(file).catch((cause: unknown) => {
            throw new RoutesError(
              `The controller ${shortPath(file)} does not load: ${getErrorMessage(cause)}`,
              {
                cause,
              },
            );
          });
    loaded.set(name, { value: controllerIn(exported, shortPath(place)), file, module: exported as object });
  }
  const origin =
    folder !== undefined
      ? `in ${shortPath(folder)}`
      : source
        ? 'in the controllers map'
        : 'but draw() was given no "controllers" option';
  return { origin, names: names.map(([name]) => name), loaded, get: (name) => loaded.get(name) };
}

/** Gives nothing for a map. */
export function toFolder(source: Controllers | undefined): string | undefined {
  if (typeof source !== 'string' && !(source instanceof URL)) return undefined;
  return path.resolve(source instanceof URL || source.startsWith('file:') ? fileURLToPath(source) : source);
}

function listFolder(folder: string): [string, string][] {
  try {
    return listControllerFiles(folder);
  } catch (cause) {
    const advice = 'Point "controllers" at a folder, as in new URL(\'./controllers\', import.meta.url).';
    throw new RoutesError(
      `The controllers folder ${folder} cannot be read (${getErrorMessage(cause)}). ${advice}`,
      { cause },
    );
  }
}

/** A module's default export, or else its one controller class, or else the module itself. */
function controllerIn(exported: unknown, place: string): object {
  if (typeof exported === 'function') {
    if (exported.prototype) return exported;
  } else if (typeof exported === 'object' && exported !== null) {
    const members = exported as Record<string, unknown>;
    // A CommonJS build of an ES module has its exports one `default` further down.
    if (members.default !== undefined && members.default !== exported)
      return controllerIn(members.default, place);
    const functions = Object.keys(members).filter((name) => typeof members[name] === 'function');
    const suffixed = Object.keys(members).filter((name) => /^[A-Z]\w*Controller$/.test(name));
    const classes = suffixed.length || functions.some((name) => /^[a-z]/.test(name)) ? suffixed : functions;
    if (classes.length > 1)
      throw new RoutesError(
        `The controller ${place} exports ${formatList(classes, 'and')}. Make one the default export.`,
      );
    return classes.length ? controllerIn(members[classes[0]!], place) : exported;
  }
  throw new RoutesError(
    `The controller ${place} is ${show(exported)}. Export a class, or an object of functions.`,
  );
}
