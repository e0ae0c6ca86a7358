import { Option, type Command } from 'commander';
import { controllerKey } from '../../controllers/loading/controller-files.js';
import type { Engine } from '../../route-set/engine.js';
import { nameOnce, type RouteRow } from '../../table/rows.js';
import { formatMatrix, matrixOf } from '../matrix.js';
import { loadRoutes, tryControllers, type FileOptions } from '../routes-file.js';
import { formatFields, formatJson, formatTable, type Column, type Session } from '../terminal.js';

interface Options extends FileOptions {
  apiVersion?: string;
  api?: string;
  grep?: string;
  controller?: string;
  expanded?: boolean;
  matrix?: boolean;
  json?: boolean;
}

export function routesCommand(command: Command, session: Session): void {
  command
    .description('print the route table')
    .option('-a, --api-version <version>', 'show what one version serves, and which controller answers')
    .option('--api <namespace>', 'show one API')
    .option('-g, --grep <pattern>', 'show routes whose name, verb, path or action matches')
    .option('-c, --controller <name>', "show one controller's routes")
    .option('-E, --expanded', 'show each route in full, with the line that declared it')
    .addOption(
      new Option('--matrix', 'show routes down and versions across, with whose code answers').conflicts([
        'apiVersion',
        'expanded',
      ]),
    )
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes routes -a 2 -g users')
    .action(async (options: Options) => {
      const routes = await loadRoutes(session, options);
      const needsControllers = options.apiVersion !== undefined || options.matrix;
      const engine = needsControllers ? await tryControllers(routes, session) : routes.draft;
      if (options.matrix) return printMatrix(engine, options, session);
      const all = engine.rows({ version: options.apiVersion, api: options.api });
      const matching = all.filter(rowFilter(options));
      const rows = nameOnce(matching);
      if (options.json) session.out(formatJson(rows));
      else if (rows.length && options.expanded)
        session.out(matching.map((row) => formatFields(session, fieldsOf(row))).join('\n'));
      else if (rows.length) session.out(formatTable(session, COLUMNS, rows.map(cellsOf)));
      else
        session.out(
          all.length
            ? `No routes match. Leave out -g and -c to see all ${all.length}.\n`
            : 'No routes are declared.\n',
        );
    });
}

function printMatrix(engine: Engine, options: Options, session: Session): void {
  const apis = [...new Set(engine.getTables({ api: options.api }).map(({ api }) => api))];
  const matrices = apis
    .map((api) => ({ api, rows: matrixOf(engine, api, rowFilter(options)) }))
    .filter(({ rows }) => rows.length > 0);
  if (options.json) session.out(formatJson(matrices.flatMap(({ rows }) => rows)));
  else
    session.out(
      matrices.map(({ api, rows }) => formatMatrix(session, api, rows)).join('\n') || 'No routes match.\n',
    );
}

const listed = (values: object): string =>
  Object.entries(values)
    .map(([name, value]) => `${name}: ${String(value)}`)
    .join(', ');

const fieldsOf = (row: RouteRow): Record<string, string | null> => ({
  Prefix: row.name || null,
  Verb: row.verb || 'ANY',
  'URI Pattern': row.path,
  Version: versionCell(row) || null,
  'Controller#Action': row.to,
  Constraints: listed(row.constraints) || null,
  Defaults: listed(row.defaults) || null,
  Middleware: row.middleware.join(', ') || null,
  Deprecated: row.deprecated,
  Sunset: row.sunset,
  Brownouts: row.brownouts?.join(', ') ?? null,
  Source: row.source,
});

const COLUMNS: Column[] = [
  { title: 'Prefix', right: true, style: () => 'dim' },
  { title: 'Verb', style: (verb) => (verb === 'GET' ? 'green' : verb === 'DELETE' ? 'red' : 'yellow') },
  { title: 'URI Pattern' },
  { title: 'Version', style: () => 'cyan' },
  { title: 'Controller#Action' },
];

function cellsOf(row: RouteRow): string[] {
  const requirements = listed({ ...row.defaults, ...row.constraints });
  return [
    row.name,
    row.verb,
    row.path,
    versionCell(row),
    requirements ? `${row.to} {${requirements}}` : row.to,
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
