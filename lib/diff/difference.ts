// The type and its constructors are declared beside the schema comparison, which is the lowest layer that needs them.
import type { Difference } from '../json-schema/compare/difference.js';

export {
  additive,
  breaking,
  changed,
  createDifference,
  fromLibrary,
  soften,
} from '../json-schema/compare/difference.js';
export type { Difference, Verdict } from '../json-schema/compare/difference.js';

/** The fields of a {@link Difference} that `diff()` returns and the command prints. */
export interface PublicDifference extends Omit<
  Difference,
  'part' | 'path' | 'kind' | 'isFromLibrary' | 'groupKey'
> {
  /** Such as `GET /api/posts/{id}` or `webhook post.created`. It is `null` when it is not about one route. */
  readonly route: string | null;
}

export function toPublicDifference(difference: Difference): PublicDifference {
  const { route = null, verdict, breaking, message, advice, payload } = difference;
  return { route, verdict, breaking, message, ...(advice && { advice }), ...(payload && { payload }) };
}

export const onRoute = (route: string, differences: readonly Difference[]): Difference[] =>
  differences.map((each) => ({ ...each, route }));

/** Assigns a difference to a request or presenter, so that it is reported once for all the routes that use it. */
export const inPayload = (name: string, difference: Difference): Difference => ({
  ...difference,
  message: `In ${name}: ${difference.message}`,
  payload: { name, message: difference.message },
});
