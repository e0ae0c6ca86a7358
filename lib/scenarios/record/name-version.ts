import { acceptFor } from '../../negotiation/negotiator.js';
import { versionInHost } from '../../negotiation/strategies.js';
import { normalizeRequestPath } from '../../paths/path-syntax.js';
import type { Engine } from '../../route-set/engine.js';
import type { Api } from '../../table/api.js';
import type { Table, VersionTable } from '../../table/tables.js';
import type { Request } from '../recording.js';

/** Whose path a request has. `at` is the length of what `koa-mount` takes off it. */
export function ownerOf({ tables }: Engine, own: Api, target: string): { api?: Api; at: number } | undefined {
  const path = target.split('?')[0]!;
  const knows = ({ api, routes }: Table, tail: string): boolean => {
    const rest = normalizeRequestPath(api?.segment?.split(tail)?.rest ?? tail);
    return routes.some(({ route, handling }) => route.pattern.match(rest, handling.endings));
  };
  for (const { index: at } of path.matchAll(/\//g)) {
    const knowing = tables.filter((table) => knows(table, path.slice(at)));
    if (knowing.length > 0)
      return { api: knowing.some(({ api }) => api === own) ? own : knowing[0]!.api, at };
    if (own.declaration.prefix && `${path}/`.startsWith(`${own.declaration.prefix}/`, at))
      return { api: own, at };
  }
  return undefined;
}

/** The request with the version named, in the way that its OpenAPI document shows. One that names a version keeps it. */
export function nameVersion(request: Request, engine: Engine, table: VersionTable): Request {
  const { api, version } = table;
  const { path, headers = {} } = request;
  const owner = ownerOf(engine, api, path) ?? { api: api.segment ? undefined : api, at: 0 };
  if (owner.api !== api) return request;

  const { header, query, accept, subdomain } = api.versionFrom;
  const [, route = '', search = ''] = /^([^?]*)(.*)$/s.exec(path.slice(owner.at))!;
  const host = headers.host ?? 'localhost';
  const isNamed =
    api.segment?.split(route) ||
    (header && header.toLowerCase() in headers) ||
    (query && new URLSearchParams(search).has(query)) ||
    (accept && /\bv(?:ersion)?\s*=|vnd\.[^,;]*[.-]v\d/i.test(headers.accept ?? '')) ||
    (subdomain && versionInHost(host.replace(/:\d+$/, ''), api.versions));
  if (isNamed) return request;

  const withHeader = (name: string, value: string): Request => ({
    ...request,
    headers: { ...headers, [name.toLowerCase()]: value },
  });
  if (api.segment)
    return { ...request, path: path.slice(0, owner.at) + api.segment.insert(route, version) + search };
  if (header) return withHeader(header, version.label);
  if (query)
    return {
      ...request,
      path: `${path}${search ? '&' : '?'}${String(new URLSearchParams({ [query]: version.label }))}`,
    };
  if (accept) {
    const types = headers.accept?.split(',').map((type) => `${type.trim()}; version=${version.label}`);
    // A version counts only on a type that the routes know.
    if (!types?.some((type) => /^(?:application\/json|\*\/\*);/i.test(type)))
      types?.push(`*/*; version=${version.label}; q=0.1`);
    return withHeader('accept', types?.join(', ') ?? acceptFor(api, version));
  }
  return subdomain ? withHeader('host', `${version.segment}.${host}`) : request;
}
