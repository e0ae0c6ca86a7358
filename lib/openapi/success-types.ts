import type { JsonSchema } from '../json-schema/definitions.js';
import { AcceptReader } from '../negotiation/accept-reader.js';
import { formatAcceptHeader } from '../negotiation/negotiator.js';
import type { Operation } from '../operations/operations.js';
import { isJsonType } from '../serving/responses/unconverted-json.js';
import type { VersionTable } from '../table/tables.js';
import { getDocumentedStrategy } from './version-strategy.js';

/** One media type of an operation's main status. */
export interface SuccessType {
  /** Its key in `content`, which a generated client sends as `Accept`. */
  readonly mediaType: string;
  /** An `Accept` header that asks for it, and for the version if that is how the document names it. */
  readonly accept: string;
  readonly schema: JsonSchema;
}

export const getJsonMediaType = (table: VersionTable): string =>
  getDocumentedStrategy(table) === 'accept'
    ? formatAcceptHeader(table.api, table.version)
    : 'application/json';

/** JSON comes first. With `produces`, it is there only if the contract has a presenter or lists it. */
export function listSuccessTypes({ response, produces }: Operation, table: VersionTable): SuccessType[] {
  const jsonType = getJsonMediaType(table);
  const json = { mediaType: jsonType, accept: jsonType, schema: response ?? {} };
  if (!produces) return [json];
  const types = produces.map((type) => {
    if (type.toLowerCase() === 'application/json') return json;
    return { ...nameVersion(type, table), schema: isJsonType(type) ? json.schema : describeBytes(type) };
  });
  return [...new Set(response ? [json, ...types] : types)];
}

const describeBytes = (type: string): JsonSchema =>
  /^text\//i.test(type) ? { type: 'string' } : { type: 'string', format: 'binary' };

/** Negotiation reads no version on some types, such as another vendor's. Then a second entry has to name it. */
function nameVersion(type: string, table: VersionTable): Pick<SuccessType, 'mediaType' | 'accept'> {
  if (getDocumentedStrategy(table) !== 'accept') return { mediaType: type, accept: type };
  const { api, version, formats } = table;
  const withVersion = `${type}; version=${version.label}`;
  const reader = new AcceptReader('accept', api.versions, formats, api.options.vendorString);
  const { acceptable, versioned } = reader.read(withVersion);
  return acceptable && versioned[0]?.claim?.version === version
    ? { mediaType: withVersion, accept: withVersion }
    : { mediaType: type, accept: `${type}, ${formatAcceptHeader(api, version)}; q=0.1` };
}
