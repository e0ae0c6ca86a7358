import { BOOLEAN, checkOptions, either, FUNCTION, RECORD } from '../../../errors/check-options.js';
import { show } from '../../../errors/wording.js';
import { isRecord } from '../../../json/values.js';
import { parseMapPath, withRecordWildcards } from '../../map-path.js';
import type { Embed, ShapeAt } from '../request-shape.js';
import type { EmbedOptions, VersionedRequest } from '../request-types.js';
import { trimWildcards } from './embed-position.js';

export const SHAPE_AT = Symbol.for('koa-versioned-routes.shapeAt');

export const findShapeAt = (request: unknown): ShapeAt | undefined =>
  (request as { [SHAPE_AT]?: ShapeAt } | null | undefined)?.[SHAPE_AT];

/** Parses one line of `embed`. A function in place of the request is called on first use, so it may refer to its parent. */
export function parseEmbed(text: string, value: unknown): Embed {
  const subject = `The embed ${show(text)}`;
  const path = withRecordWildcards(parseMapPath(text));
  const options = isRecord(value) && 'request' in value ? value : { request: value };
  if (path.length === 0 || !(findShapeAt(options.request) ?? typeof options.request === 'function'))
    throw new TypeError(`${subject} needs a key, and a request from defineRequest().`);
  const { request, optional, nullable } = checkOptions<EmbedOptions>(subject, options, {
    request: either(RECORD, FUNCTION),
    optional: BOOLEAN,
    nullable: BOOLEAN,
  });

  let resolved = typeof request === 'function' ? undefined : request;
  function getRequest(): VersionedRequest {
    if (resolved) return resolved;
    const returned = (request as () => VersionedRequest)();
    if (!findShapeAt(returned))
      throw new TypeError(
        `${subject} has a function that returns no request. Return the result of defineRequest().`,
      );
    resolved = returned;
    return returned;
  }
  return {
    path,
    at: trimWildcards(path),
    optional: optional ?? false,
    nullable: nullable ?? false,
    getRequest,
    shapeAt: (version, order) => findShapeAt(getRequest())!(version, order),
  };
}
