// The schemas and statuses of an operation as one version's clients see them, after every later change is
// undone.
import type { Definitions, JsonSchema } from '../json-schema/definitions.js';
import type { Change } from '../payloads/changes/change.js';
import { toOlderSchema, toOlderStatus } from '../payloads/changes/older-schemas.js';
import type { Contract } from '../payloads/contract.js';
import { formatSchemaName } from '../payloads/presenters/presenter-schema.js';
import type { Presenter } from '../payloads/presenters/presenter-types.js';
import type { VersionedRequest } from '../payloads/requests/request-types.js';
import type { ServedRoute, VersionTable } from '../table/tables.js';
import type { Version } from '../versions/version.js';

export interface OperationSchemas {
  readonly query: JsonSchema | undefined;
  readonly body: JsonSchema | undefined;
  /** The main status, if it is known. */
  readonly status: number | undefined;
  /** The schema of the main status. */
  readonly response: JsonSchema | undefined;
  /** The schemas of the other statuses. */
  readonly responses: Readonly<Record<number, JsonSchema>>;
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
  const newestStatus = contract.status ?? (contract.response ? 200 : redirectStatus);
  const status = newestStatus && toOlderStatus(newestStatus, changes);

  const buildRequestSchema = (request: VersionedRequest, hook: 'querySchema' | 'requestSchema'): JsonSchema =>
    toOlderSchema(request.name, request.jsonSchema(version), changes, hook);
  const query = contract.query
    ? definitions.inline(contract.query.name, buildRequestSchema(contract.query, 'querySchema'))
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
  return { query, body, status, response, responses };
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
