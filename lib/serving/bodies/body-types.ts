import type { Http2ServerRequest } from 'node:http2';
import type { Context } from 'koa';
import type { BodyOptions, KoaBodyOptions } from '../../dsl/options.js';
import { ApiError } from '../../errors/api-error.js';
import { formatList } from '../../errors/wording.js';
import { quote } from '../../negotiation/claim.js';
import { parseMediaRanges } from '../../negotiation/media-ranges.js';
import { isRecord, parseJson } from '../../json/values.js';

export type BodyKind = 'json' | 'urlencoded' | 'text' | 'multipart';

// Left alone, koa-body skips vendor types and DELETE.
export const PARSED_METHODS = ['POST', 'PUT', 'PATCH', 'DELETE'];
const TYPES: Record<BodyKind, string[]> = {
  json: ['json', 'text/json', '+json', 'application/csp-report'],
  urlencoded: ['urlencoded'],
  text: ['text/*'],
  multipart: ['multipart'],
};
const KINDS = Object.keys(TYPES) as BodyKind[];
const NO_SETTINGS: KoaBodyOptions = {};
const CACHED_TYPES = 100;

export const getBodySettings = (options: BodyOptions): KoaBodyOptions =>
  typeof options === 'object' ? options : NO_SETTINGS;

export const isOn = (kind: BodyKind, options: BodyOptions): boolean =>
  getBodySettings(options)[kind] ?? kind !== 'multipart';

const bareType = (ctx: Context): string | undefined => parseMediaRanges(ctx.get('content-type'))[0]?.type;

const known = new WeakMap<KoaBodyOptions, Map<string, BodyKind | undefined>>();

/** The kind of body that a request's type stands for. A kind that is off counts only if none that is on does. */
export function kindOfBody(ctx: Context, options: BodyOptions): BodyKind | undefined {
  const settings = getBodySettings(options);
  const header = ctx.req.headers['content-type'] ?? '';
  let kinds = known.get(settings);
  if (kinds?.has(header)) return kinds.get(header);

  // Koa's own test fails on a stray semicolon in Koa 2, and on a body with no length, so it is shown a tidy request.
  const tidy = { req: { headers: { 'content-type': bareType(ctx), 'content-length': '1' } } };
  const fitting = KINDS.filter((kind) => ctx.request.is.call(tidy, settings[`${kind}Types`] ?? TYPES[kind]));
  const kind = fitting.find((each) => isOn(each, options)) ?? fitting[0];
  if (!kinds || kinds.size >= CACHED_TYPES) known.set(settings, (kinds = new Map<string, BodyKind>()));
  if (header.length <= 255) kinds.set(header, kind);
  return kind;
}

/** Whether the headers announce a body, even an empty one. In HTTP/2 it needs no length. */
export function announcesBody({ req }: Context): boolean {
  if (req.headers['content-length'] !== undefined || req.headers['transfer-encoding'] !== undefined)
    return true;
  return req.httpVersionMajor === 2 && !(req as unknown as Http2ServerRequest).stream.endAfterHeaders;
}

export function isUnread({ req, request }: Context): boolean {
  if (!req.readable || req.readableDidRead) return false;
  // Some parsers leave an empty object for a type that they did not read.
  return request.body === undefined || (isRecord(request.body) && Object.keys(request.body).length === 0);
}

/** Without a length, only the stream can tell. Nothing is taken from it. */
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

export const unsupported = (detail: string): ApiError =>
  new ApiError(415, detail, { code: 'unsupported_media_type' });

/** The types that a route reads data in, as a client would write them. */
export function listDataTypes(options: BodyOptions): string[] {
  const { jsonTypes = TYPES.json } = getBodySettings(options);
  const json = jsonTypes.find((type) => /^(?:application\/)?json$/.test(type)) ? undefined : jsonTypes[0];
  return [
    isOn('json', options) && (json?.includes('/') ? json : 'application/json'),
    isOn('urlencoded', options) && 'application/x-www-form-urlencoded',
    isOn('multipart', options) && 'multipart/form-data',
  ].filter((type) => typeof type === 'string');
}

/** A contract must not take a body that nobody read for no body. */
export async function refuseUnread(ctx: Context, options: BodyOptions): Promise<void> {
  if (!(await hasBytes(ctx))) return;
  if (options === false && kindOfBody(ctx, options) === 'json') {
    throw new TypeError(
      'This route has a request contract, but nothing parsed its JSON body. Take body: false off it, or mount a body parser.',
    );
  }
  const type = bareType(ctx);
  const methods = getBodySettings(options).parsedMethods ?? PARSED_METHODS;
  if (!methods.includes(ctx.method))
    throw unsupported(`The body of a ${ctx.method} request is not read. Send none.`);
  const cause = type
    ? `A body of the type ${quote(type)} is not read here.`
    : 'The body has no Content-Type.';
  throw unsupported(`${cause} Send it as ${formatList(listDataTypes(options)) || 'text/plain'}.`);
}

/** Whether a form or a text is plainly JSON, as from `curl -d` or `fetch` with no type. */
export function holdsJson({ request: { body, rawBody } }: Context): boolean {
  const texts = [rawBody, typeof body === 'string' ? body : Object.keys(body ?? {})[0]];
  return texts.some(
    (text = '') => /^\s*\{\s*"/.test(text) || (/^\s*[[{]/.test(text) && parseJson(text) !== undefined),
  );
}

export function refuseMislabelled(ctx: Context): never {
  throw unsupported(
    `The body is JSON, but its Content-Type is ${quote(bareType(ctx) ?? '')}. Send it as application/json.`,
  );
}
