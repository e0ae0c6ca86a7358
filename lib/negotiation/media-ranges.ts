/** One entry of an `Accept` or `Content-Type` header. */
export interface MediaRange {
  /** In lower case, with no spaces. It is empty for a bare `version=2`. */
  readonly type: string;
  readonly q: number;
  /** Its `version` or `v` parameter. */
  readonly version: string | undefined;
  /** Whether that parameter is spelt `v`. */
  readonly isAbbreviated: boolean;
  readonly charset: string | undefined;
}

/** Parsing stops one entry past this limit, so that callers can tell it was exceeded. Browsers send fewer than ten. */
export const MAX_ENTRIES = 100;
const MAX_TYPE_LENGTH = 255;
const MEDIA_TYPE = /^[\w!#$&^.+*-]+\/[\w!#$&^.+*-]+$/;

/** Parses a header in one pass, leniently, since clients stray from the grammar. An unreadable entry is skipped. */
export function parseMediaRanges(header: string): MediaRange[] {
  const ranges: MediaRange[] = [];
  let pieces: string[] = [];
  let start = 0;
  let mayHaveClosingQuote = true;
  for (let at = 0; at <= header.length && ranges.length <= MAX_ENTRIES; at++) {
    const character = header[at] ?? ',';
    if (character === '"' && mayHaveClosingQuote) {
      const end = findClosingQuote(header, at);
      // With no closing quote in the rest of the header, this and any later quote are plain text.
      if (end < 0) mayHaveClosingQuote = false;
      else at = end;
    } else if (character === ';' || character === ',') {
      if (at > start) pieces.push(header.slice(start, at));
      start = at + 1;
      if (character === ';' || pieces.length === 0) continue;
      const range = parseRange(pieces);
      if (range) ranges.push(range);
      pieces = [];
    }
  }
  return ranges;
}

function findClosingQuote(header: string, opening: number): number {
  for (let at = opening + 1; at < header.length; at++) {
    if (header[at] === '"') return at;
    if (header[at] === '\\') at++;
  }
  return -1;
}

/** `pieces` are one entry's type and parameters, split at its semicolons. */
function parseRange(pieces: readonly string[]): MediaRange | undefined {
  const [first = ''] = pieces;
  const lacksType = first.includes('=');
  const written = lacksType ? '' : first.replace(/\s+/g, '').toLowerCase();
  const type = written === '*' ? '*/*' : written;
  if (!lacksType && (type.length > MAX_TYPE_LENGTH || !MEDIA_TYPE.test(type))) return undefined;

  let q = 1;
  let version: string | undefined;
  let isAbbreviated = false;
  let charset: string | undefined;
  for (const piece of pieces) {
    const equals = piece.indexOf('=');
    if (equals < 0) continue;
    const name = piece.slice(0, equals).trim().toLowerCase();
    const value = unquote(piece.slice(equals + 1).trim());
    if (value === '') continue;
    if (name === 'q') q = Math.min(1, Number(value));
    else if (name === 'charset') charset ??= value.toLowerCase();
    else if ((name === 'version' || name === 'v') && version === undefined) {
      version = value;
      isAbbreviated = name === 'v';
    }
  }
  return q >= 0 && (type || version) ? { type, q, version, isAbbreviated, charset } : undefined;
}

export function unquote(value: string): string {
  const quoted = value.length > 1 && (value[0] === '"' || value[0] === "'") && value.at(-1) === value[0];
  return quoted ? value.slice(1, -1).trim() : value;
}
