// Version ordering at the type level, for the types of payloads. At run time, `compareVersions` does this.

type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';
/** A version as a string, without a leading `v`. */
type Label<V> = `${V & (string | number)}` extends `v${infer Rest extends `${Digit}${string}`}`
  ? Rest
  : `${V & (string | number)}`;

/**
 * Compares two labels digit by digit, and evaluates to `less`, `more` or `same`. `SoFar` is the result for the digits
 * already read of the current part. It counts only if both parts have the same length: otherwise the longer is greater.
 */
type Compare<A extends string, B extends string, SoFar = 'same'> = [A, B] extends [
  `${infer X extends Digit}${infer RestA}`,
  `${infer Y extends Digit}${infer RestB}`,
]
  ? Compare<
      RestA,
      RestB,
      SoFar extends 'same'
        ? X extends Y
          ? SoFar
          : '0123456789' extends `${string}${X}${string}${Y}${string}`
            ? 'less'
            : 'more'
        : SoFar
    >
  : A extends `${Digit}${string}`
    ? 'more'
    : B extends `${Digit}${string}`
      ? 'less'
      : SoFar extends 'less' | 'more'
        ? SoFar
        : [A, B] extends [`${'.' | '-'}${infer RestA}`, `${'.' | '-'}${infer RestB}`]
          ? Compare<RestA, RestB>
          : A extends B
            ? 'same'
            : A extends ''
              ? 'less'
              : 'more';

/** Whether a label is a number or a date with no flavour. */
type IsPlain<Source> = Source extends `${Digit | '.' | '-'}${infer Rest}`
  ? IsPlain<Rest>
  : Source extends ''
    ? true
    : false;

/** Those of `All` that are plain and come before `V`. */
type Before<All, V> = All extends unknown
  ? IsPlain<Label<All>> extends false
    ? never
    : Label<V> extends `${Digit}${string}`
      ? Compare<Label<All>, Label<V>> extends 'less'
        ? All
        : never
      : All
  : never;

/** Those of `All` that come before some other one. */
type Older<All, Each = All> = Each extends unknown ? Before<All, Each> : never;

/** `V` if it is among `All`, or else the newest of them before it. */
export type Closest<All, V> = V extends All ? V : Exclude<Before<All, V>, Older<Before<All, V>>>;

export type Newest<All> = Exclude<All, Older<All>>;

/** Those of `All` that come before the plain version `V`, flavours included. */
export type Earlier<All, V> = All extends unknown
  ? Label<All> extends `${Digit}${string}`
    ? Compare<Base<Label<All>>, Label<V>> extends 'less'
      ? All
      : never
    : never
  : never;

/** A label without its flavour: `3.0` for `3.0-internal`. */
type Base<Source extends string> = Source extends `${infer Start}-${infer Rest}`
  ? Rest extends `${Digit}${string}`
    ? `${Start}-${Base<Rest>}`
    : Start
  : Source;
