// What the app calls the value of each field: the path at which a request's value arrives, or a presenter's source.
import { listSchemaFields, type SchemaField } from '../../json-schema/compare/schema-fields.js';
import { formatValuePath, getOwn, joinValuePaths } from '../../json/value-path.js';
import { remember } from '../../json/values.js';
import type {
  PresenterSnapshot,
  PresenterUseSnapshot,
  RequestSnapshot,
  Snapshot,
} from '../../snapshots/snapshot-format.js';
import type { TracedFields } from './field-pairs.js';
import { findNestedField, findPathInRow } from './payload-paths.js';

/** A field's possible sources in each case of `variants`. Outside of those, the only key is an empty string. */
export type Sources = ReadonlyMap<string, readonly string[]>;

export interface TracedResponse extends TracedFields {
  readonly getSources: (field: SchemaField) => Sources;
}

export function traceRequest(
  snapshot: Snapshot,
  schema: unknown,
  request: RequestSnapshot = {},
): TracedFields {
  function getOrigin({ segments }: SchemaField): string {
    const path = formatValuePath(segments);
    const target = (getOwn(request.arrivesAs, path) as string | undefined) ?? path;
    return JSON.stringify([target, request.overwritten?.includes(path) ?? false]);
  }
  return { fields: listSchemaFields(schema, snapshot), getOrigin, getLocalOrigin: () => undefined };
}

/** `base` is the path of `schema` within the whole response. */
export function traceResponse(
  snapshot: Snapshot,
  schema: unknown,
  showing: PresenterUseSnapshot,
  base: string,
): TracedResponse {
  const cache = new Map<SchemaField, Sources>();
  const getSources = (field: SchemaField): Sources =>
    remember(cache, field, () => {
      const path = findPathInRow(showing, joinValuePaths(base, formatValuePath(field.segments)));
      return new Map(path === undefined ? [] : listSources(snapshot, showing.presenter, path));
    });

  function getLocalOrigin(field: SchemaField): string | undefined {
    const sources = [...new Set([...getSources(field).values()].flat())];
    return sources.length > 0 ? sources.sort().join(' or ') : undefined;
  }

  /** A source is relative to the row of its block, so those of the fields around it come first. */
  function listSteps(field: SchemaField): string[] {
    if (!field.parent) return [];
    const own = field.isProperty ? getLocalOrigin(field) : String(field.segments.at(-1));
    return [...listSteps(field.parent), ...(own ? [own] : [])];
  }

  return {
    fields: listSchemaFields(schema, snapshot),
    getOrigin: (field) => (getLocalOrigin(field) === undefined ? undefined : listSteps(field).join('/')),
    getLocalOrigin,
    getSources,
  };
}

function listSources(snapshot: Snapshot, name: string, path: string, caseKey = ''): [string, string[]][] {
  const cases = snapshot.variants?.[name];
  if (cases)
    return Object.entries(cases).flatMap(([key, each]) =>
      listSources(snapshot, each, path, `${caseKey}/${key}`),
    );
  const fields = snapshot.presenters?.[name] ?? {};
  const nested = findNestedField(fields, path);
  if (nested) return listSources(snapshot, nested.name, nested.path, caseKey);
  const field = getOwn(fields, path) as PresenterSnapshot[string] | undefined;
  if (field === undefined) return [];
  // Whether a field has an `if` shows in its schema.
  const sources = resolveSource(snapshot, field).replace(/, if\b/g, '');
  return [[caseKey, sources.split(' or ')]];
}

export const FINGERPRINT = /\bfunction ([\da-f]{8})/g;

/** A recorded source, with each function that only reads a property replaced by that property's path. */
export function resolveSource({ accessors }: Snapshot, field: PresenterSnapshot[string]): string {
  const source = typeof field === 'string' ? field : field.source;
  const resolved = source.replace(
    FINGERPRINT,
    (whole, fingerprint: string) => accessors?.[fingerprint] ?? whole,
  );
  return resolved.split('/').filter(Boolean).join('/');
}

/** A case that is added to a union, or taken from it, is no change of source. */
export function haveOtherSources(older: Sources, newer: Sources): boolean {
  const includesAll = (a: readonly string[], b: readonly string[]): boolean =>
    b.every((each) => a.includes(each));
  const differ = (a: readonly string[], b: readonly string[]): boolean =>
    !includesAll(a, b) && !includesAll(b, a);
  const shared = [...older.keys()].filter((key) => newer.has(key));
  if (shared.length > 0) return shared.some((key) => differ(older.get(key)!, newer.get(key)!));
  return differ([...older.values()].flat(), [...newer.values()].flat());
}

/** All that a snapshot records of a presenter and of those nested in it. */
export function listPresenterRecords({ presenters, variants }: Snapshot, name: string): unknown[] {
  const names = new Set([name]);
  // `names` grows during the loop.
  for (const each of names) {
    for (const field of Object.values(presenters?.[each] ?? {}))
      if (typeof field === 'object') names.add(field.presenter);
    for (const inner of Object.values(variants?.[each] ?? {})) names.add(inner);
  }
  return [...names].map((each) => [presenters?.[each], variants?.[each]]);
}
