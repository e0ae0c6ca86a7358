import { resolveContract } from '../../controllers/resolve-contract.js';
import type { Contract } from '../../payloads/contract.js';
import type { ServedRoute, Table } from '../../table/tables.js';
import type { Engine } from '../engine.js';

/** A served route's contract, for a warning. It is undefined if there is none, or if it is wrong. */
export function findContract(
  engine: Engine,
  { route, removed }: ServedRoute,
  version: Table['version'],
): Contract | undefined {
  return removed ? undefined : ignoreErrors(() => resolveContract(route, engine.findAction(route, version)));
}

/** A wrong contract is reported later, when the routers are built. */
export function ignoreErrors<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
