import type { Context } from 'koa';
import type { Negotiated } from '../matching/outcome.js';
import { isEnding, type Lifecycle } from '../versions/lifecycle.js';
import { escapeUrl, localPath, mountPrefix } from './locations.js';

export function setVary(ctx: Context, { section }: Negotiated): void {
  const vary = section.negotiator.vary(ctx);
  if (vary === '') return;
  // Koa's `vary` parses and merges, which is needed only when something is there already.
  const current = ctx.res.getHeader('vary');
  if (current === undefined && !ctx.res.headersSent) ctx.res.setHeader('Vary', vary);
  else if (current !== vary) ctx.vary(vary);
}

/** Says which version answers, and when that version or the route goes away. */
export function setVersionHeaders(ctx: Context, negotiated: Negotiated | undefined, route?: Lifecycle): void {
  const version = negotiated?.choice?.version;
  if (version) ctx.res.setHeader('Api-Version', version.label);
  const own = version && negotiated.section.api.declared(version).lifecycle;
  if (!isEnding(own) && !isEnding(route)) return;

  const sunset = earliest(own?.sunset, route?.sunset);
  const announced = earliest(own?.deprecated, route?.deprecated);
  // A route may end before its version is deprecated, and RFC 9745 forbids a sunset before the deprecation.
  const deprecated = announced && earliest(announced, sunset);
  if (deprecated) ctx.set('Deprecation', `@${Math.floor(deprecated.getTime() / 1000)}`);
  if (sunset) ctx.set('Sunset', sunset.toUTCString());

  const pages = [...new Set([route?.link, own?.link])].flatMap((link) =>
    link ? `<${escapeUrl(link)}>; rel="deprecation"` : [],
  );
  const successor = version && negotiated.section.successor(ctx, negotiated.rest, version);
  const links = successor
    ? [...pages, `<${localPath(mountPrefix(ctx) + successor)}>; rel="successor-version"`]
    : pages;
  if (links.length) {
    lifecycleLinks.set(ctx, links.join(', '));
    restoreLinks(ctx);
  }
}

const lifecycleLinks = new WeakMap<Context, string>();

/** Adds the lifecycle's links to `Link`, which an action that paginates may have replaced. */
export function restoreLinks(ctx: Context): void {
  const ours = lifecycleLinks.get(ctx);
  if (ours === undefined) return;
  const current = [ctx.res.getHeader('link') ?? []].flat().join(', ');
  if (!current.includes(ours)) ctx.set('Link', current ? `${current}, ${ours}` : ours);
}

const earliest = (a: Date | undefined, b: Date | undefined): Date | undefined =>
  a && b && b < a ? b : (a ?? b);
