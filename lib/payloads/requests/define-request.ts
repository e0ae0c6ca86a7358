import { invalidRequest } from '../../errors/invalid-request.js';
import { SourceLocation } from '../../errors/source-location.js';
import { isRecord, remember, toArray } from '../../json/values.js';
import { SHAPE_KEY, QUERY_TRACER, READER } from '../../symbols.js';
import { toVersion, type Version, type VersionLike } from '../../versions/version.js';
import { formatValuePath, parseValuePath } from '../../json/value-path.js';
import { toPointer } from './validation-issues.js';
import type { OutputOf, WithUpgrades } from './output-type.js';
import { QueryTracer } from './links/query-tracer.js';
import { processInput } from './process-input.js';
import { HISTORY, RequestHistory, SHAPE_AT } from './request-history.js';
import { RequestReader } from './request-reader.js';
import type { RequestShape, ShapeAt } from './request-shape.js';
import type { ProcessResult, RequestVersion, VersionedRequest } from './request-types.js';
import { withinSent } from './sent-path.js';

/**
 * A request body or query, with an entry for each version that changed it.
 * Its type is worked out from them, unless it is given as `defineRequest<Type>(…)`.
 *
 * @example
 * const UserCreate = defineRequest('UserCreate', {
 *   1: { schema: z.object({ login: z.string() }) },
 *   3: { schema: z.object({ name: z.string() }), renamed: { login: 'name' } },
 * });
 */
export function defineRequest<
  Value = never,
  const Versions extends Readonly<Record<string, RequestVersion>> = Record<string, RequestVersion>,
  const Entries = Versions,
>(
  name: string,
  versions: Versions & WithUpgrades<Entries, Value>,
): VersionedRequest<[Value] extends [never] ? OutputOf<Versions> : NoInfer<Value>> {
  const place = new SourceLocation(defineRequest);
  const history = place.blame(() => {
    if (typeof name !== 'string' || !isRecord(versions) || Object.keys(versions).length === 0) {
      throw new TypeError(
        "defineRequest() needs a name and at least one version, as in defineRequest('Post', { 1: { schema } }).",
      );
    }
    return new RequestHistory(name, versions, place);
  });
  return toRequest(name, history.shapeAt, history);
}

function toRequest<Value>(name: string, shapeAt: ShapeAt, history: RequestHistory): VersionedRequest<Value> {
  const sourceOf = (
    path: string | readonly (string | number)[],
    like: VersionLike,
    input: unknown,
  ): ReturnType<typeof parseValuePath> => {
    const version = toVersion(like);
    const target = typeof path === 'string' ? parseValuePath(path) : path;
    return withinSent(shapeAt(version).sourceOf(target, version, input), input);
  };

  const request: VersionedRequest<Value> = {
    name,
    async safeProcess(input, like, options) {
      const version = toVersion(like);
      const result = await processInput(shapeAt(version), input, version, { ctx: options?.ctx });
      return result as ProcessResult<Value>;
    },
    async process(input, version, options) {
      const result = await request.safeProcess(input, version, options);
      if (!result.success) throw invalidRequest(result.errors, result.count);
      return result.data;
    },
    externalPath: (path, version, input) => formatValuePath(sourceOf(path, version, input)),
    externalErrors(errors, version, input) {
      const list = isRecord(errors)
        ? Object.entries(errors as Record<string, string[]>).flatMap(([path, details]) =>
            toArray<string>(details).map((detail) => ({ path, detail })),
          )
        : errors;
      return list.map(({ path, detail }) => ({ pointer: toPointer(sourceOf(path, version, input)), detail }));
    },
    invalid: (errors, version, input) => invalidRequest(request.externalErrors(errors, version, input)),
    jsonSchema: (version) => shapeAt(toVersion(version)).jsonSchema(toVersion(version), name),
    property(key) {
      const known = new WeakMap<object, RequestShape>();
      const partAt: ShapeAt = (version) =>
        remember(known, version, () => shapeAt(version).property(key, version, name));
      return toRequest(`${name}.${key}`, partAt, history);
    },
  };
  const readers = new WeakMap<Version, RequestReader>();
  const readerAt = (version: Version): RequestReader =>
    remember(readers, version, () => new RequestReader(toVersion(version), shapeAt(toVersion(version))));
  const epochAt = (like: Version): string => shapeAt(toVersion(like)).epoch(toVersion(like));
  const hidden = {
    [SHAPE_AT]: { value: shapeAt },
    [HISTORY]: { value: history },
    [READER]: { value: readerAt },
    [QUERY_TRACER]: { value: (version: Version) => new QueryTracer(shapeAt, toVersion(version)) },
    [SHAPE_KEY]: { value: epochAt },
  };
  return Object.freeze(Object.defineProperties(request, hidden));
}
