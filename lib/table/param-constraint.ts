import { toList } from '../errors/check-options.js';

/** A user's constraint on one parameter, with what the matcher needs to know about it. */
export interface ParamConstraint {
  /** Matches a whole value. */
  readonly whole: RegExp;
  /** It may match a slash, so the parameter may span segments. */
  readonly spans: boolean;
  /** It prefers the shortest value, which leaves an ending such as `.json` to the format. */
  readonly lazy: boolean;
}

const ATOM = /\[(?:\\.|[^\]\\])*\]|\\(?:[pPu]\{[^}]*\}|u\w{4}|x\w\w|.)|./gsu;

export function paramConstraint(choices: RegExp | string | readonly (RegExp | string)[]): ParamConstraint {
  const list = toList(choices);
  const source = list
    .map((each) => (typeof each === 'string' ? each.replace(/[^\w-]/g, escape) : each.source))
    .join('|');
  // `g` and `y` would make the RegExp remember its last match, and `m` would loosen the anchors.
  const flags = [
    ...new Set(
      list.flatMap((each) => (typeof each === 'string' ? [] : [...each.flags.replace(/[gym]/g, '')])),
    ),
  ].join('');
  const atoms = source.match(ATOM) ?? [];
  return {
    whole: new RegExp(`^(?:${source})$`, flags),
    spans: atoms.some((atom) => matchesSlash(atom, flags)),
    lazy: atoms.some((atom, i) => atom === '?' && /^[+*?}]$/.test(atoms[i - 1] ?? '')),
  };
}

const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

function matchesSlash(atom: string, flags: string): boolean {
  if (atom.length === 1) return atom === '.' || atom === '/';
  try {
    return new RegExp(`^${atom}$`, flags).test('/');
  } catch {
    // A back-reference means nothing alone, and guessing yes only costs time.
    return true;
  }
}
