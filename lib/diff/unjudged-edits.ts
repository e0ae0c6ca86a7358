// What `snapshot` rewrites in a file although `check` has nothing to say about it, such as a description, the name of a
// presenter, or the hash of an action's code. `check --strict` must pass these, so they are not among its differences.
import { formatList } from '../errors/wording.js';
import { toCanonicalJson } from '../json-schema/compare/schema-keywords.js';
import type { Snapshot } from '../snapshots/snapshot-format.js';
import { pairByKey } from './collections.js';
import { additive, type Difference } from './difference.js';
import { alignFormats } from './older-formats.js';

const MAX_NAMED = 5;

/** What a message calls the entries of each key of the file. */
const NOUNS = {
  routes: 'route',
  webhooks: 'webhook',
  requests: 'request',
  presenters: 'presenter',
  variants: 'union',
  schemas: 'schema',
  code: 'code of',
} as const;

/** These only serve the keys above, or have a comparison of their own. */
const IGNORED = new Set(['format', 'scenarios', 'accessors', 'imports', ...Object.keys(NOUNS)]);

/**
 * One additive difference that names the parts of the file that differ and that none of `differences` is about, or none.
 * `current` must have been built against `recorded`.
 */
export function listUnjudgedEdits(
  recorded: Snapshot,
  current: Snapshot,
  differences: readonly Difference[],
): Difference[] {
  // A file in format 1 lacks most keys, so all of it is rewritten.
  if (recorded.format === 1) return [];
  const [older, newer] = alignFormats(recorded, current);
  const judged = new Set(differences.flatMap(({ route, payload }) => [route, payload?.name]));
  const isJudged = (name: string): boolean =>
    [name, name.replace(/\.inferred$/, ''), `webhook ${name}`].some((each) => judged.has(each));
  const listEdited = (was: object = {}, is: object = {}): string[] =>
    pairByKey<unknown>({ ...was }, { ...is })
      .filter(([, a, b]) => toCanonicalJson(a) !== toCanonicalJson(b))
      .map(([name]) => name);
  const [was, is] = recorded.format < 3 ? [older, withoutNewerKeys(newer)] : [older, newer];
  const entries = Object.entries(NOUNS).flatMap(([key, noun]) =>
    listEdited(was[key as keyof typeof NOUNS], is[key as keyof typeof NOUNS])
      .filter((name) => !isJudged(name))
      .map((name) => `the ${noun} ${name}`),
  );
  const isVersionJudged = differences.some(({ route }) => !route);
  const keys = listEdited(was, is).filter((key) => !isVersionJudged && !IGNORED.has(key));
  const places = [...keys.map((key) => `"${key}"`), ...entries];
  if (places.length === 0) return [];
  const more = places.length > MAX_NAMED ? [`${places.length - MAX_NAMED} more`] : [];
  return [
    additive(`It also records edits to ${formatList([...places.slice(0, MAX_NAMED), ...more], 'and')}.`),
  ];
}

/** Drops what the move to format 3 alone adds to a file. */
function withoutNewerKeys(snapshot: Snapshot): Snapshot {
  const copy = structuredClone(snapshot);
  for (const route of Object.values(copy.routes)) {
    delete route.action;
    for (const step of route.steps ?? []) delete step.renamesUnlisted;
  }
  for (const request of Object.values(copy.requests ?? {})) {
    delete request.library;
    delete request.overwritten;
  }
  copy.schemas = Object.fromEntries(
    Object.entries(copy.schemas).filter(([name]) => !name.endsWith('.inferred')),
  );
  return copy;
}
