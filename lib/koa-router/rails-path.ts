import type { RouterLayer } from './router.js';

/** A router's path as the table shows it. Requests are still matched by the router's own layer. */
export interface RailsPath {
  readonly path: string;
  readonly constraints: Readonly<Record<string, RegExp>>;
}

const GROUP = String.raw`\(((?:\\.|[^\\()]|\((?:\\.|[^\\()])*\))+)\)`;
/** path-to-regexp 1 and 6: `:id(\d+)?`, `(.*)`, `*` and `{-:x}?`. */
const OLDER = new RegExp(
  String.raw`([/.])?(?::(\w+)(?:${GROUP})?|${GROUP}|(\*))([?*+])?|\{([^{}]*)\}([?*+])?|\\?(.)`,
  'gs',
);
/** path-to-regexp 8: `:id`, `*rest` and `{/:page}`. */
const NEWER = /([:*])(?:"([^"]*)"|([$\p{ID_Continue}]+))|([{}])|\\?(.)/gsu;

/** A parameter's name as a Rails path can hold it. */
export const railsName = (name: string | number): string => String(name).replace(/\W/g, '_');

/** Writes `text`, which is the end of a layer's path, in Rails' syntax. */
export function toRailsPath(text: string, { paramNames }: RouterLayer): RailsPath {
  const constraints: Record<string, RegExp> = {};
  const isNewer = paramNames.every(({ type }) => type !== undefined) && !text.includes('}?');
  let unnamed = 0;

  function fromOlder(part: string): string[] {
    return [...part.matchAll(OLDER)].flatMap((token) => {
      const [, before = '', named, ownPattern, barePattern, star, modifier, group, repeat, literal] = token;
      if (literal !== undefined) return escape(literal);
      if (group !== undefined) return optionalIf(repeat, fromOlder(group));
      const name = named ?? String(unnamed++);
      const pattern = ownPattern ?? barePattern;
      const takesAll = star !== undefined || pattern === '.*' || pattern === '.+';
      const repeats = modifier === '*' || modifier === '+';
      if (pattern && !takesAll && !repeats) constraints[name] = new RegExp(pattern);
      return optionalIf(modifier, [before, (takesAll || repeats ? '*' : ':') + name]);
    });
  }

  const pieces = isNewer ? fromNewer(text) : fromOlder(text);
  // A letter straight after a parameter would be read as part of its name.
  const apart = pieces.map((piece, i) =>
    /^\w$/.test(piece) && /^[:*]/.test(pieces[i - 1] ?? '') ? percent(piece) : piece,
  );
  return { path: apart.join(''), constraints };
}

function fromNewer(text: string): string[] {
  return [...text.matchAll(NEWER)].map(([, mark, quoted, name, brace, literal]) => {
    if (mark) return mark + railsName(quoted ?? name!);
    return brace ? (brace === '{' ? '(' : ')') : escape(literal!);
  });
}

const optionalIf = (modifier: string | undefined, pieces: string[]): string[] =>
  modifier === '?' || modifier === '*' ? ['(', ...pieces, ')'] : pieces;

const percent = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;

const escape = (character: string): string => ('():*'.includes(character) ? percent(character) : character);
