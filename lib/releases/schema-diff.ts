import { listOf } from '../errors/wording.js';
import { isStandIn } from '../payloads/requests/input-schema.js';
import { shapesOf, type Shape } from '../payloads/schema-shapes.js';
import { remember, toList } from '../values.js';
import { adds, breaks, under, type SchemaDifference } from './schema-difference.js';

export type { SchemaDifference };

const LOWER = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
const RULES = ['format', 'pattern', 'x-pattern', 'multipleOf', 'uniqueItems', 'propertyNames', 'not'];

const json = (value: unknown): string => JSON.stringify(value);
const typesIn = (shapes: readonly Shape[]): string =>
  listOf([...new Set(shapes.map(({ type }) => type ?? 'anything'))]) || 'nothing';

/**
 * Compares schemas from two documents. Whatever one side may send, the other must take: for input an old client
 * sends to the new server, and for output the new server sends to an old client.
 */
export class SchemaDiff {
  readonly #known = new Map<unknown, Map<unknown, SchemaDifference[]>>();

  constructor(
    readonly direction: 'input' | 'output',
    readonly olderRoot: unknown,
    readonly newerRoot: unknown,
  ) {}

  compare(older: unknown, newer: unknown): SchemaDifference[] {
    // Many places refer to one schema, so a bare reference is known by its target.
    const [a, b] = [older, newer].map((schema) =>
      Object.keys(schema ?? {}).join() === '$ref' ? json(schema) : schema,
    );
    const known = remember(this.#known, a, () => new Map<unknown, SchemaDifference[]>());
    const cached = known.get(b);
    if (cached) return cached;
    // A recursive schema meets itself here, and its differences are reported where it was first met.
    known.set(b, []);
    const differences = this.#alternatives(shapesOf(older, this.olderRoot), shapesOf(newer, this.newerRoot));
    known.set(b, differences);
    return differences;
  }

  #alternatives(older: readonly Shape[], newer: readonly Shape[]): SchemaDifference[] {
    const input = this.direction === 'input';
    const [sent, taken] = input ? [older, newer] : [newer, older];
    const differences: SchemaDifference[] = [];
    const [refused, used] = [[] as Shape[], new Set<Shape>()];
    for (const shape of sent) {
      const fitting = taken.filter(
        (other) =>
          (takesType(other, shape) || this.#isOnlyDescribed(shape, other)) &&
          sameCase(other, shape, sent.length + taken.length > 2),
      );
      const tries = fitting.map((other) => ({
        other,
        found: input ? this.#shapes(shape, other) : this.#shapes(other, shape),
      }));
      const [best] = tries.sort((x, y) => weight(x.found) - weight(y.found));
      if (!best) refused.push(shape);
      else differences.push(...best.found);
      if (best) used.add(best.other);
    }

    const [before, after] = [typesIn(older), typesIn(newer)];
    if (refused.length > 0 && refused.every(({ type }) => type === 'null')) {
      differences.push(
        input
          ? breaks('may no longer be null', 'Stop sending null.')
          : breaks('may now be null', 'Handle null.'),
      );
    } else if (refused.length > 0 && before === after) {
      differences.push(
        input
          ? breaks('no longer takes one of its cases', 'Send another case.')
          : breaks('has a new case', 'Handle it.'),
      );
    } else if (refused.length > 0) {
      differences.push(
        breaks(`changes from ${before} to ${after}`, input ? `Send ${after}.` : `Read it as ${after}.`),
      );
    } else if (before !== after && !sameSet(older, newer))
      differences.push(adds(`changes from ${before} to ${after}`));
    else if (input && used.size < taken.length) differences.push(adds('takes a new case'));
    return [...new Map(differences.map((each) => [json(each), each])).values()];
  }

  /** Format 1 recorded a coerced date and the like as anything, so to describe one now takes nothing from a client. */
  #isOnlyDescribed(older: Shape, newer: Shape): boolean {
    const { format } = this.olderRoot as { format?: unknown };
    return this.direction === 'input' && format === 1 && older.type === undefined && isStandIn(newer);
  }

  #shapes(older: Shape, newer: Shape): SchemaDifference[] {
    if (older.type === undefined || newer.type === undefined) return [];
    const own = this.direction === 'input' ? inputLimits(older, newer) : outputLimits(older, newer);
    if (older.type === 'object') return [...own, ...this.#properties(older, newer)];
    if (older.type !== 'array') return own;
    const [a, b] = [older, newer].map(({ prefixItems }) => toList(prefixItems));
    const fixed = (a!.length > b!.length ? a! : b!).flatMap((_, i) =>
      under(`[${i}]`, this.compare(a![i] ?? older.items, b![i] ?? newer.items)),
    );
    return [...own, ...fixed, ...under('[]', this.compare(older.items, newer.items))];
  }

  #properties(older: Shape, newer: Shape): SchemaDifference[] {
    const input = this.direction === 'input';
    const [was, is] = [older, newer].map(
      ({ properties, required }) =>
        new Map([
          ...toList(required).map((name) => [name, {}] as const),
          ...Object.entries(properties ?? {}),
        ]),
    ) as [Map<string, unknown>, Map<string, unknown>];
    const differences = [...new Set([...was.keys(), ...is.keys()])].flatMap((name) => {
      const [wasRequired, isRequired] = [older, newer].map(
        ({ required }) => required?.includes(name) ?? false,
      );
      if (!is.has(name))
        return under(name, [
          {
            ...(input
              ? breaks('is no longer taken', 'Stop sending it.')
              : breaks('is removed', 'Stop reading it.')),
            event: 'removed',
          },
        ]);
      if (!was.has(name))
        return under(name, [
          {
            ...(input && isRequired ? breaks('is new and required', 'Send it.') : adds('is new')),
            event: 'added',
          },
        ]);
      const found = [...this.compare(was.get(name), is.get(name))];
      if (isRequired && !wasRequired)
        found.push(input ? breaks('is now required', 'Send it.') : adds('is now always present'));
      if (wasRequired && !isRequired)
        found.push(input ? adds('is now optional') : breaks('may now be missing', 'Handle its absence.'));
      return under(name, found);
    });

    const [a, b] = [older.additionalProperties, newer.additionalProperties];
    if (input && (a === false) !== (b === false))
      return [
        ...differences,
        b === false
          ? breaks('now refuses unknown keys', 'Send only the known ones.')
          : adds('now takes unknown keys'),
      ];
    const hashed = typeof a === 'object' || (input && typeof b === 'object');
    return hashed ? [...differences, ...under('*', this.compare(a, b))] : differences;
  }
}

const takesType = (taker: Shape, sent: Shape): boolean =>
  taker.type === undefined ||
  taker.type === sent.type ||
  (taker.type === 'number' && sent.type === 'integer');

const sameSet = (a: readonly Shape[], b: readonly Shape[]): boolean =>
  json(a.map(({ type }) => type).sort()) === json(b.map(({ type }) => type).sort());

/** In a union, objects with different constants in one key are different cases. */
function sameCase(a: Shape, b: Shape, inUnion: boolean): boolean {
  const constant = ({ properties }: Shape, name: string): unknown =>
    (properties?.[name] as Shape | undefined)?.const;
  return (
    !inUnion ||
    Object.keys(a.properties ?? {}).every(
      (name) =>
        constant(a, name) === undefined ||
        constant(b, name) === undefined ||
        constant(a, name) === constant(b, name),
    )
  );
}

const weight = (found: readonly SchemaDifference[]): number =>
  found.reduce((sum, { breaking }) => sum + (breaking ? 1000 : 1), 0);

const missingFrom = (values: readonly unknown[], others: readonly unknown[]): string[] =>
  values.map(json).filter((value) => !others.map(json).includes(value));

function inputLimits(older: Shape, newer: Shape): SchemaDifference[] {
  const differences: SchemaDifference[] = [];
  const [lost, gained] =
    older.enum && newer.enum
      ? [missingFrom(older.enum, newer.enum), missingFrom(newer.enum, older.enum)]
      : [[], []];
  if (lost.length) differences.push(breaks(`no longer takes ${listOf(lost)}`, 'Send another value.'));
  if (gained.length) differences.push(adds(`also takes ${listOf(gained, 'and')}`));
  if (newer.enum && !older.enum)
    differences.push(breaks(`now takes only ${listOf(newer.enum.map(json))}`, 'Send one of those.'));
  if (older.enum && !newer.enum) differences.push(adds('now takes any value'));

  for (const keyword of [...LOWER, ...UPPER, ...RULES]) {
    const [a, b] = [older[keyword], newer[keyword]];
    if (json(a) === json(b)) continue;
    const looser =
      b === undefined ||
      (a !== undefined &&
        (LOWER.includes(keyword) ? Number(b) < Number(a) : UPPER.includes(keyword) && Number(b) > Number(a)));
    const what =
      b === undefined
        ? `has no ${keyword} any more`
        : `has ${keyword} ${json(b)}${a === undefined ? '' : ` instead of ${json(a)}`}`;
    differences.push(looser ? adds(what) : breaks(what, 'Keep within it.'));
  }
  return differences;
}

function outputLimits(older: Shape, newer: Shape): SchemaDifference[] {
  if (older.format !== undefined && older.format !== newer.format) {
    return [
      breaks(
        `changes its format from ${json(older.format)} to ${json(newer.format) ?? 'none'}`,
        'Parse the new format.',
      ),
    ];
  }
  if (older.enum && !newer.enum) return [adds('may now be any value')];
  const gained = older.enum ? missingFrom(newer.enum ?? [], older.enum) : [];
  return gained.length ? [adds(`may also be ${listOf(gained)}`)] : [];
}
