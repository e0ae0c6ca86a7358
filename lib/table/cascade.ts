import { METHODS } from 'node:http';
import type { Group, RemovedBlock, Target } from '../dsl/declarations.js';
import { compareVersions, type ParsedVersion } from '../versions/version.js';
import { inRange } from '../versions/version-range.js';
import type { Api } from './api.js';
import { noStricter, verbsOverlap, type Route } from './route.js';

/** A route in one version's list. */
export interface Entry {
  readonly route: Route;
  /** Those of its verbs that nothing has taken over. Empty means any. */
  readonly verbs: readonly string[];
  /** Its own name and those of the routes that it redeclares. The first is the one that is shown. */
  readonly names: readonly string[];
  readonly removed?: RemovedBlock;
}

/** Whether a route has something to answer it in a version. */
export type IsRouted = (route: Route, version: ParsedVersion | undefined) => boolean;

export const toEntry = (route: Route): Entry => ({
  route,
  verbs: route.verbs,
  names: route.name ? [route.name] : [],
});

/** Works out which routes each version of an API has: its own, then the older versions', then the shared ones. */
export function cascade(
  api: Api,
  isRouted: IsRouted,
  warn?: (message: string) => void,
): Map<ParsedVersion, Entry[]> {
  const lists = new Map<ParsedVersion, Entry[]>();
  const removable = new Set(api.routes.filter(isRemoval).map(({ pattern }) => pattern.shape));
  let previous = { older: [] as Entry[], shared: api.listRoutes().map(toEntry) };

  for (const version of api.versions.all) {
    const own = api.listRoutes(version);
    const removals = new Removals(own, version);
    const cascades = api.declared(version).options.cascade ?? api.options.cascade ?? true;
    // An action that nobody wrote is kept only so that `removed` can still say that it is gone.
    const kept = own.filter(
      (route) => !isRemoval(route) && (isRouted(route, version) || removable.has(route.pattern.shape)),
    );
    const stack = removals.apply([...kept.map(toEntry), ...(cascades ? previous.older : [])]);
    const shared = removals.apply(previous.shared);
    removals.checkUsed(api.declared(version).removals);
    if (warn) removals.idleLines().forEach(warn);

    const counts = ({ route, removed }: Entry): boolean =>
      removed !== undefined ||
      (route.version !== undefined && !removable.has(route.pattern.shape)) ||
      isRouted(route, version);
    // A route with a later `since` has not replaced the older one yet.
    const older = withoutRedeclared(stack, (entry) => hasStarted(entry.route, version) && counts(entry));
    const live = [...older, ...shared].filter((entry) => appliesTo(entry.route, version) && counts(entry));
    const settled = shared.length === 0 && older.every(({ route }) => route.around.ranges.length === 0);
    lists.set(version, settled ? live : withoutRedeclared(live, () => true));
    if (version.plain) previous = { older, shared };
  }
  return lists;
}

const isRemoval = (route: Route): boolean => route.target.kind === 'removal';

const appliesTo = (route: Route, version: ParsedVersion): boolean =>
  route.around.ranges.every((range) => inRange(version, range));

const hasStarted = (route: Route, version: ParsedVersion): boolean =>
  route.around.ranges.every(({ since }) => inRange(version, { since }));

/** Whether `a` takes precedence when both declare the same route. */
function beats(a: Route, b: Route): boolean {
  if (a.version !== b.version)
    return !b.version || (a.version !== undefined && compareVersions(a.version, b.version) > 0);
  return compareGroups(a.group, b.group) > 0;
}

function compareGroups(a: Group, b: Group): number {
  if (a.depth !== b.depth) return b.depth - a.depth;
  return a.origin && b.origin
    ? compareVersions(a.origin, b.origin)
    : Number(Boolean(a.origin)) - Number(Boolean(b.origin));
}

function withoutRedeclared(entries: readonly Entry[], mayRedeclare: (entry: Entry) => boolean): Entry[] {
  const byShape = new Map<string, number[]>();
  const result: (Entry | undefined)[] = [...entries];
  entries.forEach(({ route }, i) => {
    const alike = byShape.get(route.pattern.shape);
    if (!alike) return void byShape.set(route.pattern.shape, [i]);
    for (const j of alike) {
      const a = result[j];
      const b = result[i];
      if (!a || !b || a.route.group === b.route.group || !verbsOverlap(a.verbs, b.verbs)) continue;
      const { winner, loser, won, lost } = beats(b.route, a.route)
        ? { winner: b, loser: a, won: i, lost: j }
        : { winner: a, loser: b, won: j, lost: i };
      // A removed route gives way to a looser one too, which is how a constraint is dropped.
      const same =
        noStricter(winner.route, loser.route) &&
        (loser.removed !== undefined || noStricter(loser.route, winner.route));
      if (!same || !mayRedeclare(winner)) continue;
      // A route for any verb can stay one only if it stands after the route that takes some of them.
      result[lost] = withoutVerbs(
        loser.verbs.length === 0 && lost < won ? { ...loser, verbs: METHODS } : loser,
        winner.verbs,
      );
      if (loser.names.every((name) => winner.names.includes(name))) continue;
      const names = winner.route.named
        ? [...winner.names, ...loser.names]
        : [...loser.names, ...winner.names];
      result[won] = { ...winner, names: [...new Set(names)] };
    }
    alike.push(i);
  });
  return result.filter((entry) => entry !== undefined);
}

function withoutVerbs(entry: Entry, taken: readonly string[]): Entry | undefined {
  const verbs = (entry.verbs.length ? entry.verbs : METHODS).filter((verb) => !taken.includes(verb));
  if (taken.length === 0 || verbs.length === 0) return undefined;
  // A route for any verb stays one. What took over some of its verbs stands before it.
  return entry.verbs.length ? { ...entry, verbs } : entry;
}

const AS_DECLARED = 'Write it with the same verb, path and scopes as where it was declared.';

/** The `removed` blocks of one version. */
class Removals {
  readonly #byShape = new Map<string, Route[]>();
  readonly #used = new Set<RemovedBlock>();
  /** The routes that one path or one resource declares share a target. */
  readonly #matched = new Set<Target>();

  constructor(
    readonly own: readonly Route[],
    readonly version: ParsedVersion,
  ) {
    for (const route of own.filter(isRemoval)) {
      if (!hasStarted(route, version))
        route.source.fail(
          'A route in removed() cannot have a later "since". Move the block to that version.',
        );
      this.#byShape.set(route.pattern.shape, [...(this.#byShape.get(route.pattern.shape) ?? []), route]);
    }
  }

  /** Marks the entries that are removed. Each keeps its place. */
  apply(entries: Entry[]): Entry[] {
    if (this.#byShape.size === 0) return entries;
    return entries.flatMap((entry) => {
      const removals = this.#byShape.get(entry.route.pattern.shape) ?? [];
      return removals.reduce(
        (parts, removal) => parts.flatMap((part) => this.#remove(part, removal)),
        [entry],
      );
    });
  }

  checkUsed(blocks: readonly RemovedBlock[]): void {
    const idle = blocks.find((block) => block.group.depth === 0 && !this.#used.has(block));
    idle?.source.fail(
      `removed() removes nothing: version ${this.version.label} has no such route. ${AS_DECLARED}`,
    );
  }

  /** A misspelt line leaves its route open, though the rest of its block does remove something. */
  idleLines(): string[] {
    const idle = this.own.filter(
      (route) => isRemoval(route) && route.group.depth === 0 && !this.#matched.has(route.target),
    );
    return idle
      .filter(({ target }, i) => idle[i - 1]?.target !== target)
      .map(
        ({ source, verbs, path }) =>
          `${source.toString()}: This line of removed() removes nothing: version ${this.version.label} has no ${verbs.join('|') || 'ANY'} ${path}. ${AS_DECLARED}`,
      );
  }

  #remove(entry: Entry, removal: Route): Entry[] {
    const { route } = entry;
    if (removal.target.kind !== 'removal' || !verbsOverlap(entry.verbs, removal.verbs)) return [entry];
    if (!noStricter(removal, route) || !appliesTo(route, this.version) || this.#declaredAgain(route, removal))
      return [entry];
    const { block } = removal.target;
    this.#matched.add(removal.target);
    if (entry.removed?.status !== block.status) this.#used.add(block);
    const verbs = entry.verbs.length
      ? entry.verbs.filter((verb) => verbsOverlap([verb], removal.verbs))
      : removal.verbs;
    const rest = withoutVerbs(entry, removal.verbs);
    return [{ ...entry, verbs, removed: block }, ...(rest ? [rest] : [])];
  }

  /** Within one version, what is written beats what is inherited, and otherwise the later line wins. */
  #declaredAgain(route: Route, removal: Route): boolean {
    if (route.version !== this.version) return false;
    return (
      (compareGroups(route.group, removal.group) || this.own.indexOf(route) - this.own.indexOf(removal)) > 0
    );
  }
}
