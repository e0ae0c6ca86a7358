import type { BodyOptions } from '../dsl/options.js';
import { listVersionExamples } from '../negotiation/negotiator.js';
import { MOUNTED } from '../paths/path-pattern.js';
import type { Change } from '../payloads/changes/change.js';
import { isBreaking } from '../payloads/changes/older-schemas.js';
import { Definitions } from '../json-schema/definitions.js';
import type { Engine } from '../route-set/engine.js';
import { PARSED_METHODS, getBodySettings } from '../serving/bodies/body-types.js';
import { changesAfter } from '../table/changes.js';
import type { VersionTable } from '../table/tables.js';
import { isRecord } from '../json/values.js';
import { formatTime } from '../versions/brownouts.js';
import type { Lifecycle } from '../versions/lifecycle.js';
import { matchingOf } from './adopted-routes.js';
import { CodeRecorder } from './code-recorder.js';
import { computeFingerprint } from './fingerprint.js';
import { buildOperations, shapeOfTemplate, buildWebhooks, type Operation } from '../operations/operations.js';
import { PayloadRecorder, unlessEmpty } from './payload-recorder.js';
import { listSteps } from './payload-steps.js';
import {
  SNAPSHOT_FORMAT,
  type ChangeSnapshot,
  type Dates,
  type RouteSnapshot,
  type Settings,
  type Snapshot,
} from './snapshot-format.js';

/** Records all that is declared for a version, and that a client can feel. */
export function buildSnapshot(engine: Engine, table: VersionTable): Snapshot {
  const { api, version } = table;
  const definitions = new Definitions('#/schemas/');
  const payloads = new PayloadRecorder(version);
  const code = new CodeRecorder(engine, table);
  const routes = new Map<string, [string, RouteSnapshot]>();
  for (const operation of buildOperations(engine, table, engine.drawn.openapi, definitions)) {
    const { method, path } = operation;
    const key = `${shapeOfTemplate(path)} ${method}`;
    const route = {
      ...promisedBy(operation),
      ...payloads.record(operation),
      ...declaredFor(operation, code),
    };
    const first = routes.get(key)?.[1];
    if (first) addFallback(first, route);
    else
      routes.set(key, [
        `${method} ${path}`,
        { ...route, steps: unlessEmpty(listSteps(operation.contract, version)) },
      ]);
  }
  const webhooks = buildWebhooks(table, definitions).map(
    ({ name, payload, contract }): [string, RouteSnapshot] => [
      name,
      {
        response: payload,
        ...payloads.record({ contract, list: false }),
        steps: unlessEmpty(listSteps(contract, version)),
      },
    ],
  );
  const snapshot: Snapshot = {
    format: SNAPSHOT_FORMAT,
    api: api.name,
    version: version.label,
    ...datesOf(api.declared(version).lifecycle),
    selectedBy: listVersionExamples(api, version),
    settings: settingsIn(engine, table),
    routes: Object.fromEntries(sorted(routes).map(([, entry]) => entry)),
    webhooks: inOrder(webhooks),
    changes: changesIn(changesAfter(api, version).filter(({ routes: some }) => some == null)),
    requests: inOrder(payloads.requests),
    presenters: inOrder(payloads.presenters),
    code: inOrder(code.code),
    schemas: inOrder(Object.entries(definitions.schemas)) ?? {},
  };
  return JSON.parse(JSON.stringify(snapshot)) as Snapshot;
}

function promisedBy({
  params,
  query,
  body,
  needsBody,
  status,
  response,
  responses,
  security,
  served,
}: Operation): RouteSnapshot {
  const limits = served.route.conditions.map(({ identity }) =>
    typeof identity === 'string' ? identity : 'function',
  );
  return {
    params: unlessEmpty({ ...params }),
    query,
    body,
    optionalBody: body && !needsBody ? true : undefined,
    status,
    response,
    responses: unlessEmpty(responses),
    security,
    restricted: unlessEmpty(limits),
    ...datesOf(served.route.around.lifecycle),
  };
}

function declaredFor({ served, method, params }: Operation, code: CodeRecorder): RouteSnapshot {
  const { route, handling, changes } = served;
  const { pattern } = route;
  const ending = pattern.constraints.get('format')?.whole;
  const mayEnd = pattern.path.endsWith('(.:format)');
  const spans = (name: string): boolean => pattern.path.includes(`*${name}`) && name !== MOUNTED;
  const parses = (getBodySettings(handling.body).parsedMethods ?? PARSED_METHODS).includes(method);
  return {
    to: [code.targetOf(served)],
    guards: unlessEmpty(code.guardsOf(served)),
    matching: matchingOf(served),
    changes: changesIn(changes.filter(({ routes }) => routes != null)),
    endings: mayEnd ? (ending ? [String(ending)] : [...handling.endings]) : undefined,
    globs: unlessEmpty(Object.keys(params).flatMap((name, i) => (spans(name) ? i : []))),
    defaults: handling.defaults && (plain(handling.defaults) as Record<string, unknown>),
    parsing: parses || PARSED_METHODS.includes(method) ? parsingOf(handling.body) : undefined,
  };
}

/** A later route of the same shape takes what the first one's constraints turn away. */
function addFallback(first: RouteSnapshot, later: RouteSnapshot): void {
  first.restricted = first.restricted?.filter((limit) => later.restricted?.includes(limit));
  first.to = [...first.to!, ...later.to!];
  first.guards = unlessEmpty([
    ...(first.guards ?? []),
    ...(later.guards ?? []).map((guard) => `${guard}, for ${later.to![0]}`),
  ]);
  Object.entries(first.params ?? {}).forEach(
    ([name, schema], i) => (first.params![name] = { anyOf: [schema, Object.values(later.params ?? {})[i]] }),
  );
}

function changesIn(changes: readonly Change[]): ChangeSnapshot[] | undefined {
  const recorded = changes.filter(isBreaking).map((change): ChangeSnapshot => {
    const parts = (['request', 'query', 'response', 'after'] as const).filter((part) => change[part] != null);
    const code = parts.map(
      (part) => [part, computeFingerprint(Reflect.get(change, part) as () => unknown)] as const,
    );
    const undescribed = parts.filter((part) => !(`${part}Schema` in change));
    return {
      description: change.description,
      converts: { ...Object.fromEntries(code), status: change.status },
      undescribed: unlessEmpty(undescribed),
    };
  });
  return unlessEmpty(recorded);
}

function settingsIn(
  { drawn: { settings } }: Engine,
  { api: { options, versions }, version }: VersionTable,
): Settings {
  const { defaultVersion, aliases, missingVersion, unknownVersion, redirectStatus } = options;
  const floats = (target: unknown): boolean =>
    target === 'latest' || (target === 'current' && defaultVersion === 'latest');
  const fixed = Object.entries(aliases ?? {}).filter(
    ([name, target]) => !floats(target) && versions.read(name) === version,
  );
  return {
    default: floats(defaultVersion) ? 'latest' : versions.default === version,
    aliases: fixed.map(([name]) => name).sort(),
    missingVersion: missingVersion ?? 'default',
    unknownVersion: unknownVersion ?? 'reject',
    redirectStatus: [missingVersion, unknownVersion].includes('redirect')
      ? (redirectStatus ?? 301)
      : undefined,
    pinnedVersion: options.pinnedVersion != null,
    reportVersions: options.reportVersions === true,
    formats: [...settings.formats],
    renderError: settings.renderError ? computeFingerprint(settings.renderError) : null,
  };
}

/** A folder for uploads is the machine's business, and not the client's. */
function parsingOf(options: BodyOptions): RouteSnapshot['parsing'] {
  if (options === false) return false;
  const { formidable, patchKoa, patchNode, includeUnparsed, onError, ...felt } = getBodySettings(options);
  const limits = Object.entries(formidable ?? {}).filter(([name]) =>
    /^(?:max|min|allowEmpty|filter)/.test(name),
  );
  return unlessEmpty(plain({ ...felt, ...Object.fromEntries(limits) }) as Record<string, unknown>);
}

/** Data as it is, and for anything else only what kind of thing it is. */
function plain(value: unknown, depth = 0): unknown {
  if (depth < 8 && Array.isArray(value)) return value.map((item) => plain(item, depth + 1));
  if (depth < 8 && isRecord(value))
    return Object.fromEntries(
      sorted(Object.entries(value)).map(([key, each]) => [key, plain(each, depth + 1)]),
    );
  if (value instanceof RegExp || typeof value === 'bigint' || value === Infinity) return String(value);
  return typeof value === 'function' || (typeof value === 'object' && value !== null)
    ? `(${typeof value})`
    : value;
}

/** By code unit, since the order of a locale differs between machines. */
const sorted = <T>(entries: Iterable<[string, T]>): [string, T][] =>
  [...entries].sort(([a], [b]) => (a < b ? -1 : 1));

const inOrder = <T>(entries: Iterable<[string, T]>): Record<string, T> | undefined =>
  unlessEmpty(Object.fromEntries(sorted(entries)));

const datesOf = (lifecycle: Lifecycle | undefined): Dates => ({
  deprecated: lifecycle?.deprecated?.toISOString(),
  sunset: lifecycle?.sunset?.toISOString(),
  afterSunset: lifecycle?.sunset && lifecycle.afterSunset === 'serve' ? 'serve' : undefined,
  brownouts: unlessEmpty(
    lifecycle?.brownouts?.map(({ from, to }) => `${formatTime(from)}/${formatTime(to)}`) ?? [],
  ),
});
