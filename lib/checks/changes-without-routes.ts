import type { Engine } from '../route-set/engine.js';
import { toArray } from '../json/values.js';
import { CHANGE } from '../symbols.js';
import type { MadeChange } from '../payloads/changes/change.js';

const MAX_UNNOTED = 10;

/** A response change with no `routes` costs an older client one copy of every body, whichever route it was written for. */
export function noteChangesWithoutRoutes({ plan }: Engine): string[] {
  return plan.apis.flatMap(({ declaration }) => {
    const changes = declaration.versions
      .flatMap(({ options }) => toArray(options.changes) as MadeChange[])
      .filter((change) => change.response != null && change.routes == null);
    if (changes.length <= MAX_UNNOTED) return [];
    return (
      `${declaration.source.toString()}: ${changes.length} response changes name no routes, so each one copies every response to an older client. ` +
      `Give "routes" to those that are for some routes only. The first is at ${changes[0]![CHANGE].place.toString()}.`
    );
  });
}
