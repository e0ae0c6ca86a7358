import { resolveContract } from '../controllers/resolve-contract.js';
import { suggest } from '../errors/wording.js';
import { MOUNTED } from '../paths/path-pattern.js';
import type { PathForm } from '../paths/path-syntax.js';
import type { Change } from '../payloads/changes/change.js';
import { olderSchema, olderStatus } from '../payloads/changes/older-schemas.js';
import type { Contract } from '../payloads/contract.js';
import type { Definitions, JsonSchema } from '../json-schema/definitions.js';
import { schemaName } from '../payloads/presenters/presenter-schema.js';
import type { Presenter } from '../payloads/presenters/presenter-types.js';
import { getRequestShape } from '../payloads/requests/request-history.js';
import type { VersionedRequest } from '../payloads/requests/request-types.js';
import type { Engine } from '../route-set/engine.js';
import type { OpenApiOptions, Security } from '../route-set/openapi-options.js';
import { servedRow, type RouteRow } from '../table/rows.js';
import type { ServedRoute, VersionTable } from '../table/tables.js';
import { toArray } from '../json/values.js';
import type { Version } from '../versions/version.js';

/** One method and path of a version, with what is known of its input and output. */
export interface Operation {
  readonly method: string;
  /** With `{name}` for parameters, and no version segment. */
  readonly path: string;
  readonly params: Readonly<Record<string, JsonSchema>>;
  readonly served: ServedRoute;
  readonly summary: string | undefined;
  readonly query: JsonSchema | undefined;
  readonly body: JsonSchema | undefined;
  readonly needsBody: boolean;
  readonly status: number | undefined;
  readonly response: JsonSchema | undefined;
  /** The schemas of further statuses. */
  readonly responses: Readonly<Record<number, JsonSchema>>;
  readonly contract: Contract;
  readonly list: boolean;
  readonly security: Security | undefined;
}

/** An event as one version's subscribers get it. */
export interface Webhook {
  readonly name: string;
  readonly summary: string | undefined;
  readonly payload: JsonSchema;
  readonly contract: Contract;
}

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Equal for paths that differ only in their parameters' names. */
export const shapeOfTemplate = (path: string): string => path.replace(/\{[^}]*\}/g, '{}');

/** What a version serves, in matching order. The schemas that it refers to are added to `definitions`. */
export function buildOperations(
  engine: Engine,
  table: VersionTable,
  options: OpenApiOptions,
  definitions: Definitions,
): Operation[] {
  return table.routes.flatMap((served) => {
    if (served.removed) return [];
    const { route, verbs } = served;
    const action = engine.findAction(route, table.version);
    const contract = resolveContract(route, action) ?? {};
    const list = contract.list ?? action?.name === 'index';
    const payloads = payloadsOf(contract, list, served, table, definitions);
    const forms = route.pattern.forms.filter(
      (form) => !form.some((node) => 'name' in node && node.name === MOUNTED),
    );
    return (verbs.length ? verbs : USUAL_METHODS).flatMap((method) => {
      const security = securityOf(options, () => ({
        ...servedRow(served, table, engine.findAction),
        verb: method,
      }));
      return forms.toReversed().map((form) => ({
        method,
        ...templateOf(form, served),
        served,
        contract,
        list,
        summary: contract.summary,
        needsBody: contract.request ? !getRequestShape(contract.request, table.version).isOptional : false,
        security,
        ...payloads,
      }));
    });
  });
}

export function buildWebhooks({ api, version }: VersionTable, definitions: Definitions): Webhook[] {
  return api.webhooksOf(version).map(([name, { payload, view, summary }]) => ({
    name,
    summary,
    payload: shownBy(payload, version, { view }, definitions),
    contract: { response: payload, view },
  }));
}

function payloadsOf(
  contract: Contract,
  list: boolean,
  { changes, route }: ServedRoute,
  { version }: VersionTable,
  definitions: Definitions,
): Pick<Operation, 'query' | 'body' | 'status' | 'response' | 'responses'> {
  const { request, query } = contract;
  const redirects = route.target.kind === 'redirect' ? route.target.redirect.status : undefined;
  const newest = contract.status ?? (contract.response ? 200 : redirects);
  const status = newest && olderStatus(newest, changes);
  const taken = (part: VersionedRequest, by: 'querySchema' | 'requestSchema'): JsonSchema =>
    olderSchema(part.name, part.jsonSchema(version), changes, by);
  const described = {
    query: query ? definitions.inline(query.name, taken(query, 'querySchema')) : undefined,
    body: request ? definitions.add(request.name, taken(request, 'requestSchema')) : undefined,
  };
  let response = contract.response
    ? shownBy(contract.response, version, { view: contract.view ?? undefined, list }, definitions, changes)
    : undefined;

  const responses: Record<number, JsonSchema> = {};
  for (const [given, presenter] of Object.entries(contract.responses ?? {})) {
    if (!presenter) continue;
    const by = Number(given) < 400 ? 'responseSchema' : 'errorSchema';
    const schema = shownBy(presenter, version, {}, definitions, changes, by);
    // A change may give two statuses one older status.
    const older = olderStatus(Number(given), changes);
    const other = older === status ? response : responses[older];
    if (older === status) response = other ? { anyOf: [other, schema] } : schema;
    else responses[older] = other ? { anyOf: [other, schema] } : schema;
  }
  return { ...described, status, response, responses };
}

function shownBy(
  presenter: Presenter,
  version: Version,
  options: { view?: string; list?: boolean },
  definitions: Definitions,
  changes: readonly Change[] = [],
  by: 'responseSchema' | 'errorSchema' = 'responseSchema',
): JsonSchema {
  const name = schemaName(presenter.name, options.view);
  const own = presenter.jsonSchema(version, options);
  const schema = olderSchema(name, own, changes, by);
  // A list, a root key or a change's result is not the presenter's own shape, and needs no name.
  const isRow = schema === own && !Object.hasOwn(own.$defs ?? {}, name);
  return isRow ? definitions.add(name, schema) : definitions.inline(presenter.name, schema);
}

function securityOf(
  { security, securitySchemes }: OpenApiOptions,
  row: () => RouteRow,
): Security | undefined {
  const required = typeof security === 'function' ? security(row()) : security;
  const known = Object.keys(securitySchemes ?? {});
  const unknown = toArray(required || undefined)
    .flatMap(Object.keys)
    .find((name) => !known.includes(name));
  if (unknown)
    throw new TypeError(
      `openapi.security names the scheme "${unknown}". ${known.length ? suggest(unknown, known) : 'Add it to securitySchemes.'}`,
    );
  return required || undefined;
}

function templateOf(form: PathForm, { route, handling }: ServedRoute): Pick<Operation, 'path' | 'params'> {
  const params = new Map<string, JsonSchema>();
  const pieces = form.map((node) => {
    if (node.kind === 'text') return node.text;
    let { name } = node;
    while (params.has(name)) name += '_';
    const constraint = route.pattern.constraints.get(node.name)?.whole;
    params.set(name, {
      type: 'string',
      // A JSON Schema pattern has no flags.
      ...(constraint &&
        (constraint.ignoreCase ? { 'x-pattern': String(constraint) } : { pattern: constraint.source })),
      ...(node.kind === 'format' && !constraint && { enum: [...handling.endings] }),
      ...(node.kind === 'glob' && { description: 'May hold slashes.' }),
    });
    return `${node.kind === 'format' ? '.' : ''}{${name}}`;
  });
  return { path: pieces.join('') || '/', params: Object.fromEntries(params) };
}
