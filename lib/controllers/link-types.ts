import type { FlatParams, PathParams } from '../paths/build-path.js';
import type { VersionLike } from '../versions/version.js';

/** The project's named routes. The file that `koa-versioned-routes types` writes fills it in. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface RouteTypes {}

/** Which version a link points to. */
export interface LinkOptions {
  /** Another version, or `null` for a link that names none. */
  version?: VersionLike | null;
}

type ValuesOf<T> = T extends unknown ? T[keyof T] : never;
type KeysOf<T> = T extends unknown ? keyof T & string : never;

/** Each generated file adds a member, which holds one map of names for each routes file in its folder. */
type Maps = ValuesOf<ValuesOf<RouteTypes>>;

/** It does not depend on a call, so with no generated file the compiler sees the plain signature. */
type IfGenerated<Checked, Plain> = [keyof RouteTypes] extends [never] ? Plain : Checked;

/**
 * A name has several shapes when versions or route sets give it different parameters. It is looked up without `keyof`,
 * for which the compiler would list every name again at each call.
 */
type ShapesOf<Name, Map = Maps> = Map extends Record<Name & string, infer Shape> ? Shape : never;
type Listed<Shape, List extends string> =
  Shape extends Record<List, infer Name extends string> ? Name : never;

type Label<In> = In extends `v${infer Rest extends `${number}${string}`}`
  ? Rest
  : In extends string | number
    ? `${In}`
    : undefined;
type InVersion<Shape, In> = Shape extends unknown
  ? [Label<In>] extends [Listed<Shape, 'notIn'>]
    ? never
    : Shape
  : never;

type ValueFault<Key extends string, Value, Shape> = unknown extends Value
  ? never
  : Value extends null | undefined
    ? Key extends Listed<Shape, 'required'>
      ? `needs the parameter '${Key}', which may be null or undefined here`
      : never
    : Value extends readonly unknown[]
      ? Key extends Listed<Shape, 'globs'>
        ? never
        : `takes one value for '${Key}', not a list`
      : Value extends Date | string | number | bigint | boolean
        ? never
        : `takes a string or a number for '${Key}', not an object`;

type Faults<Shape, Given, Key = Listed<Shape, 'required'> | Listed<Shape, 'optional'>> = Given extends unknown
  ? Key extends keyof Given & string
    ? string extends keyof Given
      ? never
      : ValueFault<Key, Given[Key], Shape>
    : Key extends Listed<Shape, 'required'>
      ? `needs the parameter '${Key}'`
      : never
  : never;

type Satisfied<Shape, Given> = Shape extends unknown
  ? [Faults<Shape, Given>] extends [never]
    ? true
    : never
  : never;
type FaultsOfEach<Shape, Given> = Shape extends unknown ? Faults<Shape, Given> : never;

type Verdict<Name extends string, Shape, Given, In> = [Shape] extends [never]
  ? `Version ${Label<In>} has no route named '${Name}'`
  : [Satisfied<Shape, Given>] extends [never]
    ? `The route '${Name}' ${FaultsOfEach<Shape, Given>}`
    : Name;

/** The name itself, or else a sentence that says what is wrong, for the compiler to quote. */
type Checked<Name extends string, Given, In> = Name extends unknown
  ? // A name that is known only at run time makes a record with no required key.
    Record<never, never> extends Record<Name, true>
    ? Name
    : [ShapesOf<Name>] extends [never]
      ? `No route is named '${Name}'. If it is new, run: koa-versioned-routes types`
      : Verdict<Name, InVersion<ShapesOf<Name>, In>, Given, In>
  : never;

/** Any text, with the known names for an editor to offer. */
// eslint-disable-next-line @typescript-eslint/no-redundant-type-constituents -- no name is known inside this package
type AnyName = KeysOf<Maps> | (string & {});

export type LinkName<Name extends string, Given, In> = IfGenerated<
  string extends Name ? AnyName : Checked<Name, Given, In>,
  string
>;

type Offered<Shape> = { [Key in 'format' | Listed<Shape, 'required'> | Listed<Shape, 'optional'>]?: unknown };

/** An object with no keys can be neither a path segment nor a query. */
type WithoutEmptyObjects<Given> = {
  [Key in keyof Given]: Given[Key] extends object
    ? keyof Given[Key] extends never
      ? never
      : unknown
    : unknown;
};

/** It is `never` for the widest type, so that a generic wrapper around `pathFor` passes as `FlatParams`. */
type NestedParams<Given> = Given & ([PathParams] extends [Given] ? never : WithoutEmptyObjects<Given>);

export type LinkParams<Name, Given> = IfGenerated<
  Given | (Given & Offered<ShapesOf<Name>>),
  FlatParams | NestedParams<Given>
>;

export type LinkSettings<Options, In> = IfGenerated<Options & { version?: In }, Options>;
