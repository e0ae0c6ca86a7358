// Tells whether a change's `response` converts only errors. No presenter shows those, so no step could replace it.

import type { Context } from 'koa';
import type { Change } from '../../payloads/changes/change.js';

const SUCCESSES = [200, 201, 202, 204];
const PENDING = Symbol('pending');

export async function convertsOnlyErrors(change: Change): Promise<boolean> {
  if (change.errorSchema && !change.responseSchema) return true;
  for (const status of SUCCESSES) if (!(await skipsStatus(change, status))) return false;
  return true;
}

/** Whether `response` reads this status, and then returns without using the body or anything else of the context. */
async function skipsStatus(change: Change, status: number): Promise<boolean> {
  let hasReadStatus = false;
  let hasUsedMore = false;
  function refuse(): never {
    hasUsedMore = true;
    throw new Error('The change uses more than the status.');
  }
  const createStandIn = (read: (key: string | symbol) => unknown): object =>
    new Proxy(
      {},
      {
        get: (_, key) => read(key),
        set: refuse,
        has: refuse,
        ownKeys: refuse,
        deleteProperty: refuse,
        defineProperty: refuse,
        getOwnPropertyDescriptor: refuse,
      },
    );

  // Resolving a promise with the body reads its `then`.
  const body = createStandIn((key) => (key === 'then' ? undefined : refuse()));
  const ctx: object = createStandIn((key) => {
    if (key === 'response' || key === 'res') return ctx;
    if (key !== 'status' && key !== 'statusCode') return refuse();
    hasReadStatus = true;
    return status;
  });
  try {
    // An async function that returned at once has settled by now, and wins the race.
    const result = await Promise.race([change.response!(body, ctx as Context), Promise.resolve(PENDING)]);
    return hasReadStatus && !hasUsedMore && (result === undefined || result === body);
  } catch {
    return false;
  }
}
