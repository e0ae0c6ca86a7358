// The order of versions, for types that depend on it.

type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';
type Label<V> = `${V & (string | number)}` extends `v${infer Rest extends `${Digit}${string}`}`
  ? Rest
  : `${V & (string | number)}`;

/** Gives `less`, `more` or `same`. `So` is how the digits of the current part have compared so far. */
type Compare<A extends string, B extends string, So = 'same'> = [A, B] extends [
  `${infer X extends Digit}${infer RestA}`,
  `${infer Y extends Digit}${infer RestB}`,
]
  ? Compare<
      RestA,
      RestB,
      So extends 'same'
        ? X extends Y
          ? So
          : '0123456789' extends `${string}${X}${string}${Y}${string}`
            ? 'less'
            : 'more'
        : So
    >
  : A extends `${Digit}${string}`
    ? 'more'
    : B extends `${Digit}${string}`
      ? 'less'
      : So extends 'less' | 'more'
        ? So
        : [A, B] extends [`${'.' | '-'}${infer RestA}`, `${'.' | '-'}${infer RestB}`]
          ? Compare<RestA, RestB>
          : A extends B
            ? 'same'
            : A extends ''
              ? 'less'
              : 'more';

type IsPlain<Text> = Text extends `${Digit | '.' | '-'}${infer Rest}`
  ? IsPlain<Rest>
  : Text extends ''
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

type Base<Text extends string> = Text extends `${infer Start}-${infer Rest}`
  ? Rest extends `${Digit}${string}`
    ? `${Start}-${Base<Rest>}`
    : Start
  : Text;
