// Checks and merges the `responseHeaders` of contracts. Their names are compared in any letter case, as HTTP does.
import { checkOptions, either, oneOf, STRING, type Rules } from '../errors/check-options.js';
import { isHeaderName } from '../errors/header-name.js';
import { getErrorMessage, show } from '../errors/wording.js';
import { isRecord, toArray } from '../json/values.js';
import type { Contract, ResponseHeader } from '../payloads/contract.js';
import type { FieldType } from '../payloads/presenters/presenter-types.js';
import { inRange, parseRange, RANGE_RULES } from '../versions/version-range.js';
import type { Version } from '../versions/version.js';

type ResponseHeaders = NonNullable<Contract['responseHeaders']>;

const TYPE_NAMES: readonly FieldType[] = ['string', 'number', 'integer', 'boolean', 'date', 'date-time'];
const HEADER_RULES: Rules<ResponseHeader> = {
  type: either(oneOf(...TYPE_NAMES), ['a JSON Schema', (type) => isRecord(type) && !('~standard' in type)]),
  description: STRING,
  ...RANGE_RULES,
};

/** `caller` names the contract, for the error message. */
export function checkResponseHeaders(caller: string, headers: ResponseHeaders): void {
  const spellings = new Map<string, string>();
  for (const [name, declared] of Object.entries(headers)) {
    const subject = `${caller} has the response header ${show(name)}`;
    const key = name.toLowerCase();
    if (!isHeaderName(name)) throw new TypeError(`${subject}, which is not a header name. Correct it.`);
    if (key === 'content-type')
      throw new TypeError(`${subject}, which OpenAPI ignores. Name the media type with "produces".`);
    if (spellings.has(key))
      throw new TypeError(`${subject} twice, also as ${show(spellings.get(key))}. Keep one.`);
    spellings.set(key, name);
    for (const header of toArray(declared)) checkHeader(`${subject}, which`, header);
  }
}

function checkHeader(subject: string, header: ResponseHeader): void {
  checkOptions(subject, header, HEADER_RULES);
  try {
    parseRange(header);
  } catch (cause) {
    throw new TypeError(`${subject} has wrong versions: ${getErrorMessage(cause)}`, { cause });
  }
}

/** `override` wins, header by header. */
export function mergeResponseHeaders(base: ResponseHeaders, override: ResponseHeaders): ResponseHeaders {
  const given = Object.entries(override).filter(([, declared]) => declared !== undefined);
  const overridden = new Set(given.map(([name]) => name.toLowerCase()));
  const kept = Object.entries(base).filter(([name]) => !overridden.has(name.toLowerCase()));
  return Object.fromEntries([...kept, ...given]);
}

/** The headers that a version has. Throws if two descriptions of one header apply to it. */
export function listResponseHeaders(
  { responseHeaders }: Contract,
  version: Version,
): [name: string, header: ResponseHeader][] {
  return Object.entries(responseHeaders ?? {}).flatMap(([name, declared]) => {
    const headers = toArray(declared).filter((header) => inRange(version, header));
    if (headers.length > 1) {
      throw new TypeError(
        `its contract describes the response header ${show(name)} twice in version ${String(version)}. Separate the two with "before" and "since".`,
      );
    }
    return headers.map((header): [string, ResponseHeader] => [name, header]);
  });
}
