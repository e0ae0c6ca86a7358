// One description of a version's routes, which OpenAPI documents, snapshots and scenarios all start from.
import { resolveContract } from '../controllers/resolve-contract.js';
import { suggest } from '../errors/wording.js';
import { MOUNTED } from '../paths/path-pattern.js';
import type { PathForm } from '../paths/path-syntax.js';
import type { Contract } from '../payloads/contract.js';
import type { Definitions, JsonSchema } from '../json-schema/definitions.js';
import { getRequestShape } from '../payloads/requests/request-history.js';
import type { Engine } from '../route-set/engine.js';
import type { OpenApiOptions, Security } from '../route-set/openapi-options.js';
import { buildServedRow, type RouteRow } from '../table/rows.js';
import type { ServedRoute, VersionTable } from '../table/tables.js';
import { toArray } from '../json/values.js';
import { buildOperationSchemas, buildResponseSchema, type OperationSchemas } from './operation-schemas.js';

/** One method and path of a version, with what is known of its input and output. */
export interface Operation extends OperationSchemas {
  readonly method: string;
  /** With `{name}` for parameters, and no version segment. */
  readonly path: string;
  readonly params: Readonly<Record<string, JsonSchema>>;
  readonly served: ServedRoute;
  readonly summary: string | undefined;
  readonly needsBody: boolean;
  readonly contract: Contract;
  /** Whether the response is an array of what its presenter renders. */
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

/** The methods that are listed for a route which matches any method. */
const METHODS_FOR_ANY = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/**
 * Turns `/posts/{id}` into `/posts/{}`, so that paths which differ only in their parameters' names are equal.
 */
export const eraseParamNames = (path: string): string => path.replace(/\{[^}]*\}/g, '{}');

/** A version's operations, in matching order. The schemas that they refer to are added to `definitions`. */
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
    const schemas = buildOperationSchemas(contract, list, served, table, definitions);
    const forms = route.pattern.forms.filter(
      (form) => !form.some((node) => 'name' in node && node.name === MOUNTED),
    );
    return (verbs.length ? verbs : METHODS_FOR_ANY).flatMap((method) => {
      const security = resolveSecurity(options, () => ({
        ...buildServedRow(served, table, engine.findAction),
        verb: method,
      }));
      return forms.toReversed().map((form) => ({
        method,
        ...buildPathTemplate(form, served),
        served,
        contract,
        list,
        summary: contract.summary,
        needsBody: contract.request ? !getRequestShape(contract.request, table.version).isOptional : false,
        security,
        ...schemas,
      }));
    });
  });
}

export function buildWebhooks({ api, version }: VersionTable, definitions: Definitions): Webhook[] {
  return api.listWebhooks(version).map(([name, { payload, view, summary }]) => ({
    name,
    summary,
    payload: buildResponseSchema(payload, version, { view }, definitions),
    contract: { response: payload, view },
  }));
}

function resolveSecurity(
  { security, securitySchemes }: OpenApiOptions,
  getRow: () => RouteRow,
): Security | undefined {
  const required = typeof security === 'function' ? security(getRow()) : security;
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

function buildPathTemplate(
  form: PathForm,
  { route, handling }: ServedRoute,
): Pick<Operation, 'path' | 'params'> {
  const params = new Map<string, JsonSchema>();
  const pieces = form.map((node) => {
    if (node.kind === 'text') return node.text;
    let { name } = node;
    while (params.has(name)) name += '_';
    const constraint = route.pattern.constraints.get(node.name)?.whole;
    params.set(name, {
      type: 'string',
      ...(constraint && toPatternKeyword(constraint)),
      ...(node.kind === 'format' && !constraint && { enum: [...handling.endings] }),
      ...(node.kind === 'glob' && { description: 'May hold slashes.' }),
    });
    return `${node.kind === 'format' ? '.' : ''}{${name}}`;
  });
  return { path: pieces.join('') || '/', params: Object.fromEntries(params) };
}

/** A JSON Schema pattern has no flags, so a RegExp that ignores case goes into an extension keyword. */
const toPatternKeyword = (constraint: RegExp): JsonSchema =>
  constraint.ignoreCase ? { 'x-pattern': String(constraint) } : { pattern: constraint.source };
