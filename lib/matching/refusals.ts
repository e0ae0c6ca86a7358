import { ApiError } from '../errors/api-error.js';
import { listOf } from '../errors/wording.js';
import { dayOf, isRetired } from '../versions/lifecycle.js';
import type { Miss } from './outcome.js';
import type { Found } from './route-finder.js';

/** Why a route that matched does not run, if it does not. */
export function routeRefusal({ endpoint, params }: Found, now: () => Date): ApiError | undefined {
  const { lifecycle } = endpoint.served.route.around;
  if (lifecycle?.sunset && isRetired(lifecycle, now)) {
    return new ApiError(410, `This route was retired on ${dayOf(lifecycle.sunset)}.`, {
      code: 'route_retired',
    });
  }
  if (params) return undefined;
  return new ApiError(
    400,
    'The path has a percent sign that is not a UTF-8 escape. Write a literal % as %25.',
    { code: 'malformed_path' },
  );
}

/** The answer to a request that only missed. It has no error when it is a plain OPTIONS request. */
export function settleMisses(
  method: string,
  misses: readonly Miss[],
): { miss: Miss; allowed: string[]; error?: ApiError } {
  const miss = misses.find((each) => each.allowed.length > 0) ?? misses[0]!;
  if (miss.allowed.length === 0) return { miss, allowed: [], error: miss.error?.() };
  const allowed = [...new Set([...misses.flatMap((each) => each.allowed), 'OPTIONS'])];
  if (method === 'OPTIONS') return { miss, allowed };
  return {
    miss,
    allowed,
    error: new ApiError(405, `This path does not answer ${method}. Use ${listOf(allowed)}.`, {
      code: 'method_not_allowed',
    }),
  };
}
