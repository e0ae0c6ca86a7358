// Follows and rewrites `$ref`.

import { unescape as decodePercents } from 'node:querystring';
import { getOwn, unescapeKey } from '../json/value-path.js';
import { isRecord } from '../json/values.js';

export const DEFS_PREFIX = '#/$defs/';

const LOCAL_POINTER = /^#(?:\/|$)/;

/**
 * The schema that a reference such as `#/$defs/Post` points to in a document, or undefined if there is none.
 * Only a JSON pointer into the same document is followed, and not an anchor or a URL.
 */
export function resolveReference(root: unknown, ref: string): unknown {
  if (!LOCAL_POINTER.test(ref)) return undefined;
  return ref.split('/').slice(1).reduce(resolveSegment, root);
}

/** A pointer in a URI should be percent-encoded, but not every library encodes it, so both readings are tried. */
const resolveSegment = (parent: unknown, segment: string): unknown =>
  getOwn(parent, unescapeKey(segment)) ?? getOwn(parent, unescapeKey(decodePercents(segment)));

/** These hold data, in which `$ref` is an ordinary key. */
const DATA_KEYWORDS = new Set(['const', 'enum', 'default', 'examples']);
/** These hold schemas by name, and a name may look like a keyword. */
const MAP_KEYWORDS = new Set(['properties', 'patternProperties', '$defs']);

/**
 * A copy of a schema with each reference rewritten.
 * With `takeDefinitions`, each `$defs` at any depth is passed to that function and left out of the copy.
 */
export function mapReferences(
  schema: unknown,
  rewrite: (ref: string) => string,
  takeDefinitions?: ($defs: unknown) => void,
): unknown {
  const mapInner = (inner: unknown): unknown => mapReferences(inner, rewrite, takeDefinitions);
  if (Array.isArray(schema)) return schema.map(mapInner);
  if (!isRecord(schema)) return schema;

  function mapKeyword(keyword: string, value: unknown): unknown {
    if (keyword === '$ref' && typeof value === 'string') return rewrite(value);
    if (DATA_KEYWORDS.has(keyword)) return value;
    if (!MAP_KEYWORDS.has(keyword) || !isRecord(value)) return mapInner(value);
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, mapInner(inner)]));
  }

  if (takeDefinitions && schema.$defs !== undefined) takeDefinitions(schema.$defs);
  const keywords = Object.entries(schema).filter(([keyword]) => !takeDefinitions || keyword !== '$defs');
  return Object.fromEntries(keywords.map(([keyword, value]) => [keyword, mapKeyword(keyword, value)]));
}

/** Every reference in a schema. */
export function listReferences(schema: unknown): string[] {
  const refs: string[] = [];
  mapReferences(schema, (ref) => {
    refs.push(ref);
    return ref;
  });
  return refs;
}
