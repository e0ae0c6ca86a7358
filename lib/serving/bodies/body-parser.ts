import type { Context, Middleware } from 'koa';
import type * as KoaBody from 'koa-body';
import type { KoaBodyOptions } from '../../dsl/options.js';
import { ApiError, isApiError, internalError } from '../../errors/api-error.js';
import { getErrorMessage } from '../../errors/wording.js';
import type { FindPartKind } from '../../payloads/requests/part-kinds.js';
import { verbsOverlap } from '../../table/route.js';
import { remember } from '../../json/values.js';
import { getReader } from '../pipeline/get-reader.js';
import type { PipelineStep } from '../pipeline/step.js';
import { charsetOf, codingOf, Utf8Watch } from './body-encoding.js';
import {
  announcesBody,
  isOn,
  isUnread,
  kindOfBody,
  PARSED_METHODS,
  getBodySettings,
  unsupported,
  type BodyKind,
} from './body-types.js';
import { checkBodyOptions } from './check-body-options.js';
import { finishForm, formOptions } from './forms.js';
import requireKoaBody from './require-koa-body.cjs';
import { checkUploads, discardUploads, uploadOptions } from './uploads.js';

const parsers = new WeakMap<KoaBodyOptions, BodyParser>();

/** Parses the body into `ctx.request.body`, unless the app has already. */
export const readBody: PipelineStep = (rest, { served: { verbs, handling }, handler: answerer, table }) => {
  const settings = getBodySettings(handling.body);
  const methods = settings.parsedMethods ?? PARSED_METHODS;
  if (handling.body === false) return rest;
  const parser = parsers.get(settings) ?? new BodyParser(settings);
  parsers.set(settings, parser);
  if (!verbsOverlap(verbs, methods)) return rest;
  const request = answerer.contract?.request;
  const findKind: FindPartKind = (name) =>
    request ? getReader(request, table.version).findPartKind(name) : undefined;

  return (ctx, next) => {
    const waits = methods.includes(ctx.method) && announcesBody(ctx) && isUnread(ctx);
    const kind = waits ? kindOfBody(ctx, settings) : undefined;
    if (!kind || !isOn(kind, settings)) return rest(ctx, next);
    if (kind !== 'multipart') return parser.parseText(ctx, kind).then(() => rest(ctx, next));
    return parser
      .parseParts(ctx, findKind)
      .then(() => rest(ctx, next))
      .finally(() => discardUploads(ctx));
  };
};

const done = async (): Promise<void> => {};
const isOfKind = (): boolean => true;

/** Parses bodies with `koa-body`, in the charset that the client declares, and words its failures. */
class BodyParser {
  readonly #parsers = new Map<string, Middleware>();

  constructor(readonly settings: KoaBodyOptions) {
    checkBodyOptions(settings);
  }

  async parseText(ctx: Context, kind: BodyKind): Promise<void> {
    const { settings } = this;
    const encoding = charsetOf(ctx, kind) ?? settings.encoding ?? 'utf-8';
    const parser = remember(this.#parsers, `${kind} ${encoding}`, () =>
      this.#make(kind, { encoding, queryString: formOptions(settings, encoding) }),
    );
    const coding = codingOf(ctx);
    const watch = new Utf8Watch(coding);
    const parsing = this.#run(parser, ctx, coding);
    if (encoding === 'utf-8' && ctx.req.listenerCount('data') > 0) ctx.req.on('data', watch.see);
    try {
      await parsing;
    } catch (error) {
      if (isApiError(error) && error.status === 400) watch.check();
      throw error;
    } finally {
      ctx.req.off('data', watch.see);
    }
    const { body, rawBody } = (settings.patchKoa === false ? ctx.req : ctx.request) as Context['request'];
    if (encoding === 'utf-8') watch.check(rawBody);
    if (kind === 'urlencoded') finishForm(body, rawBody ?? '', settings);
  }

  async parseParts(ctx: Context, findKind: FindPartKind): Promise<void> {
    if (codingOf(ctx))
      throw unsupported('A multipart body cannot be compressed. Send it with no Content-Encoding.');
    const { headers } = ctx.req;
    // Formidable takes a body with neither header for an empty one, though HTTP/2 needs neither.
    const lacksLength = (headers['content-length'] ?? headers['transfer-encoding']) === undefined;
    if (lacksLength) headers['transfer-encoding'] = 'chunked';
    const parser = this.#make('multipart', { formidable: uploadOptions(this.settings, ctx, findKind) });
    const parseOrDiscard: Middleware = async (...args) => {
      try {
        await parser(...args);
      } catch (error) {
        // The app's onError may let the request go on, with no files for its action to delete.
        await discardUploads(ctx);
        throw error;
      }
    };
    try {
      await this.#run(parseOrDiscard, ctx, '');
    } finally {
      if (lacksLength) delete headers['transfer-encoding'];
    }
    checkUploads(ctx);
  }

  /** A parser for one kind alone, since the kind is already known. */
  #make(kind: BodyKind, more: KoaBodyOptions): Middleware {
    const off = { json: false, urlencoded: false, text: false, multipart: false };
    const fixed = { ...off, [kind]: true, includeUnparsed: true, onError: undefined };
    const { koaBody } = requireKoaBody() as typeof KoaBody;
    return koaBody({
      parsedMethods: PARSED_METHODS,
      ...this.settings,
      ...more,
      ...fixed,
    } as KoaBody.KoaBodyMiddlewareOptions);
  }

  #run(parser: Middleware, ctx: Context, coding: string): Promise<void> {
    const { req, request, method } = ctx;
    const sent = req.headers['content-encoding'];
    // The parser reads this header before it first waits, so the app never sees the other spelling.
    if (sent !== undefined) req.headers['content-encoding'] = coding;
    const parsing = parser(
      { req, request, method, is: isOfKind } as unknown as Context,
      done,
    ) as Promise<void>;
    if (sent !== undefined) req.headers['content-encoding'] = sent;
    return parsing.catch((thrown: Error) => {
      // The form parser overwrites the status of whatever our decoder throws.
      const isUndecodable = isApiError(thrown) && thrown.code === 'unsupported_media_type';
      const error = isUndecodable ? unsupported(thrown.detail) : thrown;
      try {
        if (!this.settings.onError) throw error;
        this.settings.onError(error, ctx);
      } catch (unhandled) {
        throw refusalFor(unhandled, coding);
      }
    });
  }
}

/** Formidable's codes for what no client can cause: wrong options, a failed plugin, a folder that cannot be made. */
const OWN_FAULTS: readonly unknown[] = [1000, 1001, 1004, 1017, 1018];

function refusalFor(cause: unknown, coding: string): ApiError {
  if (isApiError(cause)) return cause;
  const { status, httpCode, limit, code } = cause as Record<string, string | number | undefined>;
  // The parsers give each of their own errors a status. One from zlib or from a hang-up has none.
  const isClients = (status ?? httpCode) !== undefined || coding !== '' || code === 'ECONNRESET';
  if (!isClients || OWN_FAULTS.includes(code) || Number(status) >= 500) return internalError(cause);
  if ((status ?? httpCode) === 413) {
    const advice = limit ? ` Send at most ${limit} bytes.` : '';
    return new ApiError(413, `The body is too large.${advice}`, { code: 'body_too_large', cause });
  }
  const reason = getErrorMessage(cause).slice(0, 200);
  if ((status ?? httpCode) === 415) return unsupported(`The body cannot be decoded: ${reason}.`);
  const what = status === undefined && coding ? 'decompressed' : 'parsed';
  return new ApiError(400, `The body cannot be ${what}: ${reason}`, { code: 'invalid_body', cause });
}
