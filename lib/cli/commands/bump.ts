import { Option, type Command } from 'commander';
import { shortenPath } from '../../errors/source-location.js';
import { compareVersions, toVersion } from '../../versions/version.js';
import { addVersion } from '../generators/add-version.js';
import { copyVersionFiles } from '../generators/copy-version.js';
import { getNextVersion } from '../generators/next-version.js';
import { applyScaffold, exists } from '../generators/scaffold.js';
import { generateSubclasses } from '../generators/subclasses.js';
import { openWorkspace, type GeneratorOptions } from '../generators/workspace.js';
import { refreshTypes } from '../route-types/types-file.js';
import type { Session } from '../terminal.js';

interface BumpOptions extends GeneratorOptions {
  controllers?: boolean;
  copy?: boolean;
}

export function defineBumpCommand(command: Command, session: Session): void {
  command
    .description('add the next version to the routes file')
    .argument('[version]', 'defaults to one more than the newest, in its last part')
    .option('--controllers', "add subclasses of the previous version's controllers")
    .addOption(
      new Option(
        '--copy',
        "add copies of the previous version's controllers, presenters and specs",
      ).conflicts('controllers'),
    )
    .option('--api <namespace>', 'the API, when there are several')
    .option('--dry-run', 'show what would be written')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes bump --controllers')
    .action((version: string | undefined, options: BumpOptions) => bump(session, version, options));
}

async function bump(session: Session, requested: string | undefined, options: BumpOptions): Promise<void> {
  const workspace = await openWorkspace(session, options);
  const { engine, api } = workspace;
  const newest = api.versions.plain.at(-1);
  if (!newest) throw new Error('There is no numbered or dated version to follow. Declare one first.');
  const next = requested === undefined ? getNextVersion(newest) : toVersion(requested);
  if (!next.plain || compareVersions(next, newest) <= 0)
    throw new Error(`Version ${next.label} does not follow ${newest.label}. Name a later ${newest.kind}.`);

  const addsControllers = Boolean(options.controllers ?? options.copy);
  if (addsControllers && !workspace.hasControllersFolder)
    throw new Error('--controllers and --copy need the controllers in a folder. Run bump without them.');
  const previous = engine.getTable({ api: api.name, version: newest });
  const inherits = addsControllers || api.options.cascade === false;
  const { edit, notes: editNotes } = await addVersion(workspace, previous, next, inherits);

  let files = new Map<string, string | Buffer>();
  if (options.controllers) files = await generateSubclasses(workspace, newest, next);
  else if (options.copy) files = copyVersionFiles(workspace, previous, next);
  const kept = [...files.keys()].filter(exists);
  for (const file of kept) files.delete(file);

  const notes = [...kept.map((file) => `${shortenPath(file)} already exists, and was kept.`), ...editNotes];
  if (addsControllers && files.size + kept.length === 0)
    notes.push(
      `Version ${newest.label} has no controllers in a version's folder, so there were none to carry forward.`,
    );
  if (edit) notes.push(`Version ${next.label} serves all that ${newest.label} does.`);
  applyScaffold({ files, edit, notes }, session, options.dryRun);
  if (!options.dryRun) await refreshTypes(workspace.routes, session);
}
