import { isIP } from 'node:net';
import type { Context } from 'koa';
import type { VersionFrom } from '../dsl/options.js';
import { toArray } from '../json/values.js';
import type { VersionSet } from '../versions/version-set.js';
import { agree, toClaim, type Claim, type Strategy } from './claim.js';
import { unquote } from './media-ranges.js';

/** Finds what a request says in one place. A value can be repeated, so there may be several claims. */
export type ClaimReader = (ctx: Context) => Claim[];

/** Readers for the header, query and subdomain strategies that an API uses. */
export function claimReaders({ header, query, subdomain }: VersionFrom, versions: VersionSet): ClaimReader[] {
  function claims(by: Strategy, values: readonly string[]): Claim[] {
    const found: Claim[] = [];
    for (const value of new Set(values)) {
      const text = unquote(value.trim());
      // Two that disagree are enough to refuse the request.
      if (text && found.push(toClaim(by, text, versions)) && !agree(found[0]!, found.at(-1)!)) break;
    }
    return found;
  }

  const readers: ClaimReader[] = [];
  if (header) readers.push((ctx) => claims('header', ctx.get(header).split(',')));
  if (query)
    readers.push((ctx) =>
      claims('query', ctx.querystring ? new URLSearchParams(ctx.querystring).getAll(query) : []),
    );
  if (subdomain) readers.push((ctx) => claims('subdomain', toArray(versionInHost(ctx.hostname, versions))));
  return readers;
}

/** The version that starts a host name, if one does. */
export function versionInHost(hostname: string, versions: VersionSet): string | undefined {
  if (hostname.length > 255 || isIP(hostname)) return undefined;
  const [, label = '', domain = ''] = /^(v\d+(?:\.\d+)*(?:-[\w-]+)?|[^.]+)\.(.+)$/i.exec(hostname) ?? [];
  // In `beta.com` the first label is the site's own name.
  const isSubdomain = /\../.test(domain) || domain === 'localhost';
  return isSubdomain && versions.isLabel(label) ? label : undefined;
}
