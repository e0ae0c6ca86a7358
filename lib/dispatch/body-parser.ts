import { isUtf8 } from 'node:buffer';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Context, Middleware } from 'koa';
import { koaBody, type KoaBodyMiddlewareOptions } from 'koa-body';
import type { BodyOptions } from '../dsl/options.js';
import { ApiError, isApiError } from '../errors/api-error.js';
import { isRecord } from '../errors/check-options.js';
import { messageOf } from '../errors/wording.js';
import { quote } from '../negotiation/claim.js';
import { parseMediaRanges } from '../negotiation/media-ranges.js';

type Settings = Partial<KoaBodyMiddlewareOptions>;

export interface BodyParser {
  readonly methods: readonly string[];
  /** Gives nothing when there is nothing to read. */
  readonly parse: (ctx: Context) => Promise<void> | undefined;
}

// Left alone, koa-body skips vendor types and DELETE, and qs drops fields past its limits without a word.
const DEFAULTS = {
  includeUnparsed: true,
  jsonTypes: ['json', 'text/json', '+json', 'application/csp-report'],
  parsedMethods: ['POST', 'PUT', 'PATCH', 'DELETE'],
  queryString: { depth: 32, strictDepth: true, arrayLimit: 1000, throwOnLimitExceeded: true },
} as Settings;

const INFLATERS = new Map<string, (bytes: Buffer) => Buffer>([
  ['gzip', unzipSync],
  ['deflate', unzipSync],
  ['br', brotliDecompressSync],
]);

const done = async (): Promise<void> => {};

/** Parses bodies with `koa-body`, in the charset that the client declares, and words its failures. */
export function bodyParser(options: Exclude<BodyOptions, false>): BodyParser {
  const given = (options === true ? {} : options) as Settings;
  const settings: Settings = {
    ...DEFAULTS,
    ...given,
    queryString: { ...DEFAULTS.queryString, ...given.queryString },
  };
  const methods: readonly string[] = settings.parsedMethods ?? [];
  const usual = settings.encoding ?? 'utf-8';
  const parsers = new Map<string, Middleware>([[usual, koaBody(settings)]]);

  async function parse(ctx: Context): Promise<void> {
    const encoding = encodingOf(ctx) ?? usual;
    let parser = parsers.get(encoding);
    if (!parser) {
      const charset = encoding === 'windows-1252' ? 'iso-8859-1' : 'utf-8';
      parsers.set(
        encoding,
        (parser = koaBody({ ...settings, encoding, queryString: { ...settings.queryString, charset } })),
      );
    }
    const inflate = INFLATERS.get(ctx.get('content-encoding'));
    const chunks: Buffer[] = [];
    const keep = (chunk: Buffer): number => chunks.push(chunk);
    const parsing = parser(ctx, done) as Promise<void>;
    // The decoder replaces bytes that are not UTF-8, so they are checked as they go by, if it is reading at all.
    const watched = encoding === 'utf-8' && ctx.req.listenerCount('data') > 0 && !ctx.is('multipart');
    if (watched) ctx.req.on('data', keep);
    try {
      await parsing;
    } catch (error) {
      const refusal = refusalFor(error, ctx);
      if (refusal.status === 400 && !inflate) checkUtf8(Buffer.concat(chunks));
      throw refusal;
    } finally {
      ctx.req.off('data', keep);
    }
    if (!inflate) checkUtf8(Buffer.concat(chunks));
    // The parser has shown that it inflates within the limit. Only a replaced character is worth a second look.
    else if (watched && ctx.request.rawBody?.includes('\ufffd')) checkUtf8(inflate(Buffer.concat(chunks)));
  }

  return {
    methods,
    parse: (ctx) => (methods.includes(ctx.method) && isUnread(ctx) ? parse(ctx) : undefined),
  };
}

function isUnread({ req, request }: Context): boolean {
  if (!req.readable || req.readableDidRead) return false;
  // Some parsers leave an empty object for a type that they did not read.
  return request.body === undefined || (isRecord(request.body) && Object.keys(request.body).length === 0);
}

/** The declared charset, under a name from a short, fixed list. */
function encodingOf(ctx: Context): string | undefined {
  const type = ctx.get('content-type');
  const charset = /charset/i.test(type) ? parseMediaRanges(type)[0]?.charset : undefined;
  if (charset === undefined || charset === 'utf-8' || charset === 'utf-16') return charset;
  if (!ctx.is('json', '+json', 'text/*', 'urlencoded')) return undefined;
  try {
    const { encoding } = new TextDecoder(charset);
    // A form's escapes can only be decoded as UTF-8 or Latin-1.
    if (encoding === 'utf-8' || encoding === 'windows-1252' || !ctx.is('urlencoded')) return encoding;
  } catch {
    // An unknown label is refused below.
  }
  throw unsupported(`The charset ${quote(charset)} is not supported. Send UTF-8.`);
}

const unsupported = (detail: string): ApiError =>
  new ApiError(415, detail, { code: 'unsupported_media_type' });

function checkUtf8(bytes: Buffer): void {
  const start = bytes.length >= 2 ? bytes.readUInt16BE() : 0x2020;
  if (start === 0xfffe || start === 0xfeff || start < 0x100 !== (start % 0x100 === 0)) {
    throw unsupported('The body looks like UTF-16. Send UTF-8, or declare the charset in Content-Type.');
  }
  if (!isUtf8(bytes))
    throw unsupported('The body is not valid UTF-8. Send UTF-8, or declare its charset in Content-Type.');
}

function refusalFor(cause: unknown, ctx: Context): ApiError {
  if (isApiError(cause)) return cause;
  const { status, httpCode, limit } = cause as { status?: number; httpCode?: number; limit?: number };
  if ((status ?? httpCode) === 413) {
    return new ApiError(413, `The body is too large.${limit ? ` Send at most ${limit} bytes.` : ''}`, {
      code: 'body_too_large',
      cause,
    });
  }
  if ((status ?? httpCode) === 415)
    return unsupported(`The body cannot be decoded: ${messageOf(cause).slice(0, 200)}.`);
  const what = status === undefined && ctx.get('content-encoding') ? 'decompressed' : 'parsed';
  return new ApiError(400, `The body cannot be ${what}: ${messageOf(cause).slice(0, 200)}`, {
    code: 'invalid_body',
    cause,
  });
}
