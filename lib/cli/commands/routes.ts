import { Option, type Command } from 'commander';
import { toControllerKey } from '../../controllers/loading/controller-files.js';
import type { Engine } from '../../route-set/engine.js';
import { blankRepeatedNames, type RouteRow } from '../../table/rows.js';
import { formatMatrix, buildMatrix } from '../matrix.js';
import { loadRoutes, tryLoadControllers, type FileOptions } from '../routes-file.js';
import { formatFields, formatJson, formatTable, type Column, type Session, type Style } from '../terminal.js';

interface RoutesOptions extends FileOptions {
  apiVersion?: string;
  api?: string;
  grep?: string;
  controller?: string;
  expanded?: boolean;
  matrix?: boolean;
  json?: boolean;
}

export function defineRoutesCommand(command: Command, session: Session): void {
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
    .action(async (options: RoutesOptions) => {
      const routes = await loadRoutes(session, options);
      const needsControllers = options.apiVersion !== undefined || options.matrix;
      const engine = needsControllers ? await tryLoadControllers(routes, session) : routes.draft;
      if (options.matrix) printMatrix(engine, options, session);
      else printRoutes(engine, options, session);
    });
}

function printRoutes(engine: Engine, options: RoutesOptions, session: Session): void {
  const all = engine.rows({ version: options.apiVersion, api: options.api });
  const matching = all.filter(buildRowFilter(options));
  const rows = blankRepeatedNames(matching);
  if (options.json) return session.out(formatJson(rows));
  if (all.length === 0) return session.out('No routes are declared.\n');
  if (rows.length === 0)
    return session.out(`No routes match. Leave out -g and -c to see all ${all.length}.\n`);
  if (options.expanded)
    return session.out(matching.map((row) => formatFields(session, toFields(row))).join('\n'));
  session.out(formatTable(session, COLUMNS, rows.map(toCells)));
}

function printMatrix(engine: Engine, options: RoutesOptions, session: Session): void {
  const apis = [...new Set(engine.getTables({ api: options.api }).map(({ api }) => api))];
  const matrices = apis
    .map((api) => ({ api, rows: buildMatrix(engine, api, buildRowFilter(options)) }))
    .filter(({ rows }) => rows.length > 0);
  if (options.json) session.out(formatJson(matrices.flatMap(({ rows }) => rows)));
  else
    session.out(
      matrices.map(({ api, rows }) => formatMatrix(session, api, rows)).join('\n') || 'No routes match.\n',
    );
}

const formatPairs = (values: object): string =>
  Object.entries(values)
    .map(([name, value]) => `${name}: ${String(value)}`)
    .join(', ');

const toFields = (row: RouteRow): Record<string, string | null> => ({
  Prefix: row.name || null,
  Verb: row.verb || 'ANY',
  'URI Pattern': row.path,
  Version: formatVersion(row) || null,
  'Controller#Action': row.to,
  Constraints: formatPairs(row.constraints) || null,
  Defaults: formatPairs(row.defaults) || null,
  Middleware: row.middleware.join(', ') || null,
  Deprecated: row.deprecated,
  Sunset: row.sunset,
  Brownouts: row.brownouts?.join(', ') ?? null,
  Source: row.source,
});

function getVerbStyle(verb: string): Style {
  if (verb === 'GET') return 'green';
  return verb === 'DELETE' ? 'red' : 'yellow';
}

const COLUMNS: Column[] = [
  { title: 'Prefix', alignRight: true, style: () => 'dim' },
  { title: 'Verb', style: getVerbStyle },
  { title: 'URI Pattern' },
  { title: 'Version', style: () => 'cyan' },
  { title: 'Controller#Action' },
];

function toCells(row: RouteRow): string[] {
  const requirements = formatPairs({ ...row.defaults, ...row.constraints });
  return [
    row.name,
    row.verb,
    row.path,
    formatVersion(row),
    requirements ? `${row.to} {${requirements}}` : row.to,
  ];
}

function formatVersion({ version, api, range }: RouteRow): string {
  if (version === null) return api === null ? '' : (range ?? 'all');
  return range ? `${version} (${range})` : version;
}

function buildRowFilter({ grep, controller }: RoutesOptions): (row: RouteRow) => boolean {
  const pattern = grep === undefined ? undefined : tryRegExp(grep);
  const wanted =
    controller === undefined ? undefined : `/${toControllerKey(controller.replaceAll('::', '/'))}`;
  const matchesGrep = (text: string): boolean => text.includes(grep ?? '') || pattern?.test(text) === true;
  const matchesController = (name: string | null): boolean =>
    wanted === undefined || (name !== null && `/${toControllerKey(name)}/`.includes(`${wanted}/`));
  return (row) =>
    [row.name, row.verb, row.path, row.to].some(matchesGrep) && matchesController(row.controller);
}

function tryRegExp(text: string): RegExp | undefined {
  try {
    return new RegExp(text, 'i');
  } catch {
    // An invalid pattern, such as "users(", is still searched for as a plain string.
    return undefined;
  }
}
