// A step is typed for the shape that the entry before it has. If an earlier step returned something else, the step's own
// result would hide that, so the types here carry the difference past it.

import type { AllKeys, IsNever, IsSame, Mistake, NamedKeys, Normalize, Nullish, OrElse } from './objects.js';
import type { Property } from './paths.js';

/**
 * Whether a value may be what is expected. A type that only says too little passes, such as `string` for an enum. So does
 * anything more than five levels down, since a recursive type has no end.
 */
type Fits<Actual, Expected, Depth extends unknown[] = []> =
  SaysNothing<Actual> extends true
    ? true
    : Depth['length'] extends 6
      ? true
      : false extends MemberFits<Actual, Expected, [...Depth, unknown]>
        ? false
        : true;

/** Whether a type is `unknown`, `any` or `object`. The type of `{}` differs from `object` by accepting a string. */
type SaysNothing<T> = unknown extends T
  ? true
  : string extends T
    ? false
    : [object, keyof T] extends [T, never]
      ? true
      : false;

type MemberFits<Actual, Expected, Depth extends unknown[]> = Actual extends Expected
  ? true
  : Actual extends readonly unknown[]
    ? Fits<Actual[number], Extract<Expected, readonly unknown[]>[number], Depth>
    : Actual extends object
      ? true extends HasNoWrongKey<Actual, Exclude<Extract<Expected, object>, readonly unknown[]>, Depth>
        ? true
        : false
      : [Extract<Expected, Actual>] extends [never]
        ? false
        : true;

type HasNoWrongKey<Actual, Expected, Depth extends unknown[]> = Expected extends unknown
  ? [WrongKeys<Actual, Expected, Depth>] extends [never]
    ? true
    : false
  : never;

/** The keys of `Expected` that are missing from `Actual`, or have another type there. */
type WrongKeys<Actual, Expected, Depth extends unknown[] = []> = keyof {
  [K in keyof Expected as Fits<ValueOf<Actual, K>, Expected[K], Depth> extends true ? never : K]: true;
};
type ValueOf<T, Key> = string extends Key ? T[keyof T] : OrElse<Property<T, Key>, undefined>;

/** `To`, which a step makes of `From`, and what the step leaves of any member of `T` that is no `From`. */
export type Converted<T, From, To, Step extends string> = unknown extends T
  ? To
  : To | Unconverted<T, From, To, Step>;

type Unconverted<T, From, To, Step extends string> = T extends Mistake
  ? T
  : Fits<T, From> extends true
    ? never
    : WithWrongKeys<T, From, To, Step, WrongKeys<T, Merged<From>> & string>;
type Merged<T> = { [K in AllKeys<T>]: Property<T, K> };

/** A wrong property that the step keeps stays wrong. If the step uses it up, any part of its result may be wrong. */
type WithWrongKeys<T, From, To, Step extends string, Keys extends string> = [Keys] extends [never]
  ? { '~error': `${Step} is given a wrong value by an earlier step` }
  : [UsedKeys<From, To, Keys>] extends [never]
    ? Replaced<To, { [K in Keys]: ValueOf<T, K> }>
    : { '~error': `${Step} is given a wrong or missing '${UsedKeys<From, To, Keys>}' by an earlier step` };
type UsedKeys<From, To, Keys extends string> = Keys extends unknown
  ? IsSame<Property<From, Keys>, Property<To, Keys>> extends true
    ? never
    : Keys
  : never;
type Replaced<T, Properties> = T extends unknown
  ? Normalize<Pick<T, Exclude<NamedKeys<T>, keyof Properties> & keyof T> & Properties>
  : never;

type Present<T> = Exclude<T, null | undefined>;
type Returned<Result> = Exclude<Awaited<Result>, void | null>;
type UpgradeFunction<Argument, Result> = (value: Argument, ...rest: never[]) => Result;

/** `T` after the upgrade to version `V`, if there is one. It is not called for null or absent input. */
export type AfterUpgrade<T, Upgrade, V, IsChecked> =
  IsNever<Upgrade> extends true
    ? T
    : Upgrade extends UpgradeFunction<infer Argument, infer Result>
      ? true extends IsNever<T> | IsNever<Returned<Result>>
        ? T
        : | Converted<
              Present<T>,
              IsChecked extends true ? Argument : unknown,
              Returned<Result>,
              `The upgrade to version ${V & (string | number)}`
            >
          | (unknown extends T ? never : Nullish<T>)
      : T;

/** Whether the next step can check what it is given. It cannot if right input may have been mutated. */
export type IsCheckedAfter<T, Upgrade, Shape, IsChecked> =
  IsNever<Upgrade> extends true
    ? IsChecked
    : Upgrade extends UpgradeFunction<infer Argument, infer Result>
      ? MayMutate<Argument, Returned<Result>, Shape> extends true
        ? Fits<Present<T>, IsChecked extends true ? Argument : unknown> extends true
          ? false
          : true
        : true
      : IsChecked;

/** Whether an upgrade returns nothing, or what may be its argument after a mutation into its entry's shape. */
type MayMutate<Argument, Result, Shape> =
  IsNever<Result> extends true
    ? true
    : [Shape, AllKeys<Shape>] extends [Partial<Argument>, AllKeys<Argument>]
      ? IsSame<Argument, Result>
      : false;
