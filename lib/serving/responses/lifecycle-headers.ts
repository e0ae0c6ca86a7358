import type { Context } from 'koa';
import type { Negotiated } from '../../matching/outcome.js';
import { isEnding, type Lifecycle } from '../../versions/lifecycle.js';
import { escapeUrl, localPath, mountPrefix } from '../locations.js';

/** Says when the version or the route goes away. It gives nothing when neither does. */
export function lifecycleHeaders(
  ctx: Context,
  negotiated: Negotiated | undefined,
  route: Lifecycle | undefined,
): Record<'Deprecation' | 'Sunset' | 'Link', string | undefined> | undefined {
  const version = negotiated?.choice?.version;
  const own = version && negotiated.section.api.declared(version).lifecycle;
  if (!isEnding(own) && !isEnding(route)) return undefined;

  const sunset = earliest(own?.sunset, route?.sunset);
  const announced = earliest(own?.deprecated, route?.deprecated);
  // A route may end before its version is deprecated, and RFC 9745 forbids a sunset before the deprecation.
  const deprecated = announced && earliest(announced, sunset);
  const links = [...new Set([route?.link, own?.link])].flatMap((link) =>
    link ? `<${escapeUrl(link)}>; rel="deprecation"` : [],
  );
  const successor = version && negotiated.section.successor(ctx, negotiated.rest, version);
  if (successor) links.push(`<${localPath(mountPrefix(ctx) + successor)}>; rel="successor-version"`);
  return {
    Deprecation: deprecated && `@${Math.floor(deprecated.getTime() / 1000)}`,
    Sunset: sunset?.toUTCString(),
    Link: links.join(', ') || undefined,
  };
}

const earliest = (a: Date | undefined, b: Date | undefined): Date | undefined =>
  a && b && b < a ? b : (a ?? b);
