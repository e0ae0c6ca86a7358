import type { StandardSchemaV1 } from '@standard-schema/spec';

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
        : Exclude<Item, undefined>[] | Nullish<T>
      : never
    : Tidy<{
          [K in (Or<keyof Or<NonNullable<T>, unknown>, never> | Head<P[0]>) & string]: Child<
            NonNullable<T>,
            K,
            Drop,
            P
          >;
        }> extends infer Result
      ? [keyof Result] extends [never]
        ? never
        : Result | Nullish<T>
      : never;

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
      : [Steps<From>, Record<string, unknown> | Nullish<At<T, Steps<From>>>];
}[keyof Map];

type Mapped<T, Map> = [keyof Map] extends [never]
  ? T
  : '' extends keyof Map
    ? Record<string, unknown>
    : T extends unknown
      ? Or<Rebuild<T, Sources<Map>, Extract<Puts<T, Map>, Put>>, object>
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

type Merged<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type Every<Versions, Key extends string> = {
  [V in keyof Versions]: Versions[V] extends Record<Key, infer Value> ? Value : never;
}[keyof Versions];

// Types cannot sort versions, so one that carries something forward is taken to carry that of any version.
type Carried<Versions, V extends keyof Versions, Key extends string> =
  Versions[V] extends Record<Key, infer Own> ? Own : Every<Versions, Key>;
type Validated<Schema> = Schema extends StandardSchemaV1 ? StandardSchemaV1.InferOutput<Schema> : never;
type WithEmbeds<T, Embeds> = T extends unknown ? Rebuild<T, never, Extract<EmbedPuts<Embeds>, Put>> : never;
type MappedByAny<T, Maps> = [Maps] extends [never] ? T : Maps extends unknown ? Mapped<T, Maps> : never;

type EachOutput<Versions> = {
  [V in keyof Versions]: MappedByAny<
    WithEmbeds<Validated<Carried<Versions, V, 'schema'>>, Merged<Or<Carried<Versions, V, 'embed'>, object>>>,
    Carried<Versions, V, 'map'>
  >;
}[keyof Versions];

type AllKeys<T> = T extends unknown ? keyof T : never;
type Aligned<T, Keys extends PropertyKey> = T extends readonly unknown[]
  ? T
  : T extends object
    ? Flat<T & { [K in Exclude<Keys, keyof T>]?: undefined }>
    : T;

/** What any version gives. A key that only some versions have is optional. */
export type OutputOf<Versions> = Aligned<EachOutput<Versions>, AllKeys<EachOutput<Versions>>>;
