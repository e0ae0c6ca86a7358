import { types } from 'node:util';
import { pluralize } from 'inflected';
import {
  ANYTHING,
  checkOptions,
  either,
  FLAG,
  FUNCTION,
  oneOf,
  TEXT,
  type Rule,
  type Rules,
} from '../../errors/check-options.js';
import { Source } from '../../errors/source.js';
import { show } from '../../errors/wording.js';
import { isRecord, toList } from '../../values.js';
import { toVersion, type Version, type VersionLike } from '../../versions/version.js';
import { inRange, RANGE_RULES, rangeIn } from '../../versions/version-range.js';
import { defuse } from '../promises.js';
import { stepVersion, type PayloadStep } from '../step.js';
import { FIELD_TYPES } from './field-types.js';
import type {
  FieldOptions,
  NestedOptions,
  PresenterBlock,
  PresenterDsl,
  PresentOptions,
  VersionLimits,
} from './presenter-types.js';

type Row = Record<string, unknown>;

/** One call of `field`, `object` or `objects`. */
export interface Member extends FieldOptions<Row>, NestedOptions<Row, Row> {
  readonly kind: 'field' | 'object' | 'objects';
  readonly name: string;
  readonly inline?: boolean;
  readonly hashKey?: FieldOptions<Row>['source'];
  readonly members?: Members;
  /** It is shown only in these views. */
  readonly views?: readonly string[];
  readonly place: Source;
  /** The name of its presenter. */
  readonly owner: string;
}

export interface Downgrade extends PayloadStep {
  readonly give: (row: unknown, options: PresentOptions) => unknown;
}

/** The members of one block, with the downgrades of its row. */
export type Members = Member[] & { readonly downgrades: Downgrade[] };

export const noMembers = (): Members => Object.assign([], { downgrades: [] });

export interface Root extends VersionLimits {
  readonly name: string;
  readonly plural: string;
  readonly place: Source;
}

/** What a presenter's block declared. */
export interface Declaration {
  readonly name: string;
  readonly members: Members;
  readonly roots: Root[];
  readonly views: Set<string>;
  meta?: Members;
  /** For `variants`: the path of the value that tells rows apart, and a presenter for each. It has no members itself. */
  readonly union?: { readonly by: readonly string[]; readonly cases: ReadonlyMap<string, Declaration> };
}

const LIMITS: Rules<VersionLimits> = { ...RANGE_RULES, versions: ANYTHING };
const READER: Rule = [
  'a function that is not async',
  (value) => typeof value === 'function' && !types.isAsyncFunction(value),
];
const SOURCE = either(["a key's name", TEXT[1]], READER);
const COMMON = {
  ...LIMITS,
  source: SOURCE,
  if: READER,
  nullable: FLAG,
  optional: FLAG,
  description: TEXT,
  deprecated: FLAG,
};
const NESTED = {
  ...COMMON,
  presenter: either(['a presenter', (value) => declarationOf(value) !== undefined], FUNCTION),
  view: TEXT,
};
const RULES = {
  field: {
    ...COMMON,
    type: either(oneOf(...Object.keys(FIELD_TYPES)), [
      'a JSON Schema',
      (type) => isRecord(type) && !Object.keys(type).includes('~standard'),
    ]),
  },
  object: { ...NESTED, inline: FLAG },
  objects: { ...NESTED, hashKey: SOURCE },
};

export const DECLARATION = Symbol.for('koa-versioned-routes.presenter');

export const declarationOf = (presenter: unknown): Declaration | undefined =>
  (presenter as { [DECLARATION]?: Declaration } | null | undefined)?.[DECLARATION];

/** Runs a presenter's block. */
export function declarePresenter(name: string, block: PresenterBlock<Row>): Declaration {
  const declaration: Declaration = { name, members: noMembers(), roots: [], views: new Set() };
  let frame: { members: Members; views?: readonly string[] } | undefined;

  function run(inner: unknown, members: Members, views?: readonly string[]): Members {
    if (typeof inner !== 'function')
      throw new TypeError(`${name} has ${show(inner)} where a block belongs. Pass a function.`);
    const outer = frame;
    frame = { members, views };
    try {
      if ((inner as (fields: unknown) => unknown)(dsl) instanceof Promise)
        throw new TypeError(`A block of ${name} cannot be async.`);
    } finally {
      frame = outer;
    }
    return members;
  }

  /** Gives a function its caller's line, and the block that is running. */
  const command = (work: (now: NonNullable<typeof frame>, place: Source, ...args: unknown[]) => void) =>
    function bound(...args: unknown[]): void {
      const place = new Source(bound);
      place.blame(() =>
        work(
          frame ?? place.fail(`${name} is already defined. Declare its fields inside its block.`),
          place,
          ...args,
        ),
      );
    };

  const member = (kind: Member['kind']): unknown =>
    command(({ members, views }, place, key, ...rest) => {
      const call = `${kind}(${show(key)})`;
      const inner = kind !== 'field' && typeof rest.at(-1) === 'function' ? rest.pop() : undefined;
      const options = checkLimits(
        checkOptions<Partial<Member>>(call, rest[0] ?? {}, RULES[kind] as Rules<Partial<Member>>),
      );
      if (typeof key !== 'string') throw new TypeError(`${call} needs a name first.`);
      if (kind !== 'field' && (inner === undefined) === (options.presenter === undefined)) {
        throw new TypeError(
          `${call} needs either a block or a presenter, to say which of its fields are shown.`,
        );
      }
      if (typeof options.presenter === 'function' && options.presenter.length > 0) {
        throw new TypeError(
          `The presenter function of ${call} is given no row. Write () => Presenter, or variants({ by, cases }) for a presenter for each kind of row.`,
        );
      }
      members.push({
        ...options,
        kind,
        name: key,
        views,
        place,
        owner: name,
        members: inner === undefined ? undefined : run(inner, noMembers()),
      });
    });

  const dsl = {
    field: member('field'),
    object: member('object'),
    objects: member('objects'),
    view: command(({ members, views: outer }, _, names, inner) => {
      if (outer) throw new TypeError('A view cannot be inside another. Give one view() a list of names.');
      const views = toList(names).map(String);
      for (const view of views) declaration.views.add(view);
      run(inner, members, views);
    }),
    root: command((_, place, key, given = {}) => {
      const { plural, ...limits } = checkOptions<VersionLimits & { plural?: string }>(
        `root(${show(key)})`,
        given,
        { ...LIMITS, plural: TEXT },
      );
      if (typeof key !== 'string' || key === 'meta')
        throw new TypeError(`root(${show(key)}) needs a key other than "meta".`);
      declaration.roots.push({ ...checkLimits(limits), name: key, place, plural: plural ?? pluralize(key) });
    }),
    downgrade: command(({ members, views }, place, version, ...rest) => {
      const call = `downgrade(${show(version)})`;
      const give = rest.pop() as Downgrade['give'];
      if (!READER[1](give))
        throw new TypeError(`${call} needs ${READER[0]} last, which gives the members that differ.`);
      if (views) throw new TypeError(`${call} is for the row in every view. Move it out of view().`);
      const { description } = checkOptions<{ description?: string }>(call, rest[0] ?? {}, {
        description: TEXT,
      });
      members.downgrades.push({
        version: stepVersion(version as VersionLike),
        description,
        owner: name,
        place,
        give,
      });
    }),
    meta: command((_, __, inner) => void run(inner, (declaration.meta ??= noMembers()))),
  } as PresenterDsl<Row>;

  run(block, declaration.members);
  return declaration;
}

function checkLimits<Options extends VersionLimits>(options: Options): Options {
  rangeIn(options);
  // A named version compares with any other, so this throws only on a pattern that is not one.
  for (const pattern of toList(options.versions)) toVersion('any').satisfies(pattern);
  return options;
}

export const isIn = (version: Version, limits: VersionLimits): boolean =>
  inRange(version, limits) && (limits.versions == null || version.satisfies(limits.versions));

/** The members that one version and view show. A view's member replaces one of the same name. */
export function visibleMembers(
  members: readonly Member[],
  version: Version,
  view: string | undefined,
): Member[] {
  const visible = new Map<unknown, Member>();
  for (const member of members) {
    if (!isIn(version, member) || (member.views && !member.views.includes(view ?? ''))) continue;
    const twin = visible.get(member.inline ? member : member.name);
    if (twin && !twin.views === !member.views) {
      member.place.fail(
        `Version ${String(version)} has "${member.name}" twice; the other is at ${twin.place.toString()}. Give one a "before" and the other a "since".`,
      );
    }
    if (!twin?.views) visible.set(member.inline ? member : member.name, member);
  }
  return [...visible.values()];
}

/** The other presenter of an association. */
export function associated({ presenter, place, name, view }: Member): Declaration {
  const found = declarationOf(typeof presenter === 'function' ? defuse(presenter()) : presenter);
  if (!found) return place.fail(`The presenter of "${name}" is not one. Return what definePresenter() gave.`);
  if (view !== undefined && !found.views.has(view))
    place.fail(`${found.name} has no view "${view}". Declare it there.`);
  return found;
}

/** The presenters that may show a row: the cases of `variants`, or else the presenter itself. */
export const casesOf = (declaration: Declaration): Declaration[] =>
  declaration.union ? [...new Set([...declaration.union.cases.values()].flatMap(casesOf))] : [declaration];

/** A version's root key. `variants` has one of its own only if all its cases agree. */
export function rootOf(declaration: Declaration, version: Version): Root | undefined {
  const [first, ...others] = casesOf(declaration).map(({ roots }) =>
    roots.findLast((root) => isIn(version, root)),
  );
  return others.every((root) => root?.name === first?.name && root?.plural === first?.plural)
    ? first
    : undefined;
}

export const rootKey = (
  root: Root | undefined,
  list: boolean,
  given: string | false | undefined,
): string | undefined => (given === false ? undefined : (given ?? (list ? root?.plural : root?.name)));
