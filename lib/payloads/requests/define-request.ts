import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ApiError } from '../../errors/api-error.js';
import { checkOptions, FLAG, RECORD, type Rules } from '../../errors/check-options.js';
import { invalidRequest, isTooDeep, TOO_DEEP, type Fault } from '../../errors/invalid-request.js';
import { Source } from '../../errors/source.js';
import { messageOf, show } from '../../errors/wording.js';
import { isRecord, READER, remember, toList } from '../../values.js';
import { compareVersions, toVersion, type Version, type VersionLike } from '../../versions/version.js';
import type { JsonSchema } from '../json-schema.js';
import { formatPlace, ITEM, parseMapPath, parsePlace } from '../map-path.js';
import { Faults, isSchema, toPointer } from './faults.js';
import type { OutputOf } from './output-type.js';
import { PayloadMap } from './payload-map.js';
import { RequestReader } from './request-reader.js';
import { RequestShape, type Embed, type ShapeAt } from './request-shape.js';
import { withinSent } from './sent-place.js';
import type { MapDefinition } from './variants.js';

/** What one version changed. Whatever it leaves out carries forward from the version before. */
export interface RequestVersion {
  /** Any Standard Schema, for what the client sends. */
  schema?: StandardSchemaV1;
  /** Moves what the client sends to where the app wants it. */
  map?: MapDefinition;
  /** Other requests that stand at some keys, or at each item of `'key[]'`. The schema leaves those keys out. */
  embed?: Readonly<Record<string, VersionedRequest | EmbedOptions>>;
}

/** An embedded request that may be absent or null. */
export interface EmbedOptions {
  request: VersionedRequest;
  optional?: boolean;
  nullable?: boolean;
}

/** The app's own errors, at the app's own paths: `{ 'phones/0/number': 'is taken' }`, or a list. */
export type ModelErrors =
  | Readonly<Record<string, string | readonly string[]>>
  | readonly { path: string | readonly (string | number)[]; detail: string }[];

/** What `safeProcess` gives. `count` includes the faults past the cap. */
export type ProcessResult<Value> =
  { success: true; data: Value } | { success: false; errors: Fault[]; count: number };

/** What `defineRequest` returns. */
export interface VersionedRequest<Value = unknown> {
  readonly name: string;
  /** Validates, then maps. Invalid input throws a 422 `ApiError`. */
  process(input: unknown, version: VersionLike): Promise<Value>;
  /** The same, but it returns the faults. */
  safeProcess(input: unknown, version: VersionLike): Promise<ProcessResult<Value>>;
  /** A path of the app's, in the client's names. With the client's `input` it is exact inside unions and transforms too. */
  externalPath(path: string, version: VersionLike, input?: unknown): string;
  /** The app's own errors, in the client's names. */
  externalErrors(errors: ModelErrors, version: VersionLike, input?: unknown): Fault[];
  /** The same, as the 422 `ApiError` to throw. */
  invalid(errors: ModelErrors, version: VersionLike, input?: unknown): ApiError;
  /** Describes what a client of that version sends. */
  jsonSchema(version: VersionLike): JsonSchema;
  /** One top-level property of this request, as a request to embed. */
  property<Key extends string>(key: Key): VersionedRequest<Key extends keyof Value ? Value[Key] : unknown>;
}

const SHAPE_AT = Symbol.for('koa-versioned-routes.shapeAt');

const shapeAtOf = (request: unknown): ShapeAt | undefined =>
  (request as { [SHAPE_AT]?: ShapeAt } | undefined)?.[SHAPE_AT];

/** A request as one version knows it. */
export const shapeOf = (request: VersionedRequest, version: VersionLike): RequestShape =>
  shapeAtOf(request)!(toVersion(version));

const VERSION_RULES: Rules<RequestVersion> = {
  schema: ['a Standard Schema, such as one from Zod', isSchema],
  map: RECORD,
  embed: RECORD,
};

/**
 * A request body or query with a schema and a map for each version that changed it.
 * Its type is worked out from them, unless it is given as `defineRequest<Type>(…)`.
 *
 * @example
 * const UserCreate = defineRequest('UserCreate', {
 *   1: { schema: z.object({ login: z.string() }), map: { login: 'name' } },
 *   3: { schema: z.object({ name: z.string() }), map: {} },
 * });
 */
export function defineRequest<
  Value = never,
  const Versions extends Readonly<Record<string, RequestVersion>> = Record<string, RequestVersion>,
>(
  name: string,
  versions: Versions,
): VersionedRequest<[Value] extends [never] ? OutputOf<Versions> : NoInfer<Value>> {
  return new Source(defineRequest).blame(() => {
    if (typeof name !== 'string' || !isRecord(versions) || Object.keys(versions).length === 0) {
      throw new TypeError(
        "defineRequest() needs a name and at least one version, as in defineRequest('Post', { 1: { schema } }).",
      );
    }
    const sorted = Object.entries(versions).map(([label, given]) => ({ version: toVersion(label), given }));
    sorted.sort((a, b) => compareVersions(a.version, b.version));
    let previous: RequestShape | undefined;
    const shapes = sorted.map(({ version, given }, i) => {
      try {
        if (sorted[i - 1]?.version.is(version)) throw new TypeError('It is given twice. Merge the two.');
        const shape = toShape(given, previous);
        if (version.plain) previous = shape;
        return { version, shape };
      } catch (cause) {
        throw new TypeError(`${name}, version ${version.label}: ${messageOf(cause)}`, { cause });
      }
    });
    return toRequest(
      name,
      (wanted) => (shapes.findLast(({ version }) => wanted.atLeast(version)) ?? shapes[0]!).shape,
    );
  });
}

function toShape(given: RequestVersion, previous: RequestShape | undefined): RequestShape {
  const { schema = previous?.schema, map, embed } = checkOptions('It', given, VERSION_RULES);
  if (!schema) throw new TypeError('It is the first, so it needs a schema.');
  const embeds = embed
    ? Object.entries(embed).map(([path, value]) => toEmbed(path, value))
    : (previous?.embeds ?? []);
  return new RequestShape(schema, map || !previous ? PayloadMap.compile(map ?? {}) : previous.map, embeds);
}

function toEmbed(text: string, value: VersionedRequest | EmbedOptions): Embed {
  const path = parseMapPath(text);
  const list = path.at(-1) === ITEM;
  const at = list ? path.slice(0, -1) : path;
  const options =
    isRecord(value) && 'request' in value ? (value as EmbedOptions) : { request: value as VersionedRequest };
  const shapeAt = shapeAtOf(options.request);
  if (!shapeAt || typeof at.at(-1) !== 'string')
    throw new TypeError(`The embed ${show(text)} needs a key, and a request from defineRequest().`);
  const { request, optional, nullable } = checkOptions<EmbedOptions>(`The embed ${show(text)}`, options, {
    request: RECORD,
    optional: FLAG,
    nullable: FLAG,
  });
  return { at, list, shapeAt, name: request.name, optional: optional ?? false, nullable: nullable ?? false };
}

function toRequest<Value>(name: string, shapeAt: ShapeAt): VersionedRequest<Value> {
  const sourceOf = (
    path: string | readonly (string | number)[],
    like: VersionLike,
    input: unknown,
  ): ReturnType<typeof parsePlace> => {
    const version = toVersion(like);
    const target = typeof path === 'string' ? parsePlace(path) : path;
    return withinSent(shapeAt(version).sourceOf(target, version, input), input);
  };

  const request: VersionedRequest<Value> = {
    name,
    async safeProcess(input, like) {
      const version = toVersion(like);
      if (isTooDeep(input)) return { success: false, errors: [{ ...TOO_DEEP }], count: 1 };
      const faults = new Faults(input);
      const data = (await shapeAt(version).process(input, version, [], faults)) as Value;
      return faults.count
        ? { success: false, errors: faults.listed, count: faults.count }
        : { success: true, data };
    },
    async process(input, version) {
      const result = await request.safeProcess(input, version);
      if (!result.success) throw invalidRequest(result.errors, result.count);
      return result.data;
    },
    externalPath: (path, version, input) => formatPlace(sourceOf(path, version, input)),
    externalErrors(errors, version, input) {
      const list = isRecord(errors)
        ? Object.entries(errors as Record<string, string[]>).flatMap(([path, details]) =>
            toList<string>(details).map((detail) => ({ path, detail })),
          )
        : errors;
      return list.map(({ path, detail }) => ({ pointer: toPointer(sourceOf(path, version, input)), detail }));
    },
    invalid: (errors, version, input) => invalidRequest(request.externalErrors(errors, version, input)),
    jsonSchema: (version) => shapeAt(toVersion(version)).jsonSchema(toVersion(version), name),
    property(key) {
      const known = new WeakMap<object, RequestShape>();
      return toRequest(`${name}.${key}`, (version) => {
        const shape = known.get(version) ?? shapeAt(version).property(key, version, name);
        known.set(version, shape);
        return shape;
      });
    },
  };
  const readers = new WeakMap<Version, RequestReader>();
  const readerAt = (version: Version): RequestReader =>
    remember(readers, version, () => new RequestReader(request, version, shapeAt(toVersion(version))));
  return Object.freeze(
    Object.defineProperties(request, { [SHAPE_AT]: { value: shapeAt }, [READER]: { value: readerAt } }),
  );
}
