import { waysToName } from '../negotiation/negotiator.js';
import { Definitions, type JsonSchema } from '../payloads/json-schema.js';
import type { Engine } from '../route-set/engine.js';
import type { Security } from '../route-set/openapi-options.js';
import type { VersionTable } from '../table/tables.js';
import { isRecord } from '../values.js';
import type { Lifecycle } from '../versions/lifecycle.js';
import { parseVersion } from '../versions/version.js';
import { operationsOf, shapeOfTemplate, webhooksOf } from './operations.js';
import { stepsOf, type StepSnapshot } from './payload-steps.js';

/** Raise this when the shape changes, and keep reading the older ones. */
const SNAPSHOT_FORMAT = 1;

interface Dates {
  deprecated?: string;
  sunset?: string;
}

export interface RouteSnapshot extends Dates {
  params?: Record<string, JsonSchema>;
  query?: JsonSchema;
  body?: JsonSchema;
  status?: number;
  response?: JsonSchema;
  responses?: Record<string, JsonSchema>;
  steps?: StepSnapshot[];
  security?: Security;
  /** What it is limited to, such as `subdomain admin` or `function`. */
  restricted?: string[];
}

/** Everything about a version that a client can depend on. */
export interface Snapshot extends Dates {
  format: number;
  api: string;
  version: string;
  selectedBy: string[];
  /** By method and path, such as `GET /api/posts/{id}`. */
  routes: Record<string, RouteSnapshot>;
  webhooks?: Record<string, Pick<RouteSnapshot, 'response' | 'steps'>>;
  schemas: Record<string, JsonSchema>;
}

export function snapshotOf(engine: Engine, table: VersionTable): Snapshot {
  const { api, version } = table;
  const definitions = new Definitions('#/schemas/');
  const routes = new Map<string, [string, RouteSnapshot]>();
  for (const {
    method,
    path,
    params,
    query,
    body,
    status,
    response,
    responses,
    contract,
    security,
    served,
  } of operationsOf(engine, table, engine.drawn.openapi, definitions)) {
    const key = `${shapeOfTemplate(path)} ${method}`;
    const limits = served.route.conditions.map(({ identity }) =>
      typeof identity === 'string' ? identity : 'function',
    );
    const restricted = limits.length ? limits : undefined;
    const first = routes.get(key)?.[1];
    if (!first) {
      const route = {
        params: Object.keys(params).length ? { ...params } : undefined,
        query,
        body,
        status,
        response,
        responses: unlessEmpty(responses),
        steps: unlessEmpty(stepsOf(contract, version)),
        security,
        restricted,
      };
      routes.set(key, [`${method} ${path}`, { ...route, ...datesOf(served.route.around.lifecycle) }]);
      continue;
    }
    // A later route of the same shape takes what the first one's constraints turn away.
    first.restricted = first.restricted?.filter((limit) => limits.includes(limit));
    Object.entries(first.params ?? {}).forEach(
      ([name, schema], i) => (first.params![name] = { anyOf: [schema, Object.values(params)[i]] }),
    );
  }
  const webhooks = webhooksOf(table, definitions).map(
    ({ name, payload, contract }) =>
      [name, { response: payload, steps: unlessEmpty(stepsOf(contract, version)) }] as const,
  );
  const snapshot = {
    format: SNAPSHOT_FORMAT,
    api: api.name,
    version: version.label,
    ...datesOf(api.declared(version).lifecycle),
    selectedBy: waysToName(api, version),
    routes: Object.fromEntries(sorted(routes).map(([, entry]) => entry)),
    webhooks: unlessEmpty(Object.fromEntries(webhooks)),
    schemas: Object.fromEntries(sorted(Object.entries(definitions.schemas))),
  };
  return JSON.parse(JSON.stringify(snapshot)) as Snapshot;
}

const unlessEmpty = <T extends object>(value: T): T | undefined =>
  Object.keys(value).length > 0 ? value : undefined;

/** By code unit, since the order of a locale differs between machines. */
const sorted = <T>(entries: Iterable<[string, T]>): [string, T][] =>
  [...entries].sort(([a], [b]) => (a < b ? -1 : 1));

const datesOf = (lifecycle: Lifecycle | undefined): Dates => ({
  deprecated: lifecycle?.deprecated?.toISOString(),
  sunset: lifecycle?.sunset?.toISOString(),
});

export function parseSnapshot(text: string): Snapshot {
  const value: unknown = JSON.parse(text.replace(/^\ufeff/, ''));
  const { format, api, version, routes, schemas, selectedBy } = (
    isRecord(value) ? value : {}
  ) as Partial<Snapshot>;
  if (typeof format === 'number' && format > SNAPSHOT_FORMAT)
    throw new Error(`it has format ${format}, from a newer koa-versioned-routes`);
  const whole =
    format === 1 &&
    typeof api === 'string' &&
    parseVersion(String(version)) &&
    isRecord(routes) &&
    isRecord(schemas) &&
    Array.isArray(selectedBy);
  if (!whole || !Object.values(routes).every(isRecord)) throw new Error('it is not a snapshot');
  return value as Snapshot;
}
