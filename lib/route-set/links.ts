// `pathFor` and `urlFor`: choose the version's table, then build the path, the query and the host.
import type { Context } from 'koa';
import type { LinkOptions } from '../controllers/link-types.js';
import { formatList, findNearest } from '../errors/wording.js';
import { findVersionInHost } from '../negotiation/strategies.js';
import { buildPath, type PathParams } from '../paths/build-path.js';
import { toLocalPath, getMountPrefix } from '../serving/locations.js';
import { isVersioned, type Table } from '../table/tables.js';
import { toVersion } from '../versions/version.js';
import type { LinkQueries } from './link-queries.js';

/** Options of a route set's `pathFor` and `urlFor`. */
export interface PathOptions extends LinkOptions {
  /** A request whose version, mount prefix, protocol and host the link keeps. */
  ctx?: Context;
  /** The protocol and host for `urlFor`, such as `https://api.example.com`. */
  origin?: string;
}

/** What links are built from. */
interface LinkSource {
  readonly tables: readonly Table[];
  readonly linkQueries: LinkQueries;
}

export function pathFor(routes: LinkSource, name: string, params: PathParams, options: PathOptions): string {
  return buildLinkPath(routes, selectTable(routes.tables, name, options), name, params, options);
}

export function urlFor(routes: LinkSource, name: string, params: PathParams, options: PathOptions): string {
  const { ctx } = options;
  const origin = options.origin ?? (ctx && `${ctx.protocol}://${ctx.host}`);
  if (origin === undefined)
    throw new TypeError(`urlFor('${name}') needs a host. Pass { ctx } or { origin: 'https://example.com' }.`);
  const table = selectTable(routes.tables, name, options);
  const path = buildLinkPath(routes, table, name, params, { ...options, origin });
  const [, protocol = '', host = ''] = /^(\w+:\/\/)?(.*?)\/?$/.exec(origin) ?? [];
  if (!isVersioned(table) || !table.api.versionFrom.subdomain) return protocol + host + path;

  const { api, version } = table;
  const current = findVersionInHost(host.replace(/:\d+$/, ''), api.versions);
  // The host names the version if it did before, or if nothing else in the URL can.
  const isOnlyOption = !(api.segment ?? api.versionFrom.query);
  const namesVersion = options.version !== null && (current !== undefined || isOnlyOption);
  const bareHost = current ? host.slice(current.length + 1) : host;
  return protocol + (namesVersion ? `${version.segment}.` : '') + bareHost + path;
}

function buildLinkPath(
  routes: LinkSource,
  table: Table,
  name: string,
  params: PathParams,
  options: PathOptions,
): string {
  const { version, ctx } = options;
  const { route, handling } = table.named.get(name)!;
  const { path: bare, spare } = buildPath(name, route.pattern, handling, params);
  const servingTable = (version === null && findDefaultTable(routes.tables, table, name, options)) || table;
  const query = routes.linkQueries.build({ name, table: servingTable, params, spare, ctx });
  let path = bare;
  if (isVersioned(table) && version !== null) {
    const { segment, versionFrom } = table.api;
    if (segment) path = segment.insert(bare, table.version);
    else if (versionFrom.query) query.set(versionFrom.query, table.version.label);
  }
  return toLocalPath((ctx ? getMountPrefix(ctx) : '') + path) + (query.size ? `?${query.toString()}` : '');
}

/** A link that names no version reaches the default one, unless a header, a pin or the host can still choose another. */
function findDefaultTable(
  tables: readonly Table[],
  { api }: Table,
  name: string,
  { origin }: PathOptions,
): Table | undefined {
  if (!api) return undefined;
  const { accept, header, subdomain } = api.versionFrom;
  if (accept || header || api.options.pinnedVersion || (subdomain && origin === undefined)) return undefined;
  return tables.find(({ version, named }) => version === api.versions.default && named.has(name));
}

/** The table to take a name from: the version asked for, else the request's, else the default, else the newest. */
function selectTable(tables: readonly Table[], name: string, { version, ctx }: PathOptions): Table {
  const candidates = tables.filter(({ named }) => named.has(name));
  if (candidates.length === 0) {
    const guess = findNearest(
      name,
      tables.flatMap(({ named }) => [...named.keys()]),
    );
    throw new TypeError(
      `No route is named "${name}". ${guess ? `Did you mean "${guess}"?` : 'Run "koa-versioned-routes routes" to list the names.'}`,
    );
  }
  const versioned = candidates.filter(isVersioned);
  const unversioned = candidates.find((table) => !table.api);
  const failMissing = (label: string): never => {
    throw new TypeError(
      `Version ${label} has no route named "${name}". Pass a version that has it: ${formatList(versioned.map((each) => each.version))}.`,
    );
  };
  if (version != null) {
    const wanted = toVersion(version);
    return (
      versioned.find((each) => each.api.versions.find(wanted) === each.version) ??
      unversioned ??
      failMissing(wanted.label)
    );
  }
  const requested = ctx?.state.apiVersion;
  const own = versioned.find((each) => each.version === requested) ?? unversioned;
  if (own) return own;
  // A link must not silently leave the request's version, if that belongs to an API that has the name.
  const isSameApi = versioned.some(({ api }) => api.versions.all.some((each) => each === requested));
  if (version === undefined && isSameApi) failMissing(String(requested));
  return (
    versioned.find((each) => each.version === each.api.versions.default) ??
    versioned.findLast((each) => each.version.plain) ??
    candidates[0]!
  );
}
