// Works out which parameters `pathFor` and `urlFor` take for each route name.
import { MOUNTED } from '../../paths/path-pattern.js';
import { namesIn, type PathNode } from '../../paths/path-syntax.js';
import type { Engine } from '../../route-set/engine.js';
import { isVersioned, type ServedRoute, type Table } from '../../table/tables.js';
import { sortEntries } from '../../json/ordering.js';
import { remember } from '../../json/values.js';

/** The parameters that a route name takes. `controllers/link-types.ts` reads these properties by name. */
export type LinkShape = {
  readonly required: readonly string[];
  readonly optional: readonly string[];
  /** The parameters that may span several segments, and so accept an array. */
  readonly globs: readonly string[];
  /** The versions in which the name has another shape, or does not exist. */
  readonly notIn: readonly string[];
};

/** Returns the distinct shapes of each route name, sorted by name. */
export function buildLinkShapes(engines: readonly Engine[]): Map<string, LinkShape[]> {
  const shapesByName = new Map<string, Map<string, LinkShape>>();
  for (const { tables } of engines) {
    const searchOrders = getSearchOrders(tables);
    for (const name of new Set(tables.flatMap(({ named }) => [...named.keys()]))) {
      const shapes = remember(shapesByName, name, () => new Map<string, LinkShape>());
      for (const shape of listShapes(name, tables, searchOrders)) shapes.set(JSON.stringify(shape), shape);
    }
  }
  return new Map(sortEntries(shapesByName).map(([name, shapes]) => [name, [...shapes.values()]]));
}

/** For each version's label, the tables in which a link to that version looks for a name, in order. */
function getSearchOrders(tables: readonly Table[]): Map<string, Table[]> {
  const unversioned = tables.filter((table) => !table.api);
  return new Map(
    tables.filter(isVersioned).map(({ version }) => {
      const versioned = tables.filter(
        (table) => table.api && table.api.versions.find(version) === table.version,
      );
      return [version.label, [...versioned, ...unversioned]];
    }),
  );
}

function listShapes(
  name: string,
  tables: readonly Table[],
  searchOrders: ReadonlyMap<string, Table[]>,
): LinkShape[] {
  const withName = tables.filter(({ named }) => named.has(name));
  const params = new Map(withName.map((table) => [table, classifyParams(table.named.get(name)!)]));
  const haveSameParams = (a: Table, b: Table | undefined): boolean =>
    b !== undefined && JSON.stringify(params.get(a)) === JSON.stringify(params.get(b));
  const distinct = withName.filter(
    (table) => withName.find((other) => haveSameParams(table, other)) === table,
  );
  return distinct.map((table) => ({
    ...params.get(table)!,
    notIn: [...searchOrders].flatMap(([label, candidates]) => {
      const chosen = candidates.find((each) => params.has(each));
      return haveSameParams(table, chosen) ? [] : label;
    }),
  }));
}

function classifyParams({ route: { pattern }, handling }: ServedRoute): Omit<LinkShape, 'notIn'> {
  const names = [...new Set(pattern.names)].filter((name) => name !== MOUNTED);
  const outsideOptionals = namesIn(pattern.nodes.filter(({ kind }) => kind !== 'optional'));
  const required = names.filter(
    (name) => outsideOptionals.includes(name) && handling.defaults?.[name] == null,
  );
  const globs = listGlobs(pattern.nodes);
  return {
    required,
    // Nearly every route may end in a format, so the link types always accept one.
    optional: names.filter((name) => !required.includes(name) && name !== 'format'),
    globs: names.filter((name) => globs.includes(name) || pattern.constraints.get(name)?.spans),
  };
}

const listGlobs = (nodes: readonly PathNode[]): string[] =>
  nodes.flatMap((node) => {
    if (node.kind === 'optional') return listGlobs(node.nodes);
    return node.kind === 'glob' ? node.name : [];
  });
