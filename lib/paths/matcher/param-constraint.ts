import { toArray } from '../../json/values.js';

/** A user's constraint on one parameter, with what the matcher needs to know about it. */
export interface ParamConstraint {
  readonly source: string;
  /** Matches a whole value. */
  readonly whole: RegExp;
  /** It may match a slash, so the parameter may span segments. */
  readonly spans: boolean;
  /** It prefers the shortest value, which leaves an ending such as `.json` to the format. */
  readonly lazy: boolean;
  /** It has a `^` or a `$` outside its lookarounds, so it sees only the value. */
  readonly anchored: boolean;
  /** What it matches depends on the path around the value, so `whole` cannot speak for it. */
  readonly looksAround: boolean;
  /** Its source, to be matched in place in a path. Absent when only `whole` can judge a value. */
  readonly inPlace: string | undefined;
  /** What a value that was matched in place must match by itself too. */
  readonly alone: RegExp | undefined;
}

const ATOM = /\[(?:\\.|[^\]\\])*\]|\\(?:[pPu]\{[^}]*\}|u\w{4}|x\w\w|.)|./gsu;

export function parseConstraint(choices: RegExp | string | readonly (RegExp | string)[]): ParamConstraint {
  const list = toArray(choices);
  const source = list.map((each) => (typeof each === 'string' ? literalSource(each) : each.source)).join('|');
  const allFlags = list.flatMap((each) => (typeof each === 'string' ? [] : [...each.flags]));
  // `g` and `y` would make the RegExp remember its last match, and `m` would loosen the anchors.
  const flags = [...new Set(allFlags)].join('').replace(/[gym]/g, '');
  const atoms = source.match(ATOM) ?? [];
  const whole = new RegExp(`^(?:${source})$`, flags);
  return {
    source,
    whole,
    ...readContextUse(atoms, whole),
    spans: atoms.some((atom) => matchesSlash(atom, flags)),
    lazy: atoms.some((atom, i) => atom === '?' && /^[+*?}]$/.test(atoms[i - 1] ?? '')),
  };
}

/** Anchors speak of the value, and so does a constraint that has them. Any other sees the whole path. */
function readContextUse(
  atoms: readonly string[],
  whole: RegExp,
): Pick<ParamConstraint, 'anchored' | 'looksAround' | 'inPlace' | 'alone'> {
  const inside = markLookarounds(atoms);
  const looksAround = inside.includes(true) || atoms.some((atom) => /^\\b$/i.test(atom));
  const isAnchor = (atom: string, i: number): boolean => !inside[i] && (atom === '^' || atom === '$');
  if (atoms.some(isAnchor)) {
    const unanchored = atoms.filter((atom, i) => !isAnchor(atom, i)).join('');
    // Anchors at the two ends hold for any value.
    const hasInnerAnchor = atoms.some(
      (atom, i) => isAnchor(atom, i) && i !== (atom === '^' ? 0 : atoms.length - 1),
    );
    return {
      anchored: true,
      looksAround: false,
      inPlace: looksAround ? undefined : unanchored,
      alone: looksAround || hasInnerAnchor ? whole : undefined,
    };
  }
  // `(?!new$)` is there to keep a value out, also when the path goes on after it.
  const leading = atoms.slice(0, Math.max(inside.indexOf(false), 0));
  const excludes = leading.includes('$') && /^\(\?!(?!.*\(\?(?:=|<[=!]))/.test(leading.join(''));
  const alone = excludes ? new RegExp(`^${leading.join('')}`, whole.flags) : undefined;
  return { anchored: false, looksAround, inPlace: atoms.join(''), alone };
}

/** For each atom, whether it is part of a lookahead or a lookbehind. */
function markLookarounds(atoms: readonly string[]): boolean[] {
  const groups: boolean[] = [];
  return atoms.map((atom, i) => {
    if (atom === '(') groups.push(/^\(\?<?[=!]/.test(atoms.slice(i, i + 4).join('')));
    const inside = groups.includes(true);
    if (atom === ')') groups.pop();
    return inside;
  });
}

/** Whether a constraint allows this part of a path. It may compile a RegExp, so it is not for requests. */
export function holdsAt(constraint: ParamConstraint, path: string, start: number, end: number): boolean {
  const { whole, looksAround, inPlace, alone } = constraint;
  const value = path.slice(start, end);
  if (!looksAround) return whole.test(value);
  const pattern = new RegExp(`(?:${inPlace})(?=[\\s\\S]{${path.length - end}}$)`, `${whole.flags}y`);
  pattern.lastIndex = start;
  return pattern.test(path) && (alone?.test(value) ?? true);
}

/** Source that matches this very text, under any flags. */
export const literalSource = (text: string): string => text.replace(/[^\w-]/g, escape);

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
