// Tells what kind of body a request has, and refuses one that the route cannot read.
import type { Http2ServerRequest } from 'node:http2';
import type { Context } from 'koa';
import type { BodyOptions, KoaBodyOptions } from '../../dsl/options.js';
import { ApiError } from '../../errors/api-error.js';
import { formatList } from '../../errors/wording.js';
import { quote } from '../../negotiation/claim.js';
import { parseMediaRanges } from '../../negotiation/media-ranges.js';
import { isRecord, parseJson } from '../../json/values.js';

export type BodyKind = 'json' | 'urlencoded' | 'text' | 'multipart';

// By default, koa-body skips vendor types and DELETE.
export const PARSED_METHODS = ['POST', 'PUT', 'PATCH', 'DELETE'];
const DEFAULT_TYPES: Record<BodyKind, string[]> = {
  json: ['json', 'text/json', '+json', 'application/csp-report'],
  urlencoded: ['urlencoded'],
  text: ['text/*'],
  multipart: ['multipart'],
};
const KINDS = Object.keys(DEFAULT_TYPES) as BodyKind[];
const NO_SETTINGS: KoaBodyOptions = {};
const MAX_CACHED_TYPES = 100;

export const getBodySettings = (options: BodyOptions): KoaBodyOptions =>
  typeof options === 'object' ? options : NO_SETTINGS;

export const isKindEnabled = (kind: BodyKind, options: BodyOptions): boolean =>
  getBodySettings(options)[kind] ?? kind !== 'multipart';

const getMediaType = (ctx: Context): string | undefined => parseMediaRanges(ctx.get('content-type'))[0]?.type;

const kindCaches = new WeakMap<KoaBodyOptions, Map<string, BodyKind | undefined>>();

/** The kind of body that `Content-Type` announces. If it fits several kinds, an enabled one is preferred. */
export function detectBodyKind(ctx: Context, options: BodyOptions): BodyKind | undefined {
  const settings = getBodySettings(options);
  const header = ctx.req.headers['content-type'] ?? '';
  let kinds = kindCaches.get(settings);
  if (kinds?.has(header)) return kinds.get(header);

  // Koa's own test fails on a stray semicolon in Koa 2, and on a body with no length, so it gets a normalized request.
  const normalized = { req: { headers: { 'content-type': getMediaType(ctx), 'content-length': '1' } } };
  const matching = KINDS.filter((kind) =>
    ctx.request.is.call(normalized, settings[`${kind}Types`] ?? DEFAULT_TYPES[kind]),
  );
  const kind = matching.find((each) => isKindEnabled(each, options)) ?? matching[0];
  if (!kinds || kinds.size >= MAX_CACHED_TYPES) {
    kinds = new Map();
    kindCaches.set(settings, kinds);
  }
  if (header.length <= 255) kinds.set(header, kind);
  return kind;
}

/** Whether the headers announce a body, even an empty one. In HTTP/2 it needs no length. */
export function announcesBody({ req }: Context): boolean {
  if (req.headers['content-length'] !== undefined || req.headers['transfer-encoding'] !== undefined)
    return true;
  return req.httpVersionMajor === 2 && !(req as unknown as Http2ServerRequest).stream.endAfterHeaders;
}

/** Whether no parser has read the body yet. */
export function isUnread({ req, request }: Context): boolean {
  if (!req.readable || req.readableDidRead) return false;
  // Some parsers leave an empty object for a type that they did not read.
  return request.body === undefined || (isRecord(request.body) && Object.keys(request.body).length === 0);
}

/** Whether the body has any content. Without a length it waits for the stream, but consumes nothing. */
async function hasBytes(ctx: Context): Promise<boolean> {
  const { req } = ctx;
  if (!announcesBody(ctx)) return false;
  if (req.headers['content-length'] !== undefined) return Number(req.headers['content-length']) > 0;
  await new Promise<void>((resolve) => {
    const settle = (): void => {
      req.off('readable', settle).off('end', settle).off('close', settle);
      resolve();
    };
    req.on('readable', settle).on('end', settle).on('close', settle);
  });
  return req.readableLength > 0;
}

export const unsupportedMediaType = (detail: string): ApiError =>
  new ApiError(415, detail, { code: 'unsupported_media_type' });

/** The media types in which a route accepts structured data, as a client would write them. */
export function listDataTypes(options: BodyOptions): string[] {
  const { jsonTypes = DEFAULT_TYPES.json } = getBodySettings(options);
  const json = jsonTypes.find((type) => /^(?:application\/)?json$/.test(type)) ? undefined : jsonTypes[0];
  return [
    isKindEnabled('json', options) && (json?.includes('/') ? json : 'application/json'),
    isKindEnabled('urlencoded', options) && 'application/x-www-form-urlencoded',
    isKindEnabled('multipart', options) && 'multipart/form-data',
  ].filter((type) => typeof type === 'string');
}

/** Throws if an unread body has content, which a contract would otherwise mistake for no body. */
export async function refuseUnread(ctx: Context, options: BodyOptions): Promise<void> {
  if (!(await hasBytes(ctx))) return;
  if (options === false && detectBodyKind(ctx, options) === 'json') {
    throw new TypeError(
      'This route has a request contract, but nothing parsed its JSON body. Take body: false off it, or mount a body parser.',
    );
  }
  const type = getMediaType(ctx);
  const methods = getBodySettings(options).parsedMethods ?? PARSED_METHODS;
  if (!methods.includes(ctx.method))
    throw unsupportedMediaType(`The body of a ${ctx.method} request is not read. Send none.`);
  const cause = type
    ? `A body of the type ${quote(type)} is not read here.`
    : 'The body has no Content-Type.';
  throw unsupportedMediaType(`${cause} Send it as ${formatList(listDataTypes(options)) || 'text/plain'}.`);
}

/** Whether a form or a text body is clearly JSON, as from `curl -d` or `fetch` with no type. */
export function looksLikeJson({ request: { body, rawBody } }: Context): boolean {
  const texts = [rawBody, typeof body === 'string' ? body : Object.keys(body ?? {})[0]];
  return texts.some(
    (text = '') => /^\s*\{\s*"/.test(text) || (/^\s*[[{]/.test(text) && parseJson(text) !== undefined),
  );
}

export function refuseMislabelled(ctx: Context): never {
  throw unsupportedMediaType(
    `The body is JSON, but its Content-Type is ${quote(getMediaType(ctx) ?? '')}. Send it as application/json.`,
  );
}
