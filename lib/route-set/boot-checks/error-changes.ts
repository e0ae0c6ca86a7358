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

/**
 * Whether `response` tests this status, or the media type, and then returns without using the body. After that test it must
 * use nothing else of the context either, since it might then convert the successes of some other request.
 */
async function skipsStatus(change: Change, status: number): Promise<boolean> {
  let hasReadStatus = false;
  let hasUsedMore = false;
  function refuse(): never {
    hasUsedMore = true;
    throw new Error('The change uses more than the status.');
  }
  const refusingTraps = {
    set: refuse,
    has: refuse,
    ownKeys: refuse,
    deleteProperty: refuse,
    defineProperty: refuse,
  };
  // Resolving a promise with the body reads its `then`.
  const body = new Proxy({}, { ...refusingTraps, get: (_, key) => (key === 'then' ? undefined : refuse()) });

  const known = new Map<unknown, unknown>([
    ['status', status],
    ['statusCode', status],
    ['type', 'application/json'],
  ]);
  // Stands for the context and for everything in it, so that `ctx.state.user` and `ctx.get('x')` do not throw.
  const ctx: unknown = new Proxy(() => undefined, {
    get(_, key) {
      if (key === 'response' || key === 'res') return ctx;
      if (known.has(key)) {
        hasReadStatus = true;
        return known.get(key);
      }
      if (hasReadStatus || key === 'body') return refuse();
      if (key === 'then') return undefined;
      return key === Symbol.toPrimitive ? (): string => '' : ctx;
    },
    set: (_, key) => (hasReadStatus || key === 'body' ? refuse() : true),
    apply: () => ctx,
  });
  try {
    // An async function that returned at once has settled by now, and wins the race.
    const result = await Promise.race([change.response!(body, ctx as Context), Promise.resolve(PENDING)]);
    return hasReadStatus && !hasUsedMore && (result === undefined || result === body);
  } catch {
    return false;
  }
}
