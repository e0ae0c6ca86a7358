import type { JsonSchema } from '../json-schema/definitions.js';
import { ITEM, joinValuePaths, getOwn, parseValuePath } from '../json/value-path.js';
import { listAlternatives } from '../json-schema/alternatives.js';
import { breaking, found, type Found } from './difference.js';
import { SchemaDiff, type SchemaDifference } from '../json-schema/compare/schema-diff.js';
import type { Showing, Snapshot } from '../snapshots/snapshot-format.js';

/** What to call a payload, and a part of it. */
export type Words = readonly [whole: string, part: string];

/** A place in a request or presenter, and where its value stands on the app's side. */
interface Located {
  readonly name: string;
  readonly path: string;
  readonly origin: string | undefined;
}
type Locate = (path: string) => Located | undefined;

const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);

export function worded(
  [whole, part]: Words,
  { path, what, verdict, advice }: SchemaDifference,
  located?: Located,
): Found {
  const plain = found(verdict, `${path ? `${part} "${path}"` : whole} ${what}.`, advice);
  if (!located) return plain;
  return {
    ...plain,
    payload: { name: located.name, message: `${located.path ? `Field "${located.path}"` : 'It'} ${what}.` },
  };
}

/** Compares the payloads of two snapshots. It knows which request or presenter a difference lies in, and calls a rename a rename. */
export class PayloadDiff {
  readonly input: SchemaDiff;
  readonly output: SchemaDiff;

  constructor(
    readonly older: Snapshot,
    readonly newer: Snapshot,
  ) {
    this.input = new SchemaDiff('input', older, newer);
    this.output = new SchemaDiff('output', older, newer);
  }

  taken(words: Words, older: JsonSchema, newer: JsonSchema, names: readonly (string | undefined)[]): Found[] {
    const [was, is] = [this.older, this.newer].map(({ requests }, i): Locate => (path) => {
      const name = names[i];
      const origin = (getOwn(requests?.[name ?? '']?.arrivesAs, path) as string | undefined) ?? path;
      return name === undefined ? undefined : { name, path, origin };
    });
    return this.#compare(this.input, words, [older, newer], ['', ''], [was!, is!]);
  }

  shown(
    words: Words,
    older: JsonSchema,
    newer: JsonSchema,
    a: Showing | undefined,
    b: Showing | undefined,
  ): Found[] {
    const locate = [locateIn(this.older, a), locateIn(this.newer, b)] as const;
    const rows = [schemaAt(older, a?.root, this.older), schemaAt(newer, b?.root, this.newer)] as const;
    if (!a || !b || a.root === b.root || !rows[0] || !rows[1])
      return this.#compare(this.output, words, [older, newer], ['', ''], locate);

    const move = !a.root
      ? `now stands under "${b.root}"`
      : b.root
        ? `stands under "${b.root}" in place of "${a.root}"`
        : `no longer stands under "${a.root}"`;
    const rooted = {
      ...breaking(`${words[0]} ${move}.`, 'Read it there.'),
      payload: { name: b.presenter, message: `It ${move}.` },
    };
    const isBeside = ({ path }: SchemaDifference): boolean => path === 'meta' || path.startsWith('meta/');
    const beside = this.output
      .compare(a.root ? older : { type: 'object' }, b.root ? newer : { type: 'object' })
      .filter(isBeside);
    return [
      rooted,
      ...this.#compare(this.output, words, rows, [a.root ?? '', b.root ?? ''], locate),
      ...beside.map((each) => worded(words, each)),
    ];
  }

  #compare(
    diff: SchemaDiff,
    words: Words,
    [older, newer]: readonly unknown[],
    at: readonly [string, string],
    locate: readonly [Locate, Locate],
    depth = 0,
  ): Found[] {
    const all = diff.compare(older, newer);
    const inOlder = ({ path }: SchemaDifference): Located | undefined =>
      locate[0](joinValuePaths(at[0], path));
    const inNewer = ({ path }: SchemaDifference): Located | undefined =>
      locate[1](joinValuePaths(at[1], path));
    const successorOf = (gone: SchemaDifference): SchemaDifference | undefined => {
      const origin = gone.event === 'removed' ? inOlder(gone)?.origin : undefined;
      // A presenter's sources are relative to their own row.
      const isNear = ({ path }: SchemaDifference): boolean =>
        diff === this.input || parentOf(path) === parentOf(gone.path);
      const [match, another] = all.filter(
        (each) =>
          each.event === 'added' && origin !== undefined && isNear(each) && inNewer(each)?.origin === origin,
      );
      return another ? undefined : match;
    };
    const renames = new Map(all.map((each) => [each, successorOf(each)]));
    const successors = new Set(renames.values());

    return all.flatMap((each) => {
      const successor = renames.get(each);
      if (successors.has(each)) return [];
      if (!successor) {
        const isGone = each.event === 'removed';
        return worded(
          words,
          { ...each, path: joinValuePaths(at[isGone ? 0 : 1], each.path) },
          isGone ? inOlder(each) : inNewer(each),
        );
      }
      const paths = [joinValuePaths(at[0], each.path), joinValuePaths(at[1], successor.path)] as const;
      const name =
        parentOf(each.path) === parentOf(successor.path)
          ? successor.path.slice(parentOf(each.path).length)
          : paths[1];
      const advice = diff === this.input ? 'Send the new name.' : 'Read the new name.';
      const rename = worded(
        words,
        { ...each, path: paths[0], what: `is renamed to "${name}"`, advice },
        inOlder(each),
      );
      const inner = [schemaAt(older, each.path, this.older), schemaAt(newer, successor.path, this.newer)];
      // A renamed field may hold its own presenter again.
      const goesOn = depth < 3 && inner.every(Boolean);
      const presence = presenceOf(
        diff === this.input,
        isRequired(older, each.path, this.older),
        isRequired(newer, successor.path, this.newer),
      );
      return [
        rename,
        ...(presence ? [worded(words, { ...presence, path: paths[1] }, inNewer(successor))] : []),
        ...(goesOn ? this.#compare(diff, words, inner, paths, locate, depth + 1) : []),
      ];
    });
  }
}

function presenceOf(isInput: boolean, was: boolean, is: boolean): SchemaDifference | undefined {
  if (isInput ? was || !is : !was || is) return undefined;
  const [what, advice] = isInput
    ? ['is now required', 'Send it.']
    : ['may now be missing', 'Handle its absence.'];
  return { path: '', verdict: 'breaking', breaking: true, what, advice };
}

function isRequired(schema: unknown, path: string, root: Snapshot): boolean {
  const key = String(parseValuePath(path).at(-1));
  return listAlternatives(schemaAt(schema, parentOf(path).slice(0, -1), root), root).some(({ required }) =>
    required?.includes(key),
  );
}

export function schemaAt(schema: unknown, path: string | undefined, root: Snapshot): unknown {
  return parseValuePath(path ?? '').reduce<unknown>((outer, step) => {
    const shapes = outer === undefined ? [] : listAlternatives(outer, root);
    const anyOf = shapes.flatMap(
      (shape) =>
        (step === ITEM
          ? shape.items
          : step === '*'
            ? shape.additionalProperties
            : getOwn(shape.properties, step)) ?? [],
    );
    return anyOf.length > 1 ? { anyOf } : anyOf[0];
  }, schema);
}

/** Follows a path of a response down through the presenters that show it. */
function locateIn({ presenters }: Snapshot, showing: Showing | undefined): Locate {
  function within(name: string, path: string): Located {
    const fields = presenters?.[name] ?? {};
    for (const [key, field] of Object.entries(fields))
      if (typeof field === 'object' && path.startsWith(`${key}${field.at}/`))
        return within(field.presenter, path.slice(key.length + field.at.length + 1));
    const field = getOwn(fields, path) as (typeof fields)[string] | undefined;
    return { name, path, origin: typeof field === 'object' ? field.source : field };
  }
  const rows = (showing?.root ?? '') + (showing?.list ? '[]' : '');
  const prefix = rows && `${rows}/`;
  return (path) =>
    showing && path.startsWith(prefix) ? within(showing.presenter, path.slice(prefix.length)) : undefined;
}
