import { isUtf8 } from 'node:buffer';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Context } from 'koa';
import { quote } from '../../negotiation/claim.js';
import { parseMediaRanges } from '../../negotiation/media-ranges.js';
import { unsupportedMediaType, type BodyKind } from './body-types.js';

/** `Content-Encoding` in the one spelling that the parser knows, or `''` for none. */
export function getContentCoding({ req }: Context): string {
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

/** The declared charset, by its canonical name, so that a client cannot grow the cache of parsers. */
export function getCharset({ req }: Context, kind: BodyKind): string | undefined {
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
  throw unsupportedMediaType(`The charset ${quote(charset)} is not supported. Send UTF-8.`);
}

/** The parser silently replaces bytes that are not UTF-8, so this checks the chunks as they arrive. */
export class Utf8Validator {
  #firstChunk: Buffer | undefined;
  /** Everything from the first chunk that is not UTF-8 by itself, or all of a compressed body. */
  readonly #suspectChunks: Buffer[] = [];

  constructor(readonly coding: string) {}

  readonly onChunk = (chunk: Buffer): void => {
    this.#firstChunk ??= chunk;
    if (this.coding || this.#suspectChunks.length > 0 || !isUtf8(chunk)) this.#suspectChunks.push(chunk);
  };

  /** `text` is what the parser read, if it succeeded. */
  check(text?: string): void {
    if (!this.coding) return checkUtf8(this.#firstChunk, this.#suspectChunks);
    // The parser has shown that the body inflates within the limit. Inflate it again only if a character was replaced.
    if (!text?.includes('\ufffd')) return;
    const bytes = (this.coding === 'br' ? brotliDecompressSync : unzipSync)(
      Buffer.concat(this.#suspectChunks),
    );
    checkUtf8(bytes, [bytes]);
  }
}

/** Whether a body starts with a UTF-16 byte order mark, or with a character of which just one byte is zero. */
function looksLikeUtf16(bytes: Buffer): boolean {
  const firstUnit = bytes.readUInt16BE();
  return firstUnit === 0xfffe || firstUnit === 0xfeff || (bytes[0] === 0) !== (bytes[1] === 0);
}

function checkUtf8(first: Buffer | undefined, chunks: readonly Buffer[]): void {
  if (first && first.length >= 2 && looksLikeUtf16(first))
    throw unsupportedMediaType(
      'The body looks like UTF-16. Send UTF-8, or declare the charset in Content-Type.',
    );
  if (chunks.length > 0 && !isUtf8(Buffer.concat(chunks)))
    throw unsupportedMediaType(
      'The body is not valid UTF-8. Send UTF-8, or declare its charset in Content-Type.',
    );
}
