import { isUtf8 } from 'node:buffer';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Context } from 'koa';
import { quote } from '../../negotiation/claim.js';
import { parseMediaRanges } from '../../negotiation/media-ranges.js';
import { unsupported, type BodyKind } from './body-types.js';

/** `Content-Encoding` in the one spelling that the parser knows, or `''` for none. */
export function codingOf({ req }: Context): string {
  const header = req.headers['content-encoding'];
  if (header === undefined) return '';
  const codings = header.split(',').map((each) =>
    each
      .trim()
      .toLowerCase()
      .replace(/^x-(?=gzip$)/, ''),
  );
  return codings.filter((each) => each !== '' && each !== 'identity').join(', ');
}

/** The declared charset, under a name from a short, fixed list. */
export function charsetOf({ req }: Context, kind: BodyKind): string | undefined {
  const type = req.headers['content-type'] ?? '';
  const charset = /charset/i.test(type) ? parseMediaRanges(type)[0]?.charset : undefined;
  if (charset === undefined || charset === 'utf-8' || charset === 'utf-16') return charset;
  try {
    const { encoding } = new TextDecoder(charset);
    // A form's escapes can only be decoded as UTF-8 or Latin-1.
    if (encoding === 'utf-8' || encoding === 'windows-1252' || kind !== 'urlencoded') return encoding;
  } catch {
    // An unknown label is refused below.
  }
  throw unsupported(`The charset ${quote(charset)} is not supported. Send UTF-8.`);
}

/** The decoder replaces bytes that are not UTF-8, so they are checked as they go by. */
export class Utf8Watch {
  #start: Buffer | undefined;
  /** Everything from the first chunk that is not UTF-8 by itself, or all of a compressed body. */
  readonly #doubtful: Buffer[] = [];

  constructor(readonly coding: string) {}

  readonly see = (chunk: Buffer): void => {
    this.#start ??= chunk;
    if (this.coding || this.#doubtful.length > 0 || !isUtf8(chunk)) this.#doubtful.push(chunk);
  };

  /** `text` is what the parser read, if it succeeded. */
  check(text?: string): void {
    if (!this.coding) return checkUtf8(this.#start, this.#doubtful);
    // The parser has shown that it inflates within the limit. Only a replaced character is worth a second look.
    if (!text?.includes('\ufffd')) return;
    const bytes = (this.coding === 'br' ? brotliDecompressSync : unzipSync)(Buffer.concat(this.#doubtful));
    checkUtf8(bytes, [bytes]);
  }
}

function checkUtf8(first: Buffer | undefined, chunks: readonly Buffer[]): void {
  const start = first && first.length >= 2 ? first.readUInt16BE() : 0x2020;
  const hasMark = start === 0xfffe || start === 0xfeff;
  const hasOneZero = start < 0x100 !== (start % 0x100 === 0);
  if (hasMark || hasOneZero)
    throw unsupported('The body looks like UTF-16. Send UTF-8, or declare the charset in Content-Type.');
  if (chunks.length > 0 && !isUtf8(Buffer.concat(chunks)))
    throw unsupported('The body is not valid UTF-8. Send UTF-8, or declare its charset in Content-Type.');
}
