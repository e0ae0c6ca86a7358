import { contractOf } from '../controllers/contract-of.js';
import { suggest } from '../errors/wording.js';
import { MOUNTED } from '../paths/path-pattern.js';
import type { PathForm } from '../paths/path-syntax.js';
import { olderSchema, olderStatus } from '../payloads/changes/older-schemas.js';
import type { Contract } from '../payloads/contract.js';
import type { Definitions, JsonSchema } from '../payloads/json-schema.js';
import { schemaName } from '../payloads/presenters/presenter-schema.js';
import { shapeOf } from '../payloads/requests/define-request.js';
import type { Engine } from '../route-set/engine.js';
import type { OpenApiOptions, Security } from '../route-set/openapi-options.js';
import { servedRow, type RouteRow } from '../table/rows.js';
import type { ServedRoute, VersionTable } from '../table/tables.js';
import { toList } from '../values.js';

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
  readonly security: Security | undefined;
}

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Equal for paths that differ only in their parameters' names. */
export const shapeOfTemplate = (path: string): string => path.replace(/\{[^}]*\}/g, '{}');

/** What a version serves, in matching order. The schemas that it refers to are added to `definitions`. */
export function operationsOf(
  engine: Engine,
  table: VersionTable,
  options: OpenApiOptions,
  definitions: Definitions,
): Operation[] {
  return table.routes.flatMap((served) => {
    if (served.removed) return [];
    const { route, verbs } = served;
    const action = engine.findAction(route, table.version);
    const contract = (action && contractOf(action)) ?? {};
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
        summary: contract.summary,
        needsBody: contract.request ? !shapeOf(contract.request, table.version).isOptional : false,
        security,
        ...payloads,
      }));
    });
  });
}

function payloadsOf(
  contract: Contract,
  list: boolean,
  { changes, route }: ServedRoute,
  { version }: VersionTable,
  definitions: Definitions,
): Pick<Operation, 'query' | 'body' | 'status' | 'response'> {
  const view = contract.view ?? undefined;
  const sent = contract.request?.jsonSchema(version);
  const shown = contract.response?.jsonSchema(version, { view, list });
  const body = sent && olderSchema(sent, changes, 'requestSchema');
  const response = shown && olderSchema(shown, changes, 'responseSchema');
  const redirects = route.target.kind === 'redirect' ? route.target.redirect.status : undefined;
  const status = contract.status ?? (response ? 200 : redirects);
  const name = contract.response && schemaName(contract.response.name, view);
  // A list, a root key or a change's result is not the presenter's own shape, and needs no name.
  const rowName = response === shown && !Object.hasOwn(shown?.$defs ?? {}, name ?? '') && name;

  return {
    query: contract.query
      ? definitions.inline(contract.query.name, contract.query.jsonSchema(version))
      : undefined,
    body: body && definitions.add(contract.request!.name, body),
    response:
      response &&
      (rowName ? definitions.add(rowName, response) : definitions.inline(contract.response!.name, response)),
    status: status && olderStatus(status, changes),
  };
}

function securityOf(
  { security, securitySchemes }: OpenApiOptions,
  row: () => RouteRow,
): Security | undefined {
  const required = typeof security === 'function' ? security(row()) : security;
  const known = Object.keys(securitySchemes ?? {});
  const unknown = toList(required || undefined)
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
