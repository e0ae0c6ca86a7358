import { remember } from '../../json/values.js';
import { eraseParamNames } from '../../operations/operations.js';
import type { RouteSnapshot, Snapshot } from '../../snapshots/snapshot-format.js';
import { pairByKey } from '../collections.js';
import { hasOlderRules } from '../older-formats.js';

/** A route or webhook in two snapshots. It is missing from at most one. */
export interface RoutePair {
  /** Such as `GET /api/posts/{id}` or `webhook post.created`. For a route that moved, it is the older one. */
  readonly label: string;
  /** The newer label of a route that moved. */
  readonly movedTo?: string;
  readonly isWebhook: boolean;
  readonly older: RouteSnapshot | undefined;
  readonly newer: RouteSnapshot | undefined;
}

/**
 * Pairs up the routes and webhooks of two snapshots. The names of a path's parameters do not count. A removed route
 * and a new one with the same action are one route, if `mayMove` allows it for the removed one.
 */
export function pairRoutes(
  older: Snapshot,
  newer: Snapshot,
  mayMove: (removed: RouteSnapshot) => boolean = () => true,
): RoutePair[] {
  const indexByShape = ({ routes }: Snapshot): Record<string, string> =>
    Object.fromEntries(Object.keys(routes).map((key) => [eraseParamNames(key), key]));
  const routes = pairByKey(indexByShape(older), indexByShape(newer)).map(([, olderKey, newerKey]) => ({
    label: (olderKey ?? newerKey)!,
    isWebhook: false,
    older: older.routes[olderKey ?? ''],
    newer: newer.routes[newerKey ?? ''],
  }));
  const webhooks = pairByKey(older.webhooks, newer.webhooks).map(([name, was, is]) => ({
    label: `webhook ${name}`,
    isWebhook: true,
    older: was,
    newer: is,
  }));
  const moves = findMoves(
    routes.filter((pair) => !pair.newer && mayMove(pair.older!)),
    routes.filter((pair) => !pair.older),
    hasOlderRules({ older, newer }) ? getNamedHandler : ({ action }) => action,
  );
  const targets = new Set(moves.values());
  const joined = routes
    .filter((pair) => !targets.has(pair))
    .map((pair) => {
      const target = moves.get(pair);
      return target ? { ...pair, movedTo: target.label, newer: target.newer } : pair;
    });
  return [...joined, ...webhooks];
}

/** Before format 3 only a handler's name was recorded, and that tells nothing but a controller's action apart. */
const getNamedHandler = ({ to }: RouteSnapshot): string | undefined =>
  to?.[0]?.includes('#') && !to[0].startsWith('redirect(') ? to[0] : undefined;

const getMethod = (label: string): string => label.split(' ')[0]!;
const countParams = (label: string): number => label.split('{').length - 1;

/** One action may have several routes, as with PUT and PATCH. Each of these tells them apart less than the last. */
const LIKENESSES: readonly ((label: string) => string)[] = [
  (label) => `${getMethod(label)} ${countParams(label)}`,
  getMethod,
  () => '',
];

/** The new route that each removed one became. Routes move only to one that is the sole candidate. */
function findMoves(
  removed: readonly RoutePair[],
  added: readonly RoutePair[],
  getAction: (route: RouteSnapshot) => string | undefined,
): Map<RoutePair, RoutePair> {
  const moves = new Map<RoutePair, RoutePair>();
  for (const getLikeness of LIKENESSES) {
    const getKey = ({ label, older, newer }: RoutePair): string | undefined => {
      const action = getAction((older ?? newer)!);
      return action && `${getLikeness(label)} ${action}`;
    };
    const candidates = new Map<string | undefined, RoutePair[]>();
    for (const pair of added) remember(candidates, getKey(pair), () => []).push(pair);
    candidates.delete(undefined);
    for (const pair of removed) {
      const [only, another] = candidates.get(getKey(pair)) ?? [];
      if (only && !another && !moves.has(pair)) moves.set(pair, only);
    }
  }
  return moves;
}
