// The schemas and statuses of an operation as one version's clients see them, after every later change is
// undone.
import { listResponseHeaders } from '../dsl/response-headers.js';
import type { Definitions, JsonSchema } from '../json-schema/definitions.js';
import { toArray } from '../json/values.js';
import type { Change } from '../payloads/changes/change.js';
import { toOlderSchema, toOlderStatus } from '../payloads/changes/older-schemas.js';
import type { Contract } from '../payloads/contract.js';
import { FIELD_TYPES } from '../payloads/presenters/field-types.js';
import { formatSchemaName } from '../payloads/presenters/presenter-schema.js';
import type { Presenter } from '../payloads/presenters/presenter-types.js';
import type { VersionedRequest } from '../payloads/requests/request-types.js';
import type { ServedRoute, VersionTable } from '../table/tables.js';
import type { Version } from '../versions/version.js';

export interface OperationSchemas {
  readonly query: JsonSchema | undefined;
  /** The request's headers, as the properties of an object. */
  readonly headers: JsonSchema | undefined;
  readonly body: JsonSchema | undefined;
  /** The main status, if it is known. */
  readonly status: number | undefined;
  /** The schema of the main status. */
  readonly response: JsonSchema | undefined;
  /** The schemas of the other statuses. */
  readonly responses: Readonly<Record<number, JsonSchema>>;
  /** The schema of each header that this version's successes have, with its description, by its declared name. */
  readonly responseHeaders: Readonly<Record<string, JsonSchema>>;
  /** The media types of a success that is not JSON. */
  readonly produces: readonly string[] | undefined;
}

/** The named schemas that the result refers to are added to `definitions`. */
export function buildOperationSchemas(
  contract: Contract,
  list: boolean,
  { changes, route }: ServedRoute,
  { version }: VersionTable,
  definitions: Definitions,
): OperationSchemas {
  const redirectStatus = route.target.kind === 'redirect' ? route.target.redirect.status : undefined;
  const statusWithoutPresenter = redirectStatus ?? (contract.produces ? 200 : undefined);
  const newestStatus = contract.status ?? (contract.response ? 200 : statusWithoutPresenter);
  const status = newestStatus && toOlderStatus(newestStatus, changes);

  const buildRequestSchema = (request: VersionedRequest, hook: 'querySchema' | 'requestSchema'): JsonSchema =>
    toOlderSchema(request.name, request.jsonSchema(version), changes, hook);
  const query = contract.query
    ? definitions.inline(contract.query.name, buildRequestSchema(contract.query, 'querySchema'))
    : undefined;
  const headers = contract.headers
    ? definitions.inline(contract.headers.name, contract.headers.jsonSchema(version))
    : undefined;
  const body = contract.request
    ? definitions.add(contract.request.name, buildRequestSchema(contract.request, 'requestSchema'))
    : undefined;

  const view = contract.view ?? undefined;
  let response = contract.response
    ? buildResponseSchema(contract.response, version, { view, list }, definitions, changes)
    : undefined;
  const responses: Record<number, JsonSchema> = {};
  for (const [declaredStatus, presenter] of Object.entries(contract.responses ?? {})) {
    if (!presenter) continue;
    const hook = Number(declaredStatus) < 400 ? 'responseSchema' : 'errorSchema';
    const schema = buildResponseSchema(presenter, version, {}, definitions, changes, hook);
    // A change may map two statuses to the same older one.
    const older = toOlderStatus(Number(declaredStatus), changes);
    if (older === status) response = addAlternative(response, schema);
    else responses[older] = addAlternative(responses[older], schema);
  }
  const responseHeaders = buildResponseHeaders(contract, version, definitions);
  const produces = contract.produces ? [...new Set(toArray(contract.produces))] : undefined;
  return { query, headers, body, status, response, responses, responseHeaders, produces };
}

function buildResponseHeaders(
  contract: Contract,
  version: Version,
  definitions: Definitions,
): Record<string, JsonSchema> {
  const entries = listResponseHeaders(contract, version).map(([name, header]) => {
    const type = header.type ?? 'string';
    const { $schema, ...schema } = typeof type === 'string' ? FIELD_TYPES[type].schema : type;
    const { description } = header;
    return [name, { ...definitions.inline(name, schema), ...(description && { description }) }] as const;
  });
  return Object.fromEntries(entries);
}

const addAlternative = (existing: JsonSchema | undefined, schema: JsonSchema): JsonSchema =>
  existing ? { anyOf: [existing, schema] } : schema;

export function buildResponseSchema(
  presenter: Presenter,
  version: Version,
  options: { view?: string; list?: boolean },
  definitions: Definitions,
  changes: readonly Change[] = [],
  hook: 'responseSchema' | 'errorSchema' = 'responseSchema',
): JsonSchema {
  const name = formatSchemaName(presenter.name, options.view);
  const presented = presenter.jsonSchema(version, options);
  const schema = toOlderSchema(name, presented, changes, hook);
  // An array, a root key or a change's result is not the presenter's own shape, so it does not get the
  // presenter's name.
  const isOwnShape = schema === presented && !Object.hasOwn(presented.$defs ?? {}, name);
  return isOwnShape ? definitions.add(name, schema) : definitions.inline(presenter.name, schema);
}
