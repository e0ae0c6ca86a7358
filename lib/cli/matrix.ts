// The table of `routes --matrix`: a row for each route, and a column for each version.
import { remember } from '../json/values.js';
import type { Engine } from '../route-set/engine.js';
import type { Api } from '../table/api.js';
import { buildServedRow, type RouteRow } from '../table/rows.js';
import type { ServedRoute, VersionTable } from '../table/tables.js';
import { isBrownedOut, isEnding, isRetired } from '../versions/lifecycle.js';
import { formatTable, type Style, type Terminal } from './terminal.js';

/** One route across the versions of its API. */
interface MatrixRow {
  readonly api: string;
  readonly verb: string;
  readonly path: string;
  /** For each version's label: the version whose code handles the route, or a state such as `removed` or `absent`. */
  readonly versions: Record<string, string>;
}

export function buildMatrix(engine: Engine, api: Api, isWanted: (row: RouteRow) => boolean): MatrixRow[] {
  const tables = engine.getTables({}).filter((table) => table.api === api);
  const rows = new Map<string, { row: MatrixRow; shown: boolean }>();
  const buildAbsentCells = (): MatrixRow['versions'] =>
    Object.fromEntries(tables.map(({ version }) => [version.label, 'absent']));
  for (const table of tables) {
    for (const served of table.routes) {
      const { pattern, path, restrictions } = served.route;
      for (const verb of served.verbs.length ? served.verbs : ['']) {
        const key = [verb, pattern.shape, ...restrictions.map(String)].join(' ');
        const entry = remember(rows, key, () => ({
          row: { api: api.name, verb, path, versions: buildAbsentCells() },
          shown: false,
        }));
        // A route that is removed in every version is a resource action that was never written, so it is hidden.
        entry.shown ||= !served.removed && isWanted(buildServedRow(served, table, engine.findAction));
        if (entry.row.versions[table.version.label] === 'absent')
          entry.row.versions[table.version.label] = describeCell(engine, table, served);
      }
    }
  }
  return [...rows.values()].filter(({ shown }) => shown).map(({ row }) => row);
}

function describeCell(
  engine: Engine,
  { api, version }: VersionTable,
  { route, removed }: ServedRoute,
): string {
  if (removed) return 'removed';
  const lifecycles = [api.getVersionDeclaration(version).lifecycle, route.scoped.lifecycle];
  if (lifecycles.some((lifecycle) => isRetired(lifecycle, engine.config.settings.now))) return 'retired';
  if (lifecycles.some((lifecycle) => isBrownedOut(lifecycle, engine.config.settings.now))) return 'brownout';
  const action = engine.findAction(route, version);
  const isMissing = route.target.kind === 'action' && !action;
  const owner = (action ?? route).version?.segment ?? 'shared';
  const cell = isMissing ? 'missing' : owner;
  return lifecycles.some(isEnding) ? `${cell} deprecated` : cell;
}

/** `segment` is the column's own version, so green marks the code that is new in it. */
function getCellStyle(cell: string, segment: string): Style {
  if (/^(?:removed|retired|brownout|missing)$/.test(cell)) return 'red';
  if (cell.endsWith(' deprecated')) return 'yellow';
  return cell === segment ? 'green' : 'dim';
}

export function formatMatrix(terminal: Terminal, api: Api, rows: readonly MatrixRow[]): string {
  const labels = api.versions.all.map(String);
  const columns = [
    { title: 'Verb' },
    { title: 'URI Pattern' },
    ...api.versions.all.map(({ label, segment }) => ({
      title: label,
      style: (cell: string) => getCellStyle(cell, segment),
    })),
  ];
  return formatTable(
    terminal,
    columns,
    rows.map(({ verb, path, versions }) => [verb, path, ...labels.map((label) => versions[label]!)]),
  );
}
