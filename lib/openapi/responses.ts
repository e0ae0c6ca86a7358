import { STATUS_CODES } from 'node:http';
import type { Definitions } from '../json-schema/definitions.js';
import { formatAcceptHeader } from '../negotiation/negotiator.js';
import type { Operation } from '../operations/operations.js';
import { toOlderSchema, toOlderStatus } from '../payloads/changes/older-schemas.js';
import type { Engine } from '../route-set/engine.js';
import type { VersionTable } from '../table/tables.js';
import { omitUndefined, type JsonObject } from './json-object.js';
import { PROBLEM_SCHEMA } from './problem-schema.js';
import { getDocumentedStrategy } from './version-strategy.js';

/** Builds an operation's Responses Object, with the errors that this package itself may send. */
export function buildResponses(
  { status, response, responses, body, query, security, served }: Operation,
  engine: Engine,
  table: VersionTable,
  definitions: Definitions,
): JsonObject {
  const { api, version } = table;
  // A generated client builds Accept from these media types. If a success has no body, it has only the
  // errors' types to use.
  const isVersionInAccept = getDocumentedStrategy(table) === 'accept';
  const jsonType = isVersionInAccept ? formatAcceptHeader(api, version) : 'application/json';
  const problemType = `application/problem+json${isVersionInAccept ? `; version=${version.label}` : ''}`;
  const headers = {
    'Api-Version': { description: 'The version that answered.', schema: { type: 'string' } },
  };

  const newestErrorSchema = engine.config.settings.renderError ? {} : PROBLEM_SCHEMA;
  const errorSchema = toOlderSchema('Problem', newestErrorSchema, served.changes, 'errorSchema');
  const errorType = errorSchema === PROBLEM_SCHEMA ? problemType : jsonType;
  const errorContent = { [errorType]: { schema: definitions.add('Problem', errorSchema) } };
  const buildError = (description: string): JsonObject => ({ description, content: errorContent });

  // Where two entries have the same status, the later one wins.
  const result: JsonObject = {};
  if (security?.length)
    result[toOlderStatus(401, served.changes)] = buildError('The credentials are missing or wrong.');
  if (body ?? query) result[toOlderStatus(422, served.changes)] = buildError('The request is invalid.');

  const hasNoBody = status === 204 || status === 205 || (status !== undefined && status >= 300 && !response);
  result[status ?? '2XX'] = omitUndefined({
    description: 'Success',
    headers,
    content: hasNoBody ? undefined : { [jsonType]: { schema: response ?? {} } },
  });
  for (const [code, schema] of Object.entries(responses)) {
    const content = { ...(Number(code) >= 400 && errorContent), [jsonType]: { schema } };
    result[code] = { description: STATUS_CODES[code] ?? 'Another answer', headers, content };
  }
  result.default = buildError('An error.');
  return result;
}
