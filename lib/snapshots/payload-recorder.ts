import type { Contract } from '../payloads/contract.js';
import { computeFingerprint } from './fingerprint.js';
import { escapeKey, formatValuePath, ITEM, joinValuePaths, type MapPath } from '../json/value-path.js';
import {
  associated,
  listCases,
  getDeclaration,
  rootKey,
  findRoot,
  visibleMembers,
  type Declaration,
  type FieldDeclaration,
} from '../payloads/presenters/declaration.js';
import { schemaName } from '../payloads/presenters/presenter-schema.js';
import type { Presenter } from '../payloads/presenters/presenter-types.js';
import { sentOutline } from '../payloads/requests/mapping/check-renames.js';
import { findTargetPath } from '../payloads/requests/links/trace-leaves.js';
import { readHiddenRules } from '../schema-libraries/rules/hidden-rules.js';
import type { PayloadMap } from '../payloads/requests/mapping/payload-map.js';
import { getRequestShape } from '../payloads/requests/request-history.js';
import type { RequestShape } from '../payloads/requests/request-shape.js';
import type { VersionedRequest } from '../payloads/requests/request-types.js';
import { isRecord, remember } from '../json/values.js';
import type { ParsedVersion } from '../versions/version.js';
import type { PresenterSnapshot, RequestSnapshot, RouteSnapshot, Showing } from './snapshot-format.js';

export const unlessEmpty = <T extends object>(value: T): T | undefined =>
  Object.keys(value).length > 0 ? value : undefined;

/** Records how one version's payloads meet the app, which no schema shows: where each field comes from, and where each input goes. */
export class PayloadRecorder {
  readonly requests = new Map<string, RequestSnapshot>();
  readonly presenters = new Map<string, PresenterSnapshot>();
  readonly #names = new Map<object, Map<string | undefined, string>>();

  constructor(readonly version: ParsedVersion) {}

  record({ contract, list }: { contract: Contract; list: boolean }): Pick<RouteSnapshot, 'takes' | 'shows'> {
    const { request, query, response, responses, view } = contract;
    const takes = {
      ...(request && { body: this.#request(request) }),
      ...(query && { query: this.#request(query) }),
    };
    const shows: Record<string, Showing> = {};
    if (response) shows.response = this.#showing(response, view ?? undefined, list);
    for (const [status, presenter] of Object.entries(responses ?? {}))
      if (presenter) shows[status] = this.#showing(presenter, undefined, false);
    return { takes: unlessEmpty(takes), shows: unlessEmpty(shows) };
  }

  #showing(presenter: Presenter, view: string | undefined, list: boolean): Showing {
    const declaration = getDeclaration(presenter);
    if (!declaration) return { presenter: presenter.name };
    return {
      presenter: this.#presenter(declaration, view),
      root: rootKey(findRoot(declaration, this.version), list, undefined),
      list: list || undefined,
    };
  }

  /** Records a payload the first time that it is met, under a name that no other has. */
  #once<T extends object>(
    known: Map<string, T>,
    payload: object,
    view: string | undefined,
    wanted: string,
    make: () => T,
  ): string {
    const names = remember(this.#names, payload, () => new Map<string | undefined, string>());
    if (names.has(view)) return names.get(view)!;
    let name = wanted;
    for (let i = 2; known.has(name); i++) name = `${wanted}_${i}`;
    // A presenter may lead back to itself.
    names.set(view, name);
    known.set(name, {} as T).set(name, make());
    return name;
  }

  #presenter(declaration: Declaration, view: string | undefined): string {
    return this.#once(this.presenters, declaration, view, schemaName(declaration.name, view), () => {
      const fields = new Map<string, PresenterSnapshot[string]>();
      const add = (path: string, field: PresenterSnapshot[string]): void => {
        const other = fields.get(path);
        const differs = typeof other === 'string' && typeof field === 'string' && other !== field;
        fields.set(path, differs ? `${other} or ${field}` : field);
      };
      for (const { members } of listCases(declaration)) this.#fields(members, view, '', '', add);
      return Object.fromEntries(fields);
    });
  }

  #fields(
    members: readonly FieldDeclaration[],
    view: string | undefined,
    at: string,
    from: string,
    add: (path: string, field: PresenterSnapshot[string]) => void,
  ): void {
    for (const member of visibleMembers(members, this.version, view)) {
      const source = from + sourceOf(member);
      if (member.inline) {
        const blocks = member.members
          ? [member.members]
          : listCases(associated(member)).map((each) => each.members);
        for (const block of blocks)
          this.#fields(block, member.members ? view : member.view, at, `${source}/`, add);
        continue;
      }
      const path = at + escapeKey(member.name);
      const each = member.kind !== 'objects' ? '' : member.hashKey === undefined ? '[]' : '/*';
      add(
        path,
        member.presenter
          ? { source, presenter: this.#presenter(associated(member), member.view), at: each }
          : source,
      );
      if (member.members) this.#fields(member.members, view, `${path}${each}/`, '', add);
    }
  }

  #request(request: VersionedRequest): string {
    return this.#once(this.requests, request, undefined, request.name, () => {
      const shape = getRequestShape(request, this.version);
      const shapes = this.#embedded(shape, []);
      const moved = shapes
        .flatMap(([at, each]) => pathsIn(sentOutline(each), at))
        .map(
          (path) =>
            [formatValuePath(path), formatValuePath(findTargetPath(shape, this.version, path))] as const,
        )
        .filter(([sent, home]) => sent !== home);
      const rules = shapes.flatMap(([at, { schema }]) =>
        Object.entries(readHiddenRules(schema, computeFingerprint))
          .filter(([, marks]) => marks.length > 0)
          .map(([path, marks]) => [joinValuePaths(formatValuePath(at), path), marks] as const),
      );
      return {
        map: unlessEmpty(
          Object.fromEntries(shapes.flatMap(([at, { map }]) => movesIn(map, formatValuePath(at)))),
        ),
        arrivesAs: unlessEmpty(Object.fromEntries(moved)),
        rules: unlessEmpty(Object.fromEntries(rules)),
      };
    });
  }

  #embedded(shape: RequestShape, path: MapPath): [MapPath, RequestShape][] {
    const inner = shape.embeds.flatMap(({ at, list, shapeAt }) =>
      this.#embedded(shapeAt(this.version), list ? [...path, ...at, ITEM] : [...path, ...at]),
    );
    return [[path, shape], ...inner];
  }
}

function sourceOf({ name, source = name, hashKey, if: condition }: FieldDeclaration): string {
  const written = (reader: NonNullable<FieldDeclaration['source']>): string =>
    typeof reader === 'string' ? reader : `function ${computeFingerprint(reader)}`;
  return (
    written(source) + (hashKey === undefined ? '' : `, by ${written(hashKey)}`) + (condition ? ', if' : '')
  );
}

function pathsIn(outline: unknown, at: MapPath): MapPath[] {
  if (Array.isArray(outline)) return pathsIn(outline[0], [...at, ITEM]);
  return isRecord(outline)
    ? Object.entries(outline).flatMap(([key, inner]) => [[...at, key], ...pathsIn(inner, [...at, key])])
    : [];
}

/** A map's moves, with those of its unions' cases, as they stand under a path. */
function movesIn({ moves, unions }: PayloadMap, at: string): [string, string][] {
  const under = (path: MapPath): string => joinValuePaths(at, formatValuePath(path));
  return [
    ...moves.all.map(({ from, to }): [string, string] => [under(from), under(to)]),
    ...unions.flatMap((union) =>
      union.maps.flatMap((map, i) => movesIn(map, `${under(union.at)}(case ${i + 1})`)),
    ),
  ];
}
