import type { Engine } from '../route-set/engine.js';
import { toArray } from '../json/values.js';
import { CHANGE } from '../symbols.js';
import type { DefinedChange } from '../payloads/changes/change.js';

/** An API may have this many such changes before `check` mentions them. */
const NOTE_THRESHOLD = 10;

/**
 * A response change with no `routes` copies every response body for an older client, even on routes that it
 * does not alter.
 */
export function noteChangesWithoutRoutes({ plan }: Engine): string[] {
  return plan.apis.flatMap(({ declaration }) => {
    const changes = declaration.versions
      .flatMap(({ options }) => toArray(options.changes) as DefinedChange[])
      .filter((change) => change.response != null && change.routes == null);
    if (changes.length <= NOTE_THRESHOLD) return [];
    return (
      `${declaration.source.toString()}: ${changes.length} response changes name no routes, so each one copies every response to an older client. ` +
      `Give "routes" to those that are for some routes only. The first is at ${changes[0]![CHANGE].location.toString()}.`
    );
  });
}
