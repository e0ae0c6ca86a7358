import { createInvalidRequestError } from '../../errors/invalid-request.js';
import { SourceLocation } from '../../errors/source-location.js';
import { isRecord, remember, toArray } from '../../json/values.js';
import { SHAPE_KEY, QUERY_TRACER, READER } from '../../symbols.js';
import { toVersion, type Version, type VersionLike } from '../../versions/version.js';
import { formatValuePath, parseValuePath, type ValuePath } from '../../json/value-path.js';
import { toPointer } from './validation-issues.js';
import type { RequestOutput, WithUpgrades } from './output-type.js';
import { QueryTracer } from './links/query-tracer.js';
import { processInput } from './process-input.js';
import { HISTORY, RequestHistory, SHAPE_AT } from './request-history.js';
import { RequestReader } from './request-reader.js';
import type { RequestShape, ShapeAt } from './request-shape.js';
import type { ProcessResult, RequestVersion, VersionedRequest } from './request-types.js';
import { truncateToSent } from './sent-path.js';

/**
 * Defines a request body or query, with an entry for each version that changed it. A client's input is validated by the
 * closest entry at or before its version, and then brought up to date by the `renamed` and `upgrade` of later entries.
 * The result's type is inferred from the entries, unless it is given as `defineRequest<Type>(…)`.
 *
 * @param name Names the request in errors, snapshots and OpenAPI.
 * @param versions The entries, by version.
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
): VersionedRequest<[Value] extends [never] ? RequestOutput<Versions> : NoInfer<Value>> {
  const location = new SourceLocation(defineRequest);
  const history = location.blame(() => {
    if (typeof name !== 'string' || !isRecord(versions) || Object.keys(versions).length === 0) {
      throw new TypeError(
        "defineRequest() needs a name and at least one version, as in defineRequest('Post', { 1: { schema } }).",
      );
    }
    return new RequestHistory(name, versions, location);
  });
  return toRequest(name, history.shapeAt, history);
}

/** Builds the public request object, for a whole request or one `property()` of it. */
function toRequest<Value>(name: string, shapeAt: ShapeAt, history: RequestHistory): VersionedRequest<Value> {
  const findSource = (
    path: string | readonly (string | number)[],
    versionLike: VersionLike,
    input: unknown,
  ): ValuePath => {
    const version = toVersion(versionLike);
    const target = typeof path === 'string' ? parseValuePath(path) : path;
    return truncateToSent(shapeAt(version).findSource(target, version, input), input);
  };

  const request: VersionedRequest<Value> = {
    name,
    async safeProcess(input, versionLike, options) {
      const version = toVersion(versionLike);
      const result = await processInput(shapeAt(version), input, version, { ctx: options?.ctx });
      return result as ProcessResult<Value>;
    },
    async process(input, version, options) {
      const result = await request.safeProcess(input, version, options);
      if (!result.success) throw createInvalidRequestError(result.errors, result.count);
      return result.data;
    },
    externalPath: (path, version, input) => formatValuePath(findSource(path, version, input)),
    externalErrors(errors, version, input) {
      const flattened = isRecord(errors)
        ? Object.entries(errors as Record<string, string[]>).flatMap(([path, details]) =>
            toArray<string>(details).map((detail) => ({ path, detail })),
          )
        : errors;
      return flattened.map(({ path, detail }) => ({
        pointer: toPointer(findSource(path, version, input)),
        detail,
      }));
    },
    invalid: (errors, version, input) =>
      createInvalidRequestError(request.externalErrors(errors, version, input)),
    jsonSchema: (version) => shapeAt(toVersion(version)).jsonSchema(toVersion(version), name),
    property(key) {
      const shapes = new WeakMap<object, RequestShape>();
      const propertyShapeAt: ShapeAt = (version) =>
        remember(shapes, version, () => shapeAt(version).property(key, version, name));
      return toRequest(`${name}.${key}`, propertyShapeAt, history);
    },
  };
  const readers = new WeakMap<Version, RequestReader>();
  const getReader = (version: Version): RequestReader =>
    remember(readers, version, () => new RequestReader(toVersion(version), shapeAt(toVersion(version))));
  const getShapeKey = (versionLike: Version): string =>
    shapeAt(toVersion(versionLike)).getShapeKey(toVersion(versionLike));
  // What the rest of the library uses, under symbols and not enumerable.
  const internals = {
    [SHAPE_AT]: { value: shapeAt },
    [HISTORY]: { value: history },
    [READER]: { value: getReader },
    [QUERY_TRACER]: { value: (version: Version) => new QueryTracer(shapeAt, toVersion(version)) },
    [SHAPE_KEY]: { value: getShapeKey },
  };
  return Object.freeze(Object.defineProperties(request, internals));
}
