// Infers what a request returns by doing to its types what validation, embeds, maps and steps do to its values.
// `RequestOutput`, at the end, is the starting point.

import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Closest, Earlier, Newest } from '../../versions/version-order.js';
import type { UpgradeContext } from './run-upgrades.js';

// Normalizes a path so that it splits at slashes, with `[]` as a segment of its own: `a[]/b` becomes `a/[]/b`.
type Segments<Path> = Path extends `${infer A}[]${infer B}`
  ? A extends ''
    ? `[]${Segments<B> extends `[]${infer C}` ? `/[]${C}` : Segments<B>}`
    : `${A}/${Segments<`[]${B}`>}`
  : Path & string;
type Head<Path> = Path extends `${infer First}/${string}` ? First : Path;
/** The rest of each path that starts with `Key`. */
type PathsUnder<Path, Key extends string> = Path extends `${Key}/${infer Rest}` ? Rest : never;
/** A value to insert, and its path. */
type Insertion = [path: string, value: unknown];
type InsertionsUnder<P, Key extends string> = P extends [`${Key}/${infer Rest}`, infer Value]
  ? [Rest, Value]
  : never;

type Property<T, Key> = T extends null | undefined
  ? T
  : Key extends '[]'
    ? T extends readonly (infer Item)[]
      ? Item
      : never
    : Key extends keyof T
      ? T[Key]
      : never;
type ValueAt<T, Path> = Path extends `${infer First}/${infer Rest}`
  ? ValueAt<Property<T, First>, Rest>
  : Property<T, Path>;
type Nullish<T> = Extract<T, null | undefined>;
type OrElse<T, Fallback> = [T] extends [never] ? Fallback : T;
type Flat<T> = { [K in keyof T]: T[K] } & {};
/** Drops properties that are `never`, and makes those that may be undefined optional. */
type Normalize<T> = Flat<
  { [K in keyof T as [T[K]] extends [never] ? never : undefined extends T[K] ? never : K]: T[K] } & {
    [K in keyof T as undefined extends T[K] ? K : never]?: T[K];
  }
>;

type Child<T, Key extends string, Drop, P extends Insertion> = Rebuild<
  OrElse<Extract<P, [Key, unknown]>[1], Key extends Drop ? never : Property<T, Key>>,
  Key extends Drop ? never : PathsUnder<Drop, Key>,
  InsertionsUnder<P, Key>
>;

/** `T` without the paths in `Drop` and with those in `P`. It is `never` when nothing is left. */
type Rebuild<T, Drop, P extends Insertion> = [Drop | P] extends [never]
  ? T
  : '[]' extends Head<Drop | P[0]>
    ? Child<NonNullable<T>, '[]', Drop, P> extends infer Item
      ? [Item] extends [never]
        ? never
        : Exclude<Item, undefined>[] | Absent<T, P>
      : never
    : Normalize<{
          [K in (keyof OrElse<NonNullable<T>, unknown> | Head<P[0]>) & string]: Child<
            NonNullable<T>,
            K,
            Drop,
            P
          >;
        }> extends infer Result
      ? [keyof Result] extends [never]
        ? never
        : Result | Absent<T, P> | (object extends Result ? undefined : never)
      : never;

/** A parent that only the map creates is absent or null when the value that moves into it is. */
type Absent<T, P extends Insertion> = Nullish<OrElse<T, P[1]>>;

type Sources<Map> = Segments<keyof Map>;
/** The value at `From`, without the parts that other moves take out of it. */
type Moved<T, Map, From extends string, Value = ValueAt<T, From>> = [NonNullable<Value>] extends [never]
  ? never
  : Rebuild<Value, PathsUnder<Sources<Map>, From>, never>;

/** What a map inserts. The cases of a union are not followed, so a union becomes an object of unknown properties. */
type MapInsertions<T, Map> = {
  [From in keyof Map]: [Moved<T, Map, Segments<From>>] extends [never]
    ? never
    : Map[From] extends string
      ? [Segments<Map[From]>, Moved<T, Map, Segments<From>>]
      : [
          Segments<Map[From] extends { to: infer To extends string } ? To : From>,
          Record<string, unknown> | Nullish<ValueAt<T, Segments<From>>>,
        ];
}[keyof Map];

type Parents<Path> = Path extends `${infer First}/${infer Rest}`
  ? First | `${First}/${Parents<Rest>}`
  : never;
type SourceOrSelf<Map, Path> = Path extends unknown
  ? OrElse<
      { [From in keyof Map]: Segments<Map[From]> extends Path ? Segments<From> : never }[keyof Map],
      Path
    >
  : never;

/** The objects that something moves into from outside, by their paths before the map. */
type EnteredObjects<Map> = {
  [From in keyof Map]: Map[From] extends string
    ? Exclude<SourceOrSelf<Map, Parents<Segments<Map[From]>>>, Parents<Segments<From>> | Segments<From>>
    : never;
}[keyof Map];

/** A null for one of those objects becomes a null for each of its own properties. */
type WithNullProperties<T, Paths> = [Paths] extends [never]
  ? T
  : T extends readonly (infer Item)[]
    ? WithNullProperties<Item, PathsUnder<Paths, '[]'>>[]
    : {
        [K in keyof T]: K extends Head<Paths> & string
          ? WithNullProperties<
              [K, null] extends [Paths, T[K]] ? NullableProperties<T[K]> : T[K],
              PathsUnder<Paths, K>
            >
          : T[K];
      };
type NullableProperties<T> = T extends readonly unknown[] ? T : { [K in keyof T]: T[K] | null };

/** `T` after a map. */
type Mapped<T, Map> = [Map] extends [never]
  ? T
  : '' extends keyof Map | Map[keyof Map]
    ? Record<string, unknown>
    : T extends unknown
      ? OrElse<
          NonNullable<
            Rebuild<
              WithNullProperties<T, EnteredObjects<Map>>,
              Sources<Map>,
              Extract<MapInsertions<T, Map>, Insertion>
            >
          >,
          object
        >
      : never;

/**
 * The type that a request returns.
 *
 * @example
 * type NewPost = Output<typeof PostCreate>;
 */
export type Output<Request> = Request extends { process(...args: never[]): Promise<infer Value> }
  ? Value
  : never;

type Embedded<E> = E extends { request: infer R }
  ? | Output<R>
    | (E extends { optional: true } ? undefined : never)
    | (E extends { nullable: true } ? null : never)
  : Output<E>;
type EmbedInsertions<Embeds> = {
  [Path in keyof Embeds]: Path extends `${infer List}[]`
    ? [Segments<List>, NonNullable<Embedded<Embeds[Path]>>[] | Nullish<Embedded<Embeds[Path]>>]
    : [Segments<Path>, Embedded<Embeds[Path]>];
}[keyof Embeds];

/** The versions whose entries have a key. */
type VersionsWith<Versions, Key extends string> = {
  [V in keyof Versions]: Versions[V] extends Record<Key, unknown> ? V : never;
}[keyof Versions];

/** What a version has under a key, or else what the closest earlier version has. */
type CarriedForward<Versions, V, Key extends string> = Property<
  Versions[Closest<VersionsWith<Versions, Key>, V> & keyof Versions],
  Key
>;
type Validated<Schema> = Schema extends StandardSchemaV1 ? StandardSchemaV1.InferOutput<Schema> : never;
type WithEmbeds<T, Embeds> = [Embeds] extends [never]
  ? T
  : T extends unknown
    ? NonNullable<Rebuild<T, never, Extract<EmbedInsertions<Embeds>, Insertion>>>
    : never;

/** The result of one entry's own schema, embeds and map. */
type EntryOutput<Versions, V> = V extends unknown
  ? Mapped<
      WithEmbeds<Validated<CarriedForward<Versions, V, 'schema'>>, CarriedForward<Versions, V, 'embed'>>,
      CarriedForward<Versions, V, 'map'>
    >
  : never;

/** The versions whose entries have `renamed` or `upgrade`. */
type VersionsWithSteps<Versions> = {
  [V in keyof Versions]: 'renamed' | 'upgrade' extends infer K
    ? K extends keyof Versions[V]
      ? V
      : never
    : never;
}[keyof Versions];
type Renamed<T, Entry> = Entry extends { renamed: infer Map extends object } ? Mapped<T, Map> : T;
type Upgraded<T, Entry> = Entry extends { upgrade: (...args: never[]) => infer Result }
  ? [Exclude<Awaited<Result>, void | null>] extends [never]
    ? T
    : Exclude<Awaited<Result>, void | null>
  : T;

/**
 * The union of two shapes, or just one if they are the same. They usually are, and a duplicate would slow each later
 * step.
 */
type Joined<Older, Next> = [Older, Next] extends [Next, Older]
  ? [AllKeys<Older>, AllKeys<Next>] extends [AllKeys<Next>, AllKeys<Older>]
    ? Next
    : Older | Next
  : Older | Next;

/**
 * What the entries `Among` become once their steps have run. It goes oldest first and is tail-recursive, because
 * TypeScript's depth limit allows a long history only that way.
 */
type AfterSteps<Versions, Among, Pending = Extract<VersionsWithSteps<Versions>, Among>, Older = never> = [
  Pending,
] extends [never]
  ? Joined<Older, EntryOutput<Versions, Among>>
  : Oldest<Pending> extends infer Step extends keyof Versions
    ? AfterStep<Joined<Older, EntryOutput<Versions, Earlier<Among, Step>>>, Versions[Step]> extends infer Next
      ? AfterSteps<Versions, Exclude<Among, Earlier<Among, Step>>, Exclude<Pending, Step>, Next>
      : never
    : never;
type Oldest<All, V = All> = V extends unknown ? ([Earlier<All, V>] extends [never] ? V : never) : never;
type AfterStep<T, Entry> = [T] extends [never] ? never : Upgraded<Renamed<T, Entry>, Entry>;

/**
 * An upgrade's return type is not known while another upgrade is being typed, so its entry's shape stands in for the
 * older ones.
 */
type SinceUpgrade<Entries, Among, Last = Newest<Extract<VersionsWithUpgrade<Entries>, Among>>> = [
  Last,
] extends [never]
  ? AfterSteps<Entries, Among>
  : AfterSteps<
      Entries,
      Exclude<Among, Earlier<Among, Last>>,
      Exclude<Extract<VersionsWithSteps<Entries>, Among>, Last | Earlier<Among, Last>>
    >;
type VersionsWithUpgrade<Entries> = {
  [V in keyof Entries]: 'upgrade' extends keyof Entries[V] ? V : never;
}[keyof Entries];

/** The first argument of version `V`'s `upgrade`. */
type UpgradeInput<Entries, V extends keyof Entries> = Align<
  Renamed<SinceUpgrade<Entries, Earlier<keyof Entries, V>>, Entries[V]>
>;

/** Gives each `upgrade` the type of its argument. The inner mapping lets TypeScript read an entry before it types that function. */
export type WithUpgrades<Entries, Value> = {
  [V in keyof Entries]: { [K in keyof Entries[V]]: K extends 'upgrade' ? unknown : Entries[V][K] } & {
    upgrade?(
      value: NoInfer<[Value] extends [never] ? UpgradeInput<Entries, V> : Value>,
      context: UpgradeContext,
    ): unknown;
  };
};

type AllKeys<T> = T extends unknown ? keyof T : never;
type Aligned<T, Keys extends PropertyKey> = T extends readonly unknown[]
  ? T
  : T extends object
    ? Flat<T & { [K in Exclude<Keys, keyof T>]?: undefined }>
    : T;

/** Gives every object in a union the keys of the others, as optional and undefined, so that any of them can be read. */
type Align<T> = Aligned<T, AllKeys<T>>;

/** What a request returns for any version. A key that only some versions have is optional. */
export type RequestOutput<Versions> = Align<AfterSteps<Versions, keyof Versions>>;
