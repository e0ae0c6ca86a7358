import type { Command } from 'commander';
import { controllerKey } from '../../controllers/controller-files.js';
import { nameOnce, type RouteRow } from '../../table/rows.js';
import { loadRoutes, tryControllers, type FileOptions } from '../routes-file.js';
import { formatJson, formatTable, type Column, type Session } from '../terminal.js';

interface Options extends FileOptions {
  apiVersion?: string;
  api?: string;
  grep?: string;
  controller?: string;
  json?: boolean;
}

export function routesCommand(command: Command, session: Session): void {
  command
    .description('print the route table')
    .option('-a, --api-version <version>', 'show what one version serves, and which controller answers')
    .option('--api <namespace>', 'show one API')
    .option('-g, --grep <pattern>', 'show routes whose name, verb, path or action matches')
    .option('-c, --controller <name>', "show one controller's routes")
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes routes -a 2 -g users')
    .action(async (options: Options) => {
      const { engine } = await loadRoutes(session, options);
      if (options.apiVersion !== undefined) await tryControllers(engine, session);
      const all = engine.rows({ version: options.apiVersion, api: options.api });
      const rows = nameOnce(all.filter(rowFilter(options)));
      if (options.json) session.out(formatJson(rows));
      else if (rows.length) session.out(formatTable(session, COLUMNS, rows.map(cellsOf)));
      else
        session.out(
          all.length
            ? `No routes match. Leave out -g and -c to see all ${all.length}.\n`
            : 'No routes are declared.\n',
        );
    });
}

const COLUMNS: Column[] = [
  { title: 'Prefix', right: true, style: () => 'dim' },
  { title: 'Verb', style: (verb) => (verb === 'GET' ? 'green' : verb === 'DELETE' ? 'red' : 'yellow') },
  { title: 'URI Pattern' },
  { title: 'Version', style: () => 'cyan' },
  { title: 'Controller#Action' },
];

function cellsOf(row: RouteRow): string[] {
  const requirements = Object.entries({ ...row.defaults, ...row.constraints }).map(
    ([name, value]) => `${name}: ${String(value)}`,
  );
  return [
    row.name,
    row.verb,
    row.path,
    versionCell(row),
    requirements.length ? `${row.to} {${requirements.join(', ')}}` : row.to,
  ];
}

function versionCell({ version, api, range }: RouteRow): string {
  if (version === null) return api === null ? '' : (range ?? 'all');
  return range ? `${version} (${range})` : version;
}

function rowFilter({ grep, controller }: Options): (row: RouteRow) => boolean {
  const pattern = grep === undefined ? undefined : toPattern(grep);
  const wanted = controller === undefined ? undefined : `/${controllerKey(controller.replaceAll('::', '/'))}`;
  const greps = (text: string): boolean => text.includes(grep ?? '') || pattern?.test(text) === true;
  return (row) =>
    [row.name, row.verb, row.path, row.to].some(greps) &&
    (wanted === undefined ||
      (row.controller !== null && `/${controllerKey(row.controller)}/`.includes(`${wanted}/`)));
}

function toPattern(text: string): RegExp | undefined {
  try {
    return new RegExp(text, 'i');
  } catch {
    // Text such as "users(" is still searched for as it stands.
    return undefined;
  }
}
