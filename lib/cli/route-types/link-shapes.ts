import { MOUNTED } from '../../paths/path-pattern.js';
import { namesIn, type PathNode } from '../../paths/path-syntax.js';
import type { Engine } from '../../route-set/engine.js';
import { isVersioned, type ServedRoute, type Table } from '../../table/tables.js';
import { remember } from '../../json/values.js';

/** The parameters that a name takes. `controllers/link-types.ts` reads these lists by their names. */
export type LinkShape = {
  readonly required: readonly string[];
  readonly optional: readonly string[];
  /** Those that may take several segments, and so a list. */
  readonly globs: readonly string[];
  /** The versions in which the name has another shape, or none. */
  readonly notIn: readonly string[];
};

/** Each name's shapes, in the order of the names. */
export function linkShapes(engines: readonly Engine[]): Map<string, LinkShape[]> {
  const found = new Map<string, Map<string, LinkShape>>();
  for (const { tables } of engines) {
    const versions = tables.filter(isVersioned).map(({ version }) => version);
    const asked = new Map(
      versions.map((version) => [
        version.label,
        [
          ...tables.filter((table) => table.api && table.api.versions.find(version) === table.version),
          ...tables.filter((table) => !table.api),
        ],
      ]),
    );
    for (const name of new Set(tables.flatMap(({ named }) => [...named.keys()]))) {
      const shapes = remember(found, name, () => new Map<string, LinkShape>());
      for (const shape of shapesOf(name, tables, asked)) shapes.set(JSON.stringify(shape), shape);
    }
  }
  return new Map([...found.keys()].sort().map((name) => [name, [...found.get(name)!.values()]]));
}

/** `asked` has, for each version, the tables that a link to it looks in. */
function shapesOf(name: string, tables: readonly Table[], asked: ReadonlyMap<string, Table[]>): LinkShape[] {
  const having = tables.filter(({ named }) => named.has(name));
  const params = new Map(having.map((table) => [table, paramsOf(table.named.get(name)!)]));
  const isAlike = (a: Table, b: Table | undefined): boolean =>
    b !== undefined && JSON.stringify(params.get(a)) === JSON.stringify(params.get(b));
  return having
    .filter((table) => having.find((other) => isAlike(table, other)) === table)
    .map((table) => ({
      ...params.get(table)!,
      notIn: [...asked].flatMap(([label, candidates]) => {
        const chosen = candidates.find((each) => params.has(each));
        return isAlike(table, chosen) ? [] : label;
      }),
    }));
}

function paramsOf({ route: { pattern }, handling }: ServedRoute): Omit<LinkShape, 'notIn'> {
  const names = [...new Set(pattern.names)].filter((name) => name !== MOUNTED);
  const always = namesIn(pattern.nodes.filter(({ kind }) => kind !== 'optional'));
  const required = names.filter((name) => always.includes(name) && handling.defaults?.[name] == null);
  const globs = globsIn(pattern.nodes);
  return {
    required,
    // Nearly every route may end in a format, so the types offer it without being told.
    optional: names.filter((name) => !required.includes(name) && name !== 'format'),
    globs: names.filter((name) => globs.includes(name) || pattern.constraints.get(name)?.spans),
  };
}

const globsIn = (nodes: readonly PathNode[]): string[] =>
  nodes.flatMap((node) =>
    node.kind === 'optional' ? globsIn(node.nodes) : node.kind === 'glob' ? node.name : [],
  );
