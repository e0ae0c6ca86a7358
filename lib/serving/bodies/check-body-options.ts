import type { KoaBodyOptions } from '../../dsl/options.js';
import { BOOLEAN, oneOf, STRING, type Rule, type Rules } from '../../errors/check-options.js';
import { show } from '../../errors/wording.js';
import type { Table } from '../../table/tables.js';
import { getBodySettings } from './body-types.js';

const arrayRule = (expected: string, [, isValid]: Rule): Rule => [
  expected,
  (value) => Array.isArray(value) && [...(value as unknown[])].every(isValid),
];

const LIMIT: Rule = [
  "a number of bytes, or a size such as '5mb'",
  (value) => typeof value === 'string' || Number.isFinite(value),
];
const TYPES = arrayRule('a list of media types', STRING);
const METHOD = oneOf('GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE');

const RULES: Rules<Omit<KoaBodyOptions, 'queryString' | 'formidable' | 'onError'>> = {
  json: BOOLEAN,
  jsonStrict: BOOLEAN,
  urlencoded: BOOLEAN,
  text: BOOLEAN,
  multipart: BOOLEAN,
  includeUnparsed: BOOLEAN,
  patchNode: BOOLEAN,
  patchKoa: BOOLEAN,
  jsonLimit: LIMIT,
  formLimit: LIMIT,
  textLimit: LIMIT,
  jsonTypes: TYPES,
  urlencodedTypes: TYPES,
  textTypes: TYPES,
  multipartTypes: TYPES,
  parsedMethods: arrayRule(`a list with any of ${METHOD[0]}`, METHOD),
  encoding: STRING,
};

/** Refuses exactly what `koa-body` would, without loading it. Unlike `checkOptions`, it refuses `null` and allows unknown names. */
export function checkBodyOptions(settings: KoaBodyOptions): void {
  for (const [name, [expected, isValid]] of Object.entries(RULES)) {
    const value = settings[name as keyof KoaBodyOptions];
    if (value !== undefined && !isValid(value))
      throw new TypeError(`The body option has ${name}: ${show(value)}. Use ${expected}.`);
  }
}

/** The limits that the parser reads correctly. It reads any other string as its leading digits, or as no limit at all. */
const WELL_FORMED_SIZE = /^(?:\+?\d+(?:\.\d+)? *[kmgtp]b|\s*\d+\s*b?\s*|Infinity|)$/i;

/** A warning for each limit that the parser would misread. */
export function findMisreadLimits(tables: readonly Table[]): string[] {
  const inUse = new Set<KoaBodyOptions>();
  for (const { routes } of tables)
    for (const { handling } of routes) inUse.add(getBodySettings(handling.body));
  const warnings = new Set<string>();
  for (const settings of inUse) {
    for (const name of ['jsonLimit', 'formLimit', 'textLimit'] as const) {
      const limit = settings[name];
      if (typeof limit !== 'string' || WELL_FORMED_SIZE.test(limit)) continue;
      const bytes = Number.parseInt(limit, 10);
      const effect = Number.isNaN(bytes) ? 'sets no limit' : `is read as ${bytes} bytes`;
      warnings.add(`The body option has ${name}: ${show(limit)}, which ${effect}. Use ${LIMIT[0]}.`);
    }
  }
  return [...warnings];
}
