import { promisify } from 'node:util';
import zlib from 'node:zlib';

interface ContentCoding {
  decode(bytes: Buffer): Buffer | Promise<Buffer>;
  encode(text: string): string | Promise<Buffer>;
}

const brotliCompress = promisify(zlib.brotliCompress);
// Brotli's default quality is meant for static files, and takes about a hundred times as long.
const FAST_BROTLI = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } };

// Node has these from release 22.15 on.
const { zstdCompress, zstdDecompress } = zlib as Partial<
  Record<'zstdCompress' | 'zstdDecompress', typeof zlib.gzip>
>;

/** The values of a response's `Content-Encoding` that can be read and written. */
export const CONTENT_CODINGS = new Map<string, ContentCoding>([
  ['identity', { decode: (bytes) => bytes, encode: (text) => text }],
  ['gzip', { decode: promisify(zlib.gunzip), encode: promisify(zlib.gzip) }],
  ['deflate', { decode: promisify(zlib.inflate), encode: promisify(zlib.deflate) }],
  ['br', { decode: promisify(zlib.brotliDecompress), encode: (text) => brotliCompress(text, FAST_BROTLI) }],
]);

if (zstdCompress && zstdDecompress)
  CONTENT_CODINGS.set('zstd', { decode: promisify(zstdDecompress), encode: promisify(zstdCompress) });
