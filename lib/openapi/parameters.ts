import { isDeepStrictEqual } from 'node:util';
import { listAlternatives } from '../json-schema/alternatives.js';
import type { JsonSchema } from '../json-schema/definitions.js';
import { getOwn } from '../json/value-path.js';
import type { Operation } from '../operations/operations.js';
import type { VersionTable } from '../table/tables.js';
import { describeHeaderEncoding, describeQueryEncoding } from './encodings.js';
import { omitUndefined, type JsonObject } from './json-object.js';
import { listSuccessTypes } from './success-types.js';
import { getDocumentedStrategy } from './version-strategy.js';

/** OpenAPI says to ignore these as parameters. Media types and security schemes stand for them. */
const RESERVED_HEADERS = ['accept', 'content-type', 'authorization'];

/**
 * Builds an operation's Parameter Objects. `paramNames` are the names in the path that it is listed under, and `root`
 * is what its schemas' references point into.
 */
export function buildParameters(
  operation: Operation,
  paramNames: readonly string[],
  table: VersionTable,
  root: object,
): JsonObject[] {
  const versionParameter = buildVersionParameter(operation, table);
  const getVersionName = (place: string): string =>
    versionParameter?.in === place ? String(versionParameter.name) : '';

  const inPath = Object.values(operation.params).map((schema, i) => ({
    name: paramNames[i],
    in: 'path',
    required: true,
    schema,
  }));
  const inQuery = listProperties(operation.query, root)
    .filter(({ name }) => name !== getVersionName('query'))
    .map(({ name, required, schema }) => ({
      name,
      in: 'query',
      required,
      ...describeQueryEncoding(schema, root),
    }));
  const inHeaders = listProperties(operation.headers, root)
    .filter(({ name }) => name !== getVersionName('header').toLowerCase() && !RESERVED_HEADERS.includes(name))
    .map(({ name, required, schema }) =>
      omitUndefined({
        name,
        in: 'header',
        required,
        description: getOwn(schema, 'description'),
        ...describeHeaderEncoding(schema, root),
      }),
    );
  return [...inPath, ...inQuery, ...inHeaders, ...(versionParameter ? [versionParameter] : [])];
}

/** Whether the contract requires `Authorization`, which no parameter can say. */
export const needsAuthorization = ({ headers }: Operation, root: object): boolean =>
  listProperties(headers, root).some(({ name, required }) => name === 'authorization' && required);

/** The properties of every alternative. One is required only if all the alternatives require it. */
function listProperties(
  object: JsonSchema | undefined,
  root: object,
): { name: string; required: boolean; schema: unknown }[] {
  const alternatives = listAlternatives(object, root);
  const names = new Set(alternatives.flatMap(({ properties }) => Object.keys(properties ?? {})));
  return [...names].map((name) => {
    const schemas = alternatives.flatMap(({ properties }) => getOwn(properties, name) ?? []);
    const anyOf = schemas.filter(
      (each, i) => schemas.findIndex((other) => isDeepStrictEqual(each, other)) === i,
    );
    return {
      name,
      required: alternatives.every(({ required }) => required?.includes(name)),
      schema: anyOf.length > 1 ? { anyOf } : anyOf[0],
    };
  });
}

function buildVersionParameter(operation: Operation, table: VersionTable): JsonObject | undefined {
  const { api, version } = table;
  const strategy = getDocumentedStrategy(table);
  if (strategy !== 'header' && strategy !== 'query' && strategy !== 'accept') return undefined;
  // Some tools ignore a parameter called Accept, so `buildResponses` puts the version in the media types too.
  const name = strategy === 'accept' ? 'Accept' : api.versionFrom[strategy];
  const values =
    strategy === 'accept' ? listSuccessTypes(operation, table).map(({ accept }) => accept) : [version.label];
  return {
    name,
    in: strategy === 'query' ? 'query' : 'header',
    required: true,
    description: 'Selects this version.',
    schema: { type: 'string', enum: values, default: values[0] },
  };
}
