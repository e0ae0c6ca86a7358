import type { Moment, Reference, TextPart } from '../recording.js';
import { isDistinctive, isNear, millisecondsOf, timeKindOf } from '../volatile.js';

/** What stood in one place in each of two runs. */
export type Pair<Value = unknown> = readonly [first: Value, second: Value];

/** A value that cannot be stored, and the way to find it again. */
export interface Source {
  readonly values: Pair<string | number>;
  readonly reference: Reference;
}

export interface TemplateOptions {
  /** The latest first. */
  readonly sources: readonly Source[];
  /** The text is a URL or a form, where a value that needed no escapes this time may need them the next. */
  readonly inUrl?: boolean;
  /** When the first run sent the text. Given this, the times in it are kept as distances from then. */
  readonly sentAt?: number;
}

interface Match {
  readonly part: Reference | Moment;
  readonly texts: Pair<string>;
}

const TIME =
  /\d{4}-\d\d-\d\d(?:T\d\d(?::|%3A)\d\d(?::|%3A)\d\d(?:\.\d+)?Z|(?![\dT]))|(?:\d{13}|\d{10})(?![\d.])/y;
const DAY_MS = 86_400_000;

const isInWord = (character: string | undefined): boolean => /[\p{L}\d]/u.test(character ?? '');

/** Writes the texts of two runs as one, with references where they differ. It gives nothing if no reference explains a difference. */
export function templateOf(texts: Pair<string>, options: TemplateOptions): TextPart[] | undefined {
  const [first, second] = texts;
  const candidates = candidatesOf(options).filter(
    (each) => first.includes(each.texts[0]) && second.includes(each.texts[1]),
  );
  const parts: TextPart[] = [];
  let [i, j, literalFrom] = [0, 0, 0];
  const fits = ({ texts: [a, b] }: Match): boolean =>
    first.startsWith(a, i) &&
    second.startsWith(b, j) &&
    (isDistinctive(a) || !(isInWord(first[i - 1]) || isInWord(first[i + a.length])));

  while (i < first.length || j < second.length) {
    const match = candidates.find(fits) ?? timeAt(texts, [i, j], options);
    if (match) {
      parts.push(first.slice(literalFrom, i), match.part);
      literalFrom = i += match.texts[0].length;
      j += match.texts[1].length;
    } else if (first[i++] !== second[j++]) return undefined;
  }
  return [...parts, first.slice(literalFrom)].filter((part) => part !== '');
}

function candidatesOf({ sources, inUrl }: TemplateOptions): Match[] {
  const matches = sources.flatMap(({ values, reference }): Match[] => {
    const [first, second] = [String(values[0]), String(values[1])];
    const plain: Match = { part: reference, texts: [first, second] };
    const escaped: Match = { part: { ...reference, escaped: true }, texts: [escape(first), escape(second)] };
    return inUrl ? [escaped, plain] : [plain, escaped];
  });
  return matches
    .filter(({ texts }) => texts[0] && texts[1])
    .sort((a, b) => b.texts[0].length - a.texts[0].length);
}

// Half of a surrogate pair would make `encodeURIComponent` throw.
const escape = (text: string): string => encodeURIComponent(Buffer.from(text).toString());

function timeAt(
  texts: Pair<string>,
  at: Pair<number>,
  { sentAt, inUrl }: TemplateOptions,
): Match | undefined {
  if (sentAt === undefined || !/\d/.test(texts[0][at[0]] ?? '') || isInWord(texts[0][at[0] - 1]))
    return undefined;
  const [first, second] = texts.map((text, run) => {
    TIME.lastIndex = at[run]!;
    return TIME.exec(text)?.[0];
  });
  if (!first || !second) return undefined;
  const read = (text: string): unknown => (/^\d+$/.test(text) ? Number(text) : decodeURIComponent(text));
  const moment = momentOf([read(first), read(second)], sentAt);
  if (!moment) return undefined;
  return {
    part: inUrl && first.includes('%') ? { ...moment, escaped: true } : moment,
    texts: [first, second],
  };
}

/** A time that a scenario took from the clock: one that moved with it, or a date near it. */
export function momentOf([first, second]: Pair, sentAt: number): Moment | undefined {
  const as = timeKindOf(first);
  if (!as || as !== timeKindOf(second)) return undefined;
  const time = millisecondsOf(first);
  if (as === 'date')
    return isNear(time, sentAt) ? { $now: time - Math.floor(sentAt / DAY_MS) * DAY_MS, as } : undefined;
  const moved = millisecondsOf(second) - time;
  // Rounded, so that recording twice gives one file. `|| 0` is for minus zero.
  const $now = Math.round((time - sentAt) / 10_000) * 10_000 || 0;
  return moved > 0 && moved < 600_000 ? { $now, as } : undefined;
}
