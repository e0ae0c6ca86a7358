import { SourceLocation } from '../../errors/source-location.js';
import { isRecord } from '../../json/values.js';
import { parseStepOrder, type PayloadOptions } from '../step.js';
import type { RequestOutput, WithUpgrades } from './output-type.js';
import { RequestHistory } from './request-history.js';
import type { RequestVersion, VersionedRequest } from './request-types.js';
import { toRequest } from './to-request.js';

/**
 * Defines a request body or query, with an entry for each version that changed it. A client's input is validated by the
 * closest entry at or before its version, and then brought up to date by the `renamed` and `upgrade` of later entries.
 * The result's type is inferred from the entries, unless it is given as `defineRequest<Type>(…)`.
 *
 * @param name Names the request in errors, snapshots and OpenAPI.
 * @param versions The entries, by version.
 * @param options `stepOrder` says when the steps of embedded requests run.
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
  options?: PayloadOptions,
): VersionedRequest<[Value] extends [never] ? RequestOutput<Versions> : NoInfer<Value>> {
  const location = new SourceLocation(defineRequest);
  const history = location.blame(() => {
    if (typeof name !== 'string' || !isRecord(versions) || Object.keys(versions).length === 0) {
      throw new TypeError(
        "defineRequest() needs a name and at least one version, as in defineRequest('Post', { 1: { schema } }).",
      );
    }
    return new RequestHistory(name, versions, parseStepOrder(name, options), location);
  });
  return toRequest(history);
}
