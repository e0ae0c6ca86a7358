import type { KoaBodyOptions } from '../../dsl/options.js';
import { remember } from '../../json/values.js';
import type { FindPartKind } from '../../payloads/requests/readers/part-kinds.js';
import { verbsOverlap } from '../../table/route.js';
import { getReader } from '../pipeline/get-reader.js';
import type { PipelineStep } from '../pipeline/step.js';
import { BodyParser } from './body-parser.js';
import {
  announcesBody,
  detectBodyKind,
  getBodySettings,
  isKindEnabled,
  isUnread,
  PARSED_METHODS,
} from './body-types.js';
import { discardUploads } from './uploads.js';

const parsers = new WeakMap<KoaBodyOptions, BodyParser>();

/** Parses the body into `ctx.request.body`, unless the app has already. */
export const readBody: PipelineStep = (rest, { served: { verbs, handling }, handler, table }) => {
  if (handling.body === false) return rest;
  const settings = getBodySettings(handling.body);
  const methods = settings.parsedMethods ?? PARSED_METHODS;
  // Creating the parser checks the options, so it happens even for a route that never has a body.
  const parser = remember(parsers, settings, () => new BodyParser(settings));
  if (!verbsOverlap(verbs, methods)) return rest;
  const request = handler.contract?.request;
  const findKind: FindPartKind = (name) =>
    request ? getReader(request, table.version).findPartKind(name) : undefined;

  return (ctx, next) => {
    const hasUnreadBody = methods.includes(ctx.method) && announcesBody(ctx) && isUnread(ctx);
    const kind = hasUnreadBody ? detectBodyKind(ctx, settings) : undefined;
    if (!kind || !isKindEnabled(kind, settings)) return rest(ctx, next);
    if (kind !== 'multipart') return parser.parseText(ctx, kind).then(() => rest(ctx, next));
    return parser
      .parseMultipart(ctx, findKind)
      .then(() => rest(ctx, next))
      .finally(() => discardUploads(ctx));
  };
};
