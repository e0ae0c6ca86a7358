// Builds the parts of a snapshot that describe one route.
import type { BodyOptions } from '../dsl/options.js';
import { sortEntries } from '../json/ordering.js';
import { isRecord } from '../json/values.js';
import type { Operation } from '../operations/operations.js';
import { MOUNTED } from '../paths/path-pattern.js';
import type { Change } from '../payloads/changes/change.js';
import { isBreaking } from '../payloads/changes/older-schemas.js';
import { getBodySettings, PARSED_METHODS } from '../serving/bodies/body-types.js';
import type { ServedRoute } from '../table/tables.js';
import { formatTime } from '../versions/brownouts.js';
import type { Lifecycle } from '../versions/lifecycle.js';
import { recordMatching } from './adopted-routes.js';
import type { CodeRecorder } from './code-recorder.js';
import type { Fingerprints } from './fingerprints/fingerprints.js';
import type { ChangeSnapshot, LifecycleSnapshot, RouteSnapshot } from './snapshot-format.js';
import { unlessEmpty } from './unless-empty.js';

const MAX_DATA_DEPTH = 8;

/** What a client sees of a route: its schemas, status, security, conditions and dates. */
export function recordInterface(operation: Operation): RouteSnapshot {
  const { params, query, body, needsBody, status, response, responses, security, served } = operation;
  const { headers, responseHeaders, produces } = operation;
  const conditions = served.route.conditions.map(({ identity }) =>
    typeof identity === 'string' ? identity : 'function',
  );
  return {
    params: unlessEmpty({ ...params }),
    query,
    headers,
    body,
    optionalBody: body && !needsBody ? true : undefined,
    status,
    response,
    responses: unlessEmpty(responses),
    responseHeaders: unlessEmpty(responseHeaders),
    produces: produces && [...produces],
    security,
    restricted: unlessEmpty(conditions),
    ...recordDates(served.route.scoped.lifecycle),
  };
}

/** How a route is served: its handler, guards, changes, and options for matching and parsing. */
export function recordHandling({ served, method, params }: Operation, code: CodeRecorder): RouteSnapshot {
  const { route, handling, changes } = served;
  const isGlob = (name: string): boolean => route.pattern.path.includes(`*${name}`) && name !== MOUNTED;
  const parsesBody = (getBodySettings(handling.body).parsedMethods ?? PARSED_METHODS).includes(method);
  return {
    to: [code.recordTarget(served)],
    action: code.identifyAction(served),
    guards: unlessEmpty(code.recordGuards(served)),
    matching: recordMatching(served),
    changes: recordChanges(
      changes.filter(({ routes }) => routes != null),
      code.fingerprints,
    ),
    endings: recordFormats(served),
    globs: unlessEmpty(Object.keys(params).flatMap((name, i) => (isGlob(name) ? i : []))),
    defaults: handling.defaults && (toStorable(handling.defaults) as Record<string, unknown>),
    parsing: parsesBody || PARSED_METHODS.includes(method) ? recordParsing(handling.body) : undefined,
  };
}

/**
 * Merges into `first` a later route of the same shape, which gets the requests that the first one's
 * constraints reject.
 */
export function mergeFallback(first: RouteSnapshot, later: RouteSnapshot): void {
  first.restricted = first.restricted?.filter((condition) => later.restricted?.includes(condition));
  first.to = [...first.to!, ...later.to!];
  first.guards = unlessEmpty([
    ...(first.guards ?? []),
    ...(later.guards ?? []).map((guard) => `${guard}, for ${later.to![0]}`),
  ]);
  // By position, since the two routes may name their parameters differently.
  const laterParams = Object.values(later.params ?? {});
  for (const [i, [name, schema]] of Object.entries(first.params ?? {}).entries())
    first.params![name] = { anyOf: [schema, laterParams[i]] };
}

export function recordChanges(
  changes: readonly Change[],
  fingerprints: Fingerprints,
): ChangeSnapshot[] | undefined {
  const recorded = changes.filter(isBreaking).map((change): ChangeSnapshot => {
    const parts = (['request', 'query', 'response', 'after'] as const).filter((part) => change[part] != null);
    const hooks = parts.map(
      (part) => [part, fingerprints.compute(Reflect.get(change, part) as () => unknown)] as const,
    );
    const undescribed = parts.filter((part) => !(`${part}Schema` in change));
    return {
      description: change.description,
      converts: { ...Object.fromEntries(hooks), status: change.status },
      undescribed: unlessEmpty(undescribed),
    };
  });
  return unlessEmpty(recorded);
}

export const recordDates = (lifecycle: Lifecycle | undefined): LifecycleSnapshot => ({
  deprecated: lifecycle?.deprecated?.toISOString(),
  sunset: lifecycle?.sunset?.toISOString(),
  afterSunset: lifecycle?.sunset && lifecycle.afterSunset === 'serve' ? 'serve' : undefined,
  brownouts: unlessEmpty(
    lifecycle?.brownouts?.map(({ from, to }) => `${formatTime(from)}/${formatTime(to)}`) ?? [],
  ),
});

function recordFormats({ route: { pattern }, handling }: ServedRoute): RouteSnapshot['endings'] {
  if (!pattern.path.endsWith('(.:format)')) return undefined;
  const constraint = pattern.constraints.get('format')?.whole;
  return constraint ? [String(constraint)] : [...handling.endings];
}

/**
 * Only the body options that affect a client. The folder for uploads, for one, depends on the machine and is
 * left out.
 */
function recordParsing(options: BodyOptions): RouteSnapshot['parsing'] {
  if (options === false) return false;
  const { formidable, patchKoa, patchNode, includeUnparsed, onError, ...visible } = getBodySettings(options);
  const limits = Object.entries(formidable ?? {}).filter(([name]) =>
    /^(?:max|min|allowEmpty|filter)/.test(name),
  );
  return unlessEmpty(toStorable({ ...visible, ...Object.fromEntries(limits) }) as Record<string, unknown>);
}

/** Copies JSON data with its keys sorted. Any other object, and any function, is stored only as its type. */
function toStorable(value: unknown, depth = 0): unknown {
  if (depth < MAX_DATA_DEPTH && Array.isArray(value)) return value.map((item) => toStorable(item, depth + 1));
  if (depth < MAX_DATA_DEPTH && isRecord(value)) {
    const entries = sortEntries(Object.entries(value));
    return Object.fromEntries(entries.map(([key, property]) => [key, toStorable(property, depth + 1)]));
  }
  if (value instanceof RegExp || typeof value === 'bigint' || value === Infinity) return String(value);
  const isOpaque = typeof value === 'function' || (typeof value === 'object' && value !== null);
  return isOpaque ? `(${typeof value})` : value;
}
