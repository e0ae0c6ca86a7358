import type { Context } from 'koa';
import type { Negotiated } from '../../matching/outcome.js';
import { isEnding, type Lifecycle } from '../../versions/lifecycle.js';
import { escapeUrl, toLocalPath, getMountPrefix } from '../locations.js';

export type LifecycleHeaders = Record<'Deprecation' | 'Sunset' | 'Link', string | undefined>;

/** The headers that announce the end of the version or the route. Returns undefined when neither is ending. */
export function buildLifecycleHeaders(
  ctx: Context,
  negotiated: Negotiated | undefined,
  routeLifecycle: Lifecycle | undefined,
): LifecycleHeaders | undefined {
  const version = negotiated?.choice?.version;
  const versionLifecycle = version && negotiated.section.api.getVersionDeclaration(version).lifecycle;
  if (!isEnding(versionLifecycle) && !isEnding(routeLifecycle)) return undefined;

  const sunset = pickEarliest(versionLifecycle?.sunset, routeLifecycle?.sunset);
  const announced = pickEarliest(versionLifecycle?.deprecated, routeLifecycle?.deprecated);
  // A route may end before its version is deprecated, and RFC 9745 forbids a sunset before the deprecation.
  const deprecated = announced && pickEarliest(announced, sunset);
  const links = [...new Set([routeLifecycle?.link, versionLifecycle?.link])].flatMap((link) =>
    link ? `<${escapeUrl(link)}>; rel="deprecation"` : [],
  );
  const successor = version && negotiated.section.findSuccessorPath(ctx, negotiated.rest, version);
  if (successor) links.push(`<${toLocalPath(getMountPrefix(ctx) + successor)}>; rel="successor-version"`);
  return {
    Deprecation: deprecated && `@${Math.floor(deprecated.getTime() / 1000)}`,
    Sunset: sunset?.toUTCString(),
    Link: links.join(', ') || undefined,
  };
}

const pickEarliest = (a: Date | undefined, b: Date | undefined): Date | undefined =>
  a && b && b < a ? b : (a ?? b);
