import type { Engine } from '../route-set/engine.js';
import type { Api } from '../table/api.js';
import { servedRow, type RouteRow } from '../table/rows.js';
import type { ServedRoute, VersionTable } from '../table/tables.js';
import { isBrownedOut, isEnding, isRetired } from '../versions/lifecycle.js';
import { formatTable, type Style, type Terminal } from './terminal.js';

/** One route across the versions of its API. */
interface MatrixRow {
  readonly api: string;
  readonly verb: string;
  readonly path: string;
  /** For each version, whose code answers, or `removed` or `absent`. */
  readonly versions: Record<string, string>;
}

export function matrixOf(engine: Engine, api: Api, wanted: (row: RouteRow) => boolean): MatrixRow[] {
  const tables = engine.getTables({}).filter((table) => table.api === api);
  const rows = new Map<string, { row: MatrixRow; shown: boolean }>();
  for (const table of tables) {
    for (const served of table.routes) {
      const { pattern, path, restrictions } = served.route;
      for (const verb of served.verbs.length ? served.verbs : ['']) {
        const key = [verb, pattern.shape, ...restrictions.map(String)].join(' ');
        const blank = {
          api: api.name,
          verb,
          path,
          versions: Object.fromEntries(tables.map(({ version }) => [version.label, 'absent'])),
        };
        const entry = rows.get(key) ?? { row: blank, shown: false };
        rows.set(key, entry);
        // A route that is only ever removed is an action that nobody wrote.
        entry.shown ||= !served.removed && wanted(servedRow(served, table, engine.findAction));
        if (entry.row.versions[table.version.label] === 'absent')
          entry.row.versions[table.version.label] = cellOf(engine, table, served);
      }
    }
  }
  return [...rows.values()].filter(({ shown }) => shown).map(({ row }) => row);
}

function cellOf(engine: Engine, { api, version }: VersionTable, { route, removed }: ServedRoute): string {
  if (removed) return 'removed';
  const lifecycles = [api.declared(version).lifecycle, route.around.lifecycle];
  if (lifecycles.some((lifecycle) => isRetired(lifecycle, engine.drawn.settings.now))) return 'retired';
  if (lifecycles.some((lifecycle) => isBrownedOut(lifecycle, engine.drawn.settings.now))) return 'brownout';
  const action = engine.findAction(route, version);
  const code =
    route.target.kind === 'action' && !action ? 'missing' : ((action ?? route).version?.segment ?? 'shared');
  return lifecycles.some(isEnding) ? `${code} deprecated` : code;
}

export function formatMatrix(terminal: Terminal, api: Api, rows: readonly MatrixRow[]): string {
  const labels = api.versions.all.map(String);
  const styleIn =
    (own: string) =>
    (cell: string): Style | undefined => {
      if (/^(?:removed|retired|brownout|missing)$/.test(cell)) return 'red';
      return cell.endsWith(' deprecated') ? 'yellow' : cell === own ? 'green' : 'dim';
    };
  const columns = [
    { title: 'Verb' },
    { title: 'URI Pattern' },
    ...api.versions.all.map(({ label, segment }) => ({ title: label, style: styleIn(segment) })),
  ];
  return formatTable(
    terminal,
    columns,
    rows.map(({ verb, path, versions }) => [verb, path, ...labels.map((label) => versions[label]!)]),
  );
}
