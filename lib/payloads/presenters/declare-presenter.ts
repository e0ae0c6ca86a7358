import { types } from 'node:util';
import { pluralize } from 'inflected';
import {
  ANYTHING,
  checkOptions,
  either,
  BOOLEAN,
  FUNCTION,
  oneOf,
  STRING,
  type Rule,
  type Rules,
} from '../../errors/check-options.js';
import { SourceLocation } from '../../errors/source-location.js';
import { show } from '../../errors/wording.js';
import { isRecord, toArray } from '../../json/values.js';
import { toVersion, type VersionLike } from '../../versions/version.js';
import { RANGE_RULES, rangeIn } from '../../versions/version-range.js';
import { stepVersion } from '../step.js';
import { FIELD_TYPES } from './field-types.js';
import {
  getDeclaration,
  noMembers,
  type Declaration,
  type Downgrade,
  type FieldDeclaration,
  type FieldDeclarations,
} from './declaration.js';
import type { PresenterBlock, PresenterDsl, VersionLimits } from './presenter-types.js';

type Row = Record<string, unknown>;

const LIMITS: Rules<VersionLimits> = { ...RANGE_RULES, versions: ANYTHING };
const READER: Rule = [
  'a function that is not async',
  (value) => typeof value === 'function' && !types.isAsyncFunction(value),
];
const SOURCE = either(["a key's name", STRING[1]], READER);
const COMMON = {
  ...LIMITS,
  source: SOURCE,
  if: READER,
  nullable: BOOLEAN,
  optional: BOOLEAN,
  description: STRING,
  deprecated: BOOLEAN,
};
const NESTED = {
  ...COMMON,
  presenter: either(['a presenter', (value) => getDeclaration(value) !== undefined], FUNCTION),
  view: STRING,
};
const RULES = {
  field: {
    ...COMMON,
    type: either(oneOf(...Object.keys(FIELD_TYPES)), [
      'a JSON Schema',
      (type) => isRecord(type) && !Object.keys(type).includes('~standard'),
    ]),
  },
  object: { ...NESTED, inline: BOOLEAN },
  objects: { ...NESTED, hashKey: SOURCE },
};

/** Runs a presenter's block. */
export function declarePresenter(name: string, block: PresenterBlock<Row>): Declaration {
  const declaration: Declaration = { name, members: noMembers(), roots: [], views: new Set() };
  let frame: { members: FieldDeclarations; views?: readonly string[] } | undefined;

  function run(inner: unknown, members: FieldDeclarations, views?: readonly string[]): FieldDeclarations {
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
  const command = (
    work: (now: NonNullable<typeof frame>, place: SourceLocation, ...args: unknown[]) => void,
  ) =>
    function bound(...args: unknown[]): void {
      const place = new SourceLocation(bound);
      place.blame(() =>
        work(
          frame ?? place.fail(`${name} is already defined. Declare its fields inside its block.`),
          place,
          ...args,
        ),
      );
    };

  const member = (kind: FieldDeclaration['kind']): unknown =>
    command(({ members, views }, place, key, ...rest) => {
      const call = `${kind}(${show(key)})`;
      const inner = kind !== 'field' && typeof rest.at(-1) === 'function' ? rest.pop() : undefined;
      const options = checkLimits(
        checkOptions<Partial<FieldDeclaration>>(
          call,
          rest[0] ?? {},
          RULES[kind] as Rules<Partial<FieldDeclaration>>,
        ),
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
      const views = toArray(names).map(String);
      for (const view of views) declaration.views.add(view);
      run(inner, members, views);
    }),
    root: command((_, place, key, given = {}) => {
      const { plural, ...limits } = checkOptions<VersionLimits & { plural?: string }>(
        `root(${show(key)})`,
        given,
        { ...LIMITS, plural: STRING },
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
        description: STRING,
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
  for (const pattern of toArray(options.versions)) toVersion('any').satisfies(pattern);
  return options;
}
