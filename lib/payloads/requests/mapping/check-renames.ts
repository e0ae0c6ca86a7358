import { nearest } from '../../../errors/wording.js';
import { isRecord } from '../../../json/values.js';
import { formatValuePath, ITEM, getOwn, startsWith, type MapPath } from '../../../json/value-path.js';
import { listAlternatives } from '../../../json-schema/alternatives.js';
import { getInputJsonSchema } from '../../../schema-libraries/input-schema.js';
import type { PayloadMap } from './payload-map.js';
import type { RequestEntry } from '../request-history.js';
import type { RequestShape } from '../request-shape.js';
import { listZodParts } from '../../../schema-libraries/zod/zod-parts.js';

/** In an outline, a part whose keys are not known. */
const OPEN = 'open';
const MAX_DEPTH = 8;

/** A value with every key that a schema names, and one item in each list. */
function outlineOf(schemas: readonly unknown[], root: unknown, depth = 0): unknown {
  const shapes = schemas.flatMap((schema) => listAlternatives(schema, root));
  const lists = shapes.filter(({ type }) => type === 'array');
  const objects = shapes.filter(({ type }) => type === 'object');
  const isOpen = objects.some(
    ({ properties, additionalProperties }) => !properties || isRecord(additionalProperties),
  );
  if (
    isOpen ||
    depth > MAX_DEPTH ||
    shapes.some(({ type }) => type === undefined) ||
    (lists.length && objects.length)
  )
    return OPEN;
  if (lists.length > 0)
    return [
      outlineOf(
        lists.map(({ items }) => items),
        root,
        depth + 1,
      ),
    ];
  if (objects.length === 0) return true;
  const keys = new Set(objects.flatMap(({ properties }) => Object.keys(properties!)));
  const inner = (key: string): unknown[] =>
    objects.flatMap(({ properties }) => getOwn(properties, key) ?? []);
  return Object.fromEntries([...keys].map((key) => [key, outlineOf(inner(key), root, depth + 1)]));
}

/** The outline of what a version's clients send, with its embeds left open. */
export function sentOutline({ schema, embeds }: RequestShape): unknown {
  let outline: unknown;
  try {
    outline = outlineOf([getInputJsonSchema(schema)], getInputJsonSchema(schema));
  } catch {
    return OPEN;
  }
  return embeds.reduce((value, { at }) => opened(value, at), outline);
}

function opened(outline: unknown, [step, ...rest]: MapPath): unknown {
  if (step === undefined || outline === OPEN) return OPEN;
  if (step === ITEM) return [opened(getOwn(outline, 0), rest)];
  return { ...(isRecord(outline) && outline), [step]: opened(getOwn(outline, step), rest) };
}

/** Whether an outline has a path. It gives nothing when that is not known. */
export function hasPath(outline: unknown, path: MapPath): boolean | undefined {
  let value = outline;
  for (const step of path) {
    if (value === OPEN) return undefined;
    value = getOwn(value, step === ITEM ? 0 : step);
  }
  return value !== undefined;
}

function keysAt(outline: unknown, path: MapPath): string[] {
  const found = path.reduce((value, step) => getOwn(value, step === ITEM ? 0 : step), outline);
  return isRecord(found) ? Object.keys(found) : [];
}

function mapped(outline: unknown, { moves, unions }: PayloadMap): unknown {
  const value = unions.reduce((each, { at }) => opened(each, at), outline);
  return moves.all.some(({ from }) => hasPath(value, from) === undefined) ? OPEN : moves.apply(value);
}

/** Only for Zod is it known that no transform makes keys of its own. */
export const mayMakeKeys = ({ schema }: RequestShape): boolean =>
  !('_zod' in schema) ||
  listZodParts(schema).parts.some(({ _zod }) => typeof _zod?.def.transform === 'function');

/** A wrong `renamed` would deliver a stale key or drop a good one, with nothing to show for it. */
export function checkRenames(name: string, entries: readonly RequestEntry[]): void {
  if (!entries.some(({ step }) => step?.renamed)) return;
  /** What each older entry's input has become so far. */
  let older: { label: string; outline: unknown; isSure: boolean }[] = [];
  for (const { version, shape, step } of entries) {
    const own = mapped(sentOutline(shape), shape.map);
    const isSure = !mayMakeKeys(shape);
    for (const { from, to } of older.length > 0 ? (step?.renamed?.moves.all ?? []) : []) {
      const fail = (problem: string): never => {
        throw new TypeError(
          `${name}, version ${version.label}: It renames '${formatValuePath(from)}' to '${formatValuePath(to)}', but ${problem}`,
        );
      };
      const goesOn = step!.renamed!.moves.all.some(
        (other) => formatValuePath(other.from) === formatValuePath(to),
      );
      const ahead = older.find(
        ({ outline }) => hasPath(outline, from) === false && hasPath(outline, to) && to.length > 0,
      );
      if (ahead && !goesOn)
        fail(
          `the input of version ${ahead.label} already has the new name, and would lose it. Write { old: 'new' }, and leave it out of that version's map.`,
        );
      if (older.every(({ outline }) => hasPath(outline, from) === false)) {
        const { outline, label } = older.at(-1)!;
        const meant =
          from.length === 1 && isRecord(outline) && nearest(String(from[0]), Object.keys(outline));
        if (meant || older.every((each) => each.isSure))
          fail(
            `no older input has that path. ${meant ? `Did you mean '${meant}'?` : `Name it as it stands after the map of version ${label}.`}`,
          );
      }
      if (isSure && !step!.upgrade && hasPath(own, from) && from.length > 0 && hasPath(own, to) === false)
        fail('its own clients still send the old name. Give this version a schema with the new one.');
      if (!isSure || step!.upgrade || hasPath(own, to) !== false) continue;
      // A name that only older clients fill may be meant, so only a sign of a slip is refused.
      const home = shape.map.findTarget(to);
      if (hasPath(own, home))
        fail(
          `its own map moves that on to '${formatValuePath(home)}'. Rename to the app's name, since steps run after the map.`,
        );
      const parent = to.slice(0, -1);
      const added = keysAt(own, parent).filter((key) =>
        older.every(({ outline }) => hasPath(outline, [...parent, key]) === false),
      );
      const isFilled = (key: string): boolean =>
        step!.renamed!.moves.all.some((other) => startsWith(other.to, [...parent, key]));
      const meant = nearest(
        String(to.at(-1)),
        added.filter((key) => !isFilled(key)),
      );
      if (meant)
        fail(`its own input has no such path. Did you mean '${formatValuePath([...parent, meant])}'?`);
    }
    const after = (outline: unknown): unknown => (step?.renamed ? mapped(outline, step.renamed) : outline);
    older = [
      ...older.map((each) => ({ ...each, outline: after(each.outline) })),
      { label: version.label, outline: own, isSure },
    ];
    // An upgrade gives its own entry's shape, so that shape speaks for the older ones.
    if (step?.upgrade) older = older.slice(-1);
  }
}
