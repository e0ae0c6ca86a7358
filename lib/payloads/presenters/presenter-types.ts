import type { Context } from 'koa';
import type { OneOrMany } from '../../json/values.js';
import type { Version, VersionLike } from '../../versions/version.js';
import type { VersionRange } from '../../versions/version-range.js';
import type { JsonSchema } from '../../json-schema/definitions.js';

/** Options of `present`. They are also passed to every `source` and `if` function, at any depth. */
export interface PresentOptions {
  /** Adds the fields of a view. */
  view?: string;
  /** Stands beside the root key, in versions that have one. */
  meta?: object;
  /** Another root key, or `false` for none. */
  root?: string | false;
  /** The request, when a contract presents. */
  ctx?: Context;
  [option: string]: unknown;
}

type Reader<Model, Value> = (row: Model, options: PresentOptions, version: Version) => Value;

/** Limits something to some versions. */
export interface VersionLimits extends VersionRange {
  /** A version, a wildcard such as `'3.*'`, a flavour, or a list of them. */
  versions?: OneOrMany<VersionLike>;
}

/** The options that fields and objects have in common. */
export interface MemberOptions<Model> extends VersionLimits {
  /** Shows it only when this gives true. */
  if?: Reader<Model, unknown>;
  /** It may be null, and is shown as null when it is missing. */
  nullable?: boolean;
  /** It may be missing. */
  optional?: boolean;
  /** For the JSON Schema. */
  description?: string;
  /** For the JSON Schema. */
  deprecated?: boolean;
}

/** A type that a field's value is converted to. */
export type FieldType = 'string' | 'integer' | 'number' | 'boolean' | 'date' | 'date-time';

/** Options of `field`. */
export interface FieldOptions<Model> extends MemberOptions<Model> {
  /** Another key of the model, or a function that computes the value. */
  source?: (keyof Model & string) | Reader<Model, unknown>;
  /** A type to convert to, or a JSON Schema that only describes the value. */
  type?: FieldType | JsonSchema;
}

/** Options of `object` and `objects`. */
export interface NestedOptions<Model, Inner> extends MemberOptions<Model> {
  /** Another presenter for it, in place of a block. A function that gives one allows recursion. */
  presenter?: Presenter<Inner> | (() => Presenter<Inner>);
  /** The view of that presenter. */
  view?: string;
}

interface ObjectOptions<Model, Inner> extends NestedOptions<Model, Inner> {
  /** Puts its fields in the parent, with no key of its own. */
  inline?: boolean;
}

interface ListOptions<Model, Inner> extends NestedOptions<Model, Inner> {
  /** Makes an object in place of a list, with this value of each item as its key. */
  hashKey?: (keyof Inner & string) | Reader<Inner, string | number>;
}

/** Declares fields. In a nested block, use the functions that it is given to get that object's types. */
export type PresenterBlock<Model = Record<string, unknown>> = (fields: PresenterDsl<Model>) => void;

type Known<T> = unknown extends T ? Record<string, unknown> : NonNullable<T>;
type ItemOf<T> = unknown extends T
  ? Record<string, unknown>
  : NonNullable<T> extends Iterable<infer Item>
    ? NonNullable<Item>
    : never;
type Key<Model> = keyof Model & string;
type Rest<Options, Inner> =
  [block: PresenterBlock<Inner>] | [options: Options, block?: PresenterBlock<Inner>];

type Older<Model> = (row: Model, options: PresentOptions) => { [K in keyof Model]?: unknown } | undefined;

/** The functions of a presenter's block. */
export interface PresenterDsl<Model> {
  /** Shows a value. A name that the model lacks needs a `source`. */
  field: (
    ...args:
      | [name: Key<Model>, options?: FieldOptions<Model>]
      | [name: string, options: FieldOptions<Model> & Required<Pick<FieldOptions<Model>, 'source'>>]
  ) => void;
  /** Shows a nested object. */
  object: {
    <K extends Key<Model>>(
      name: K,
      ...rest: Rest<ObjectOptions<Model, Known<Model[K]>> & { source?: undefined }, Known<Model[K]>>
    ): void;
    <K extends Key<Model>>(
      name: string,
      options: ObjectOptions<Model, Known<Model[K]>> & { source: K },
      block?: PresenterBlock<Known<Model[K]>>,
    ): void;
    <V>(
      name: string,
      options: ObjectOptions<Model, Known<V>> & { source: Reader<Model, V> },
      block?: PresenterBlock<Known<V>>,
    ): void;
  };
  /** Shows a list of objects, or a hash of them. */
  objects: {
    <K extends Key<Model>>(
      name: K,
      ...rest: Rest<ListOptions<Model, ItemOf<Model[K]>> & { source?: undefined }, ItemOf<Model[K]>>
    ): void;
    <K extends Key<Model>>(
      name: string,
      options: ListOptions<Model, ItemOf<Model[K]>> & { source: K },
      block?: PresenterBlock<ItemOf<Model[K]>>,
    ): void;
    <V>(
      name: string,
      options: ListOptions<Model, ItemOf<V>> & { source: Reader<Model, V> },
      block?: PresenterBlock<ItemOf<V>>,
    ): void;
  };
  /** Fields that are added, or replaced, when one of these views is asked for. */
  view: (names: OneOrMany<string>, block: PresenterBlock<Model>) => void;
  /** For every client older than `version`, replaces members of the row before any field is read. The row itself is not changed. */
  downgrade: (
    version: VersionLike,
    ...rest: [give: Older<Model>] | [options: { description?: string }, give: Older<Model>]
  ) => void;
  /** Wraps the result in a key: `name` for one row, and `plural` for a list. */
  root: (name: string, options?: VersionLimits & { plural?: string }) => void;
  /** Declares the fields of a list's `meta`. Without it, `meta` is shown as it is given. */
  meta: (block: PresenterBlock<Record<string, unknown>>) => void;
}

/** What `definePresenter` returns. */
export interface Presenter<Model = never> {
  readonly name: string;
  /** Shows the declared fields of a row, or of each row in a list or another iterable. */
  present: (
    rows: Model | Iterable<Model> | null | undefined,
    version: VersionLike,
    options?: PresentOptions,
  ) => unknown;
  /** Describes what `present` gives for one row, or with `list` for several. */
  jsonSchema: (
    version: VersionLike,
    options?: { view?: string; list?: boolean; root?: string | false },
  ) => JsonSchema;
}
