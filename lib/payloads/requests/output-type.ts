import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Closest, Earlier, Newest } from '../../versions/version-order.js';
import type { UpgradeContext } from './request-shape.js';

// What a map does to a value, done to its type. Paths are split at slashes, with `[]` as a step of its own.
type Steps<Path> = Path extends `${infer A}[]${infer B}`
  ? A extends ''
    ? `[]${Steps<B> extends `[]${infer C}` ? `/[]${C}` : Steps<B>}`
    : `${A}/${Steps<`[]${B}`>}`
  : Path & string;
type Head<Path> = Path extends `${infer First}/${string}` ? First : Path;
type Under<Path, Key extends string> = Path extends `${Key}/${infer Rest}` ? Rest : never;
type Put = [path: string, value: unknown];
type PutsUnder<P, Key extends string> = P extends [`${Key}/${infer Rest}`, infer Value]
  ? [Rest, Value]
  : never;

type Member<T, Key> = T extends null | undefined
  ? T
  : Key extends '[]'
    ? T extends readonly (infer Item)[]
      ? Item
      : never
    : Key extends keyof T
      ? T[Key]
      : never;
type At<T, Path> = Path extends `${infer First}/${infer Rest}` ? At<Member<T, First>, Rest> : Member<T, Path>;
type Nullish<T> = Extract<T, null | undefined>;
type Or<T, Fallback> = [T] extends [never] ? Fallback : T;
type Flat<T> = { [K in keyof T]: T[K] } & {};
type Tidy<T> = Flat<
  { [K in keyof T as [T[K]] extends [never] ? never : undefined extends T[K] ? never : K]: T[K] } & {
    [K in keyof T as undefined extends T[K] ? K : never]?: T[K];
  }
>;

type Child<T, Key extends string, Drop, P extends Put> = Rebuild<
  Or<Extract<P, [Key, unknown]>[1], Key extends Drop ? never : Member<T, Key>>,
  Key extends Drop ? never : Under<Drop, Key>,
  PutsUnder<P, Key>
>;

/** `T` without the paths in `Drop` and with those in `P`. It is `never` when nothing is left. */
type Rebuild<T, Drop, P extends Put> = [Drop | P] extends [never]
  ? T
  : '[]' extends Head<Drop | P[0]>
    ? Child<NonNullable<T>, '[]', Drop, P> extends infer Item
      ? [Item] extends [never]
        ? never
        : Exclude<Item, undefined>[] | Absent<T, P>
      : never
    : Tidy<{
          [K in (keyof Or<NonNullable<T>, unknown> | Head<P[0]>) & string]: Child<NonNullable<T>, K, Drop, P>;
        }> extends infer Result
      ? [keyof Result] extends [never]
        ? never
        : Result | Absent<T, P> | (object extends Result ? undefined : never)
      : never;

/** A parent that only the map makes is absent or null when what moves into it is. */
type Absent<T, P extends Put> = Nullish<Or<T, P[1]>>;

type Sources<Map> = Steps<keyof Map>;
type Moved<T, Map, From extends string, Value = At<T, From>> = [NonNullable<Value>] extends [never]
  ? never
  : Rebuild<Value, Under<Sources<Map>, From>, never>;

/** The cases of a union are not followed, so it is an object of unknown members. */
type Puts<T, Map> = {
  [From in keyof Map]: [Moved<T, Map, Steps<From>>] extends [never]
    ? never
    : Map[From] extends string
      ? [Steps<Map[From]>, Moved<T, Map, Steps<From>>]
      : [
          Steps<Map[From] extends { to: infer To extends string } ? To : From>,
          Record<string, unknown> | Nullish<At<T, Steps<From>>>,
        ];
}[keyof Map];

type Parents<Path> = Path extends `${infer First}/${infer Rest}`
  ? First | `${First}/${Parents<Rest>}`
  : never;
type SourceOrSelf<Map, Path> = Path extends unknown
  ? Or<{ [From in keyof Map]: Steps<Map[From]> extends Path ? Steps<From> : never }[keyof Map], Path>
  : never;

/** The objects that something moves into from outside, by their paths before the map. */
type Entered<Map> = {
  [From in keyof Map]: Map[From] extends string
    ? Exclude<SourceOrSelf<Map, Parents<Steps<Map[From]>>>, Parents<Steps<From>> | Steps<From>>
    : never;
}[keyof Map];

/** A null for one of those objects becomes a null for each of its own members. */
type WithNullMembers<T, Paths> = [Paths] extends [never]
  ? T
  : T extends readonly (infer Item)[]
    ? WithNullMembers<Item, Under<Paths, '[]'>>[]
    : {
        [K in keyof T]: K extends Head<Paths> & string
          ? WithNullMembers<[K, null] extends [Paths, T[K]] ? NullMembers<T[K]> : T[K], Under<Paths, K>>
          : T[K];
      };
type NullMembers<T> = T extends readonly unknown[] ? T : { [K in keyof T]: T[K] | null };

type Mapped<T, Map> = [Map] extends [never]
  ? T
  : '' extends keyof Map | Map[keyof Map]
    ? Record<string, unknown>
    : T extends unknown
      ? Or<
          NonNullable<Rebuild<WithNullMembers<T, Entered<Map>>, Sources<Map>, Extract<Puts<T, Map>, Put>>>,
          object
        >
      : never;

/** The type that a request gives: `Output<typeof PostCreate>`. */
export type Output<Request> = Request extends { process(...args: never[]): Promise<infer Value> }
  ? Value
  : never;

type Embedded<E> = E extends { request: infer R }
  ? | Output<R>
    | (E extends { optional: true } ? undefined : never)
    | (E extends { nullable: true } ? null : never)
  : Output<E>;
type EmbedPuts<Embeds> = {
  [Path in keyof Embeds]: Path extends `${infer List}[]`
    ? [Steps<List>, NonNullable<Embedded<Embeds[Path]>>[] | Nullish<Embedded<Embeds[Path]>>]
    : [Steps<Path>, Embedded<Embeds[Path]>];
}[keyof Embeds];

type Having<Versions, Key extends string> = {
  [V in keyof Versions]: Versions[V] extends Record<Key, unknown> ? V : never;
}[keyof Versions];

/** What a version has under a key, or else what the closest earlier version has. */
type Carried<Versions, V, Key extends string> = Member<
  Versions[Closest<Having<Versions, Key>, V> & keyof Versions],
  Key
>;
type Validated<Schema> = Schema extends StandardSchemaV1 ? StandardSchemaV1.InferOutput<Schema> : never;
type WithEmbeds<T, Embeds> = [Embeds] extends [never]
  ? T
  : T extends unknown
    ? NonNullable<Rebuild<T, never, Extract<EmbedPuts<Embeds>, Put>>>
    : never;

/** What one entry's own schema, embeds and map give. */
type Own<Versions, V> = V extends unknown
  ? Mapped<
      WithEmbeds<Validated<Carried<Versions, V, 'schema'>>, Carried<Versions, V, 'embed'>>,
      Carried<Versions, V, 'map'>
    >
  : never;

type Stepping<Versions> = {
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

/** Most entries give the very shape that the older ones have reached, and a copy would only slow each later step. */
type Joined<Older, Next> = [Older, Next] extends [Next, Older]
  ? [AllKeys<Older>, AllKeys<Next>] extends [AllKeys<Next>, AllKeys<Older>]
    ? Next
    : Older | Next
  : Older | Next;

/**
 * What the entries `Among` have become once the steps among them have run. It goes oldest first and recurs last, since
 * TypeScript allows a long history only that way.
 */
type Arrived<Versions, Among, Ahead = Extract<Stepping<Versions>, Among>, Older = never> = [Ahead] extends [
  never,
]
  ? Joined<Older, Own<Versions, Among>>
  : Oldest<Ahead> extends infer Step extends keyof Versions
    ? Stepped<Joined<Older, Own<Versions, Earlier<Among, Step>>>, Versions[Step]> extends infer Next
      ? Arrived<Versions, Exclude<Among, Earlier<Among, Step>>, Exclude<Ahead, Step>, Next>
      : never
    : never;
type Oldest<All, V = All> = V extends unknown ? ([Earlier<All, V>] extends [never] ? V : never) : never;
type Stepped<T, Entry> = [T] extends [never] ? never : Upgraded<Renamed<T, Entry>, Entry>;

/** An upgrade's result is not known while another is being typed, so its entry's shape speaks for the older ones. */
type SinceUpgrade<Entries, Among, Last = Newest<Extract<Upgrading<Entries>, Among>>> = [Last] extends [never]
  ? Arrived<Entries, Among>
  : Arrived<
      Entries,
      Exclude<Among, Earlier<Among, Last>>,
      Exclude<Extract<Stepping<Entries>, Among>, Last | Earlier<Among, Last>>
    >;
type Upgrading<Entries> = {
  [V in keyof Entries]: 'upgrade' extends keyof Entries[V] ? V : never;
}[keyof Entries];

type Given<Entries, V extends keyof Entries> = Align<
  Renamed<SinceUpgrade<Entries, Earlier<keyof Entries, V>>, Entries[V]>
>;

/** Gives each `upgrade` the type of its argument. The inner mapping lets TypeScript read an entry before it types that function. */
export type WithUpgrades<Entries, Value> = {
  [V in keyof Entries]: { [K in keyof Entries[V]]: K extends 'upgrade' ? unknown : Entries[V][K] } & {
    upgrade?(
      value: NoInfer<[Value] extends [never] ? Given<Entries, V> : Value>,
      about: UpgradeContext,
    ): unknown;
  };
};

type AllKeys<T> = T extends unknown ? keyof T : never;
type Aligned<T, Keys extends PropertyKey> = T extends readonly unknown[]
  ? T
  : T extends object
    ? Flat<T & { [K in Exclude<Keys, keyof T>]?: undefined }>
    : T;

type Align<T> = Aligned<T, AllKeys<T>>;

/** What any version gives. A key that only some versions have is optional. */
export type OutputOf<Versions> = Align<Arrived<Versions, keyof Versions>>;
