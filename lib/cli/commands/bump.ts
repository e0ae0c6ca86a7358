import { Option, type Command } from 'commander';
import { shortPath } from '../../errors/source-location.js';
import type { Engine } from '../../route-set/engine.js';
import type { VersionTable } from '../../table/tables.js';
import { compareVersions, toVersion, type ParsedVersion } from '../../versions/version.js';
import { inRange } from '../../versions/version-range.js';
import { copies, subclasses } from '../generators/carry-forward.js';
import { editRoutes } from '../generators/edit-routes.js';
import { nextVersion, versionLiteral } from '../generators/next-version.js';
import { carryOut, exists, literal, type Scaffold } from '../generators/scaffold.js';
import { openWorkspace, type GeneratorOptions, type Workspace } from '../generators/workspace.js';
import { refreshTypes } from '../route-types/types-file.js';
import type { Session } from '../terminal.js';

interface Options extends GeneratorOptions {
  controllers?: boolean;
  copy?: boolean;
}

export function bumpCommand(command: Command, session: Session): void {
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
    .action(async (given: string | undefined, options: Options) => {
      const workspace = await openWorkspace(session, options);
      const { engine, api } = workspace;
      const newest = api.versions.plain.at(-1);
      if (!newest) throw new Error('There is no numbered or dated version to follow. Declare one first.');
      const next = given === undefined ? nextVersion(newest) : toVersion(given);
      if (!next.plain || compareVersions(next, newest) <= 0)
        throw new Error(
          `Version ${next.label} does not follow ${newest.label}. Name a later ${newest.kind}.`,
        );

      const takesOver = Boolean(options.controllers ?? options.copy);
      if (takesOver && !workspace.inFolder)
        throw new Error('--controllers and --copy need the controllers in a folder. Run bump without them.');
      const previous = engine.getTable({ api: api.name, version: newest });
      const edited = await addVersion(workspace, previous, next, takesOver || api.options.cascade === false);
      const files = options.controllers
        ? await subclasses(workspace, newest, next)
        : options.copy
          ? copies(workspace, previous, next)
          : new Map<string, string>();
      const kept = [...files.keys()].filter(exists);
      for (const file of kept) files.delete(file);
      const notes = [
        ...kept.map((file) => `${shortPath(file)} already exists, and was kept.`),
        ...edited.notes,
      ];
      if (takesOver && files.size + kept.length === 0)
        notes.push(
          `Version ${newest.label} has no controllers in a version's folder, so there were none to carry forward.`,
        );
      carryOut(
        {
          files,
          edit: edited.edit,
          notes: edited.edit
            ? [...notes, `Version ${next.label} serves all that ${newest.label} does.`]
            : notes,
        },
        session,
        options.dryRun,
      );
      if (!options.dryRun) await refreshTypes(workspace.routes, session);
    });
}

function addVersion(
  { engine, project, api }: Workspace,
  previous: VersionTable,
  next: ParsedVersion,
  inherits: boolean,
): Promise<Pick<Scaffold, 'edit' | 'notes'>> {
  // Every version back to the oldest that still gives a route, since one in between may have removed some.
  const lineage = api.versions
    .lineage(previous.version)
    .filter((version) => api.listRoutes(version).length > 0);
  const oldest = lineage.findLastIndex((version) =>
    previous.routes.some(({ route }) => route.version === version),
  );
  const sources = inherits ? lineage.slice(0, oldest + 1) : [];
  const code = (caches: readonly string[], reference: (name: string) => string): string => {
    const from = caches.length > 1 ? `[${caches.map(literal).join(', ')}]` : literal(caches[0] ?? '');
    return `${reference('version')}(${versionLiteral(next)}${caches.length ? `, () => {\n  ${reference('inherit')}({ from: ${from} });\n}` : ''});`;
  };
  const wraps = sources
    .map(
      ({ label, module }) =>
        `\nPut the whole block of version ${label} in cache({ as: '${module}' }, block).`,
    )
    .join('');

  return editRoutes({
    file: project.routesFile,
    api,
    make(editor, find) {
      const call = find(previous.version);
      const caches = sources.map((version) => editor.cacheBlock(find(version), version.module));
      editor.addAfter(
        call,
        code(caches, (name) => editor.reference(call, name)),
      );
    },
    verify(after) {
      const same = api.versions.plain.every((version) => served(after, version) === served(engine, version));
      const both = [previous.version, next];
      return same && served(after, next, both) === served(engine, previous.version, both)
        ? undefined
        : 'the versions would not serve the same routes as before';
    },
    byHand: `Add this beside version ${previous.version.label}:\n\n${code(
      sources.map(({ module }) => module),
      String,
    ).replace(/^/gm, '  ')}${wraps && `\n${wraps}`}`,
  });

  /** What a version serves, leaving out routes whose range lacks one of `within`. */
  function served(routes: Engine, version: ParsedVersion, within: readonly ParsedVersion[] = []): string {
    return routes
      .getTable({ api: api.name, version })
      .routes.filter(
        ({ route, removed }) =>
          !removed && route.around.ranges.every((range) => within.every((each) => inRange(each, range))),
      )
      .map(({ route, verbs, handling }) =>
        [verbs, route.path, ...route.restrictions, ...handling.middleware]
          .map(String)
          .join(' ')
          .replace(/\s+/g, ' '),
      )
      .sort()
      .join('\n');
  }
}
