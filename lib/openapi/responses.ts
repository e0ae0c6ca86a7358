import { STATUS_CODES } from 'node:http';
import type { Definitions } from '../json-schema/definitions.js';
import type { Operation } from '../operations/operations.js';
import { toOlderSchema, toOlderStatus } from '../payloads/changes/older-schemas.js';
import type { Engine } from '../route-set/engine.js';
import type { VersionTable } from '../table/tables.js';
import { omitUndefined, type JsonObject } from './json-object.js';
import { PROBLEM_SCHEMA } from './problem-schema.js';
import { getJsonMediaType, listSuccessTypes } from './success-types.js';
import { getDocumentedStrategy } from './version-strategy.js';

const VERSION_HEADER = { type: 'string', description: 'The version that answered.' };

/** Builds an operation's Responses Object, with the errors that this package itself may send. */
export function buildResponses(
  operation: Operation,
  engine: Engine,
  table: VersionTable,
  definitions: Definitions,
): JsonObject {
  const { status, response, responses, produces, body, query, headers, security, served } = operation;
  // A generated client builds Accept from these media types. If a success has no body, it has only the
  // errors' types to use.
  const isVersionInAccept = getDocumentedStrategy(table) === 'accept';
  const jsonType = getJsonMediaType(table);
  const problemType = `application/problem+json${isVersionInAccept ? `; version=${table.version.label}` : ''}`;
  const successHeaders = buildHeaders(operation.responseHeaders);

  const newestErrorSchema = engine.config.settings.renderError ? {} : PROBLEM_SCHEMA;
  const errorSchema = toOlderSchema('Problem', newestErrorSchema, served.changes, 'errorSchema');
  const errorType = errorSchema === PROBLEM_SCHEMA ? problemType : jsonType;
  const errorContent = { [errorType]: { schema: definitions.add('Problem', errorSchema) } };
  const buildError = (description: string): JsonObject => ({ description, content: errorContent });

  // Where two entries have the same status, the later one wins.
  const result: JsonObject = {};
  if (security?.length)
    result[toOlderStatus(401, served.changes)] = buildError('The credentials are missing or wrong.');
  if (body ?? query ?? headers)
    result[toOlderStatus(422, served.changes)] = buildError('The request is invalid.');

  const isBareRedirect = status !== undefined && status >= 300 && !response && !produces;
  const hasNoBody = status === 204 || status === 205 || isBareRedirect;
  const successContent = listSuccessTypes(operation, table).map(
    ({ mediaType, schema }) => [mediaType, { schema }] as const,
  );
  result[status ?? '2XX'] = omitUndefined({
    description: 'Success',
    headers: successHeaders,
    content: hasNoBody ? undefined : Object.fromEntries(successContent),
  });
  for (const [code, schema] of Object.entries(responses)) {
    const isError = Number(code) >= 400;
    result[code] = {
      description: STATUS_CODES[code] ?? 'Another answer',
      headers: isError ? buildHeaders({}) : successHeaders,
      content: { ...(isError && errorContent), [jsonType]: { schema } },
    };
  }
  result.default = buildError('An error.');
  return result;
}

/** Every response has `Api-Version`. A contract may describe it in its own words. */
function buildHeaders(declared: Operation['responseHeaders']): JsonObject {
  const hasOwnVersion = Object.keys(declared).some((name) => name.toLowerCase() === 'api-version');
  const all = hasOwnVersion ? declared : { 'Api-Version': VERSION_HEADER, ...declared };
  return Object.fromEntries(
    Object.entries(all).map(([name, { description, ...schema }]) => [
      name,
      omitUndefined({ description, schema }),
    ]),
  );
}
