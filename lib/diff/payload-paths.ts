// Follows a path such as `author/name` through a snapshot: to its schema, or to the request or presenter
// that declares it.
import { listAlternatives } from '../json-schema/alternatives.js';
import { getOwn, ITEM, parseValuePath } from '../json/value-path.js';
import type { PresenterUseSnapshot, Snapshot } from '../snapshots/snapshot-format.js';

/** A field of a request or presenter. */
export interface PayloadField {
  /** The name of the request or presenter. */
  readonly name: string;
  /** The field's path within that. */
  readonly path: string;
  /** What the app calls the value: a presenter's source, or the path under which a request's value arrives. */
  readonly origin: string | undefined;
}

export type FindField = (path: string) => PayloadField | undefined;

/** Such as `author/` for `author/name`, with the slash. */
export const getParentPrefix = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);

export function findSchemaAt(schema: unknown, path: string | undefined, root: Snapshot): unknown {
  return parseValuePath(path ?? '').reduce<unknown>((outer, segment) => {
    if (outer === undefined) return undefined;
    const anyOf = listAlternatives(outer, root).flatMap((alternative): unknown => {
      if (segment === ITEM) return alternative.items ?? [];
      if (segment === '*') return alternative.additionalProperties ?? [];
      return getOwn(alternative.properties, segment) ?? [];
    });
    return anyOf.length > 1 ? { anyOf } : anyOf[0];
  }, schema);
}

export function isRequiredAt(schema: unknown, path: string, root: Snapshot): boolean {
  const key = String(parseValuePath(path).at(-1));
  const parent = findSchemaAt(schema, getParentPrefix(path).slice(0, -1), root);
  return listAlternatives(parent, root).some(({ required }) => required?.includes(key));
}

export function createRequestFieldFinder({ requests }: Snapshot, name: string | undefined): FindField {
  return (path) => {
    if (name === undefined) return undefined;
    const arrivesAs = getOwn(requests?.[name]?.arrivesAs, path) as string | undefined;
    return { name, path, origin: arrivesAs ?? path };
  };
}

/** The finder descends through nested presenters, to the innermost one that declares the path. */
export function createResponseFieldFinder(
  { presenters }: Snapshot,
  showing: PresenterUseSnapshot | undefined,
): FindField {
  function findIn(name: string, path: string): PayloadField {
    const fields = presenters?.[name] ?? {};
    for (const [key, field] of Object.entries(fields))
      if (typeof field === 'object' && path.startsWith(`${key}${field.at}/`))
        return findIn(field.presenter, path.slice(key.length + field.at.length + 1));
    const field = getOwn(fields, path) as (typeof fields)[string] | undefined;
    return { name, path, origin: typeof field === 'object' ? field.source : field };
  }
  const rowPath = (showing?.root ?? '') + (showing?.list ? '[]' : '');
  const prefix = rowPath && `${rowPath}/`;
  return (path) =>
    showing && path.startsWith(prefix) ? findIn(showing.presenter, path.slice(prefix.length)) : undefined;
}
