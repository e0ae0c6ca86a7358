import { ApiError } from '../errors/api-error.js';
import { formatList } from '../errors/wording.js';
import { findBrownoutEnd, formatTime } from '../versions/brownouts.js';
import { formatDay, isRetired, type Lifecycle } from '../versions/lifecycle.js';
import type { Miss } from './outcome.js';
import type { Endpoint, RouteMatch } from './route-match.js';

/** The error for a route that matched but must not run: it is retired or in a brownout, or the path is malformed. */
export function findRouteRefusal({ endpoint, params }: RouteMatch, now: () => Date): ApiError | undefined {
  const { lifecycle } = endpoint.served.route.scoped;
  if (lifecycle?.sunset && isRetired(lifecycle, now)) {
    return new ApiError(410, `This route was retired on ${formatDay(lifecycle.sunset)}.`, {
      code: 'route_retired',
    });
  }
  const brownout =
    lifecycle?.brownouts &&
    findBrownoutRefusal('This route', [lifecycle, getVersionLifecycle(endpoint)], now());
  if (brownout) return brownout;
  if (params) return undefined;
  return new ApiError(
    400,
    'The path has a percent sign that is not a UTF-8 escape. Write a literal % as %25.',
    { code: 'malformed_path' },
  );
}

const getVersionLifecycle = ({ table: { api, version } }: Endpoint): Lifecycle | undefined =>
  version && api?.getVersionDeclaration(version).lifecycle;

/** The error to send if `at` is in a brownout. A route's windows and its version's may overlap, so it takes both lifecycles. */
export function findBrownoutRefusal(
  subject: string,
  lifecycles: readonly (Lifecycle | undefined)[],
  at: Date,
  listSupported?: () => string[],
): ApiError | undefined {
  const end = findBrownoutEnd(
    lifecycles.flatMap((lifecycle) => lifecycle?.brownouts ?? []),
    at,
  );
  if (!end) return undefined;
  const seconds = Math.ceil((end.getTime() - at.getTime()) / 1000);
  return new ApiError(
    410,
    `${subject} is switched off until ${formatTime(end)}, to rehearse its retirement.`,
    {
      code: 'brownout',
      ...(listSupported && { supportedVersions: listSupported() }),
      headers: { 'Retry-After': String(seconds), 'Cache-Control': 'no-store' },
    },
  );
}

/** The response to a request that only had misses. There is no error for an OPTIONS request that `Allow` satisfies. */
export function resolveMisses(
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
    error: new ApiError(405, `This path does not answer ${method}. Use ${formatList(allowed)}.`, {
      code: 'method_not_allowed',
    }),
  };
}
