import { eraseParamNames } from '../operations/operations.js';
import type { RouteSnapshot, Snapshot } from '../snapshots/snapshot-format.js';
import { pairByKey } from './collections.js';

/** A route or webhook in two snapshots. It is missing from at most one. */
export interface RoutePair {
  /** Such as `GET /api/posts/{id}` or `webhook post.created`. */
  readonly label: string;
  readonly isWebhook: boolean;
  readonly older: RouteSnapshot | undefined;
  readonly newer: RouteSnapshot | undefined;
}

/** Pairs up the routes and webhooks of two snapshots. The names of a path's parameters do not count. */
export function pairRoutes(older: Snapshot, newer: Snapshot): RoutePair[] {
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
  return [...routes, ...webhooks];
}
