import type { Context } from 'koa';
import { ApiError } from '../errors/api-error.js';
import { formatList } from '../errors/wording.js';
import type { Api } from '../table/api.js';
import { formatDay, isBrownedOut, isRetired } from '../versions/lifecycle.js';
import type { ParsedVersion, VersionLike } from '../versions/version.js';
import { AcceptReader, type Offer, type Reading } from './accept-reader.js';
import { agree, quote, toClaim, type Claim, type Strategy } from './claim.js';
import { MAX_ENTRIES } from './media-ranges.js';
import { claimReaders, type ClaimReader } from './strategies.js';

/** The version that a request gets. */
export interface Choice {
  readonly version: ParsedVersion;
  /** What named a version, if anything did. It may have named one that is not declared. */
  readonly claim: Claim | undefined;
  readonly offer: Offer;
  /** The client should be sent to this version's URL. */
  readonly redirect: boolean;
}

/** Builds the answer to a request that gets no version. Most such requests are for another router, so it waits. */
export type Refusal = () => ApiError;

const UNKNOWN_STATUS: Record<Strategy, number> = {
  accept: 406,
  'content-type': 406,
  path: 404,
  subdomain: 404,
  header: 400,
  query: 400,
  pin: 400,
};
const NO_OFFER: Offer = {};

const tooManyEntries: Refusal = () =>
  new ApiError(431, `Accept has more than ${MAX_ENTRIES} entries. List fewer types.`, {
    code: 'too_many_entries',
  });

/** Turns a request into one of an API's versions. */
export class Negotiator {
  readonly #accept: AcceptReader;
  readonly #contentType: AcceptReader;
  readonly #readers: readonly ClaimReader[];
  readonly #byAccept: boolean;
  readonly #readsAccept: boolean;
  readonly #vary: string;

  constructor(
    readonly api: Api,
    readonly formats: readonly string[],
    readonly now: () => Date,
  ) {
    const { versions, versionFrom, options } = api;
    this.#accept = new AcceptReader('accept', versions, formats, options.vendorString);
    this.#contentType = new AcceptReader('content-type', versions, formats, options.vendorString);
    this.#readers = claimReaders(versionFrom, versions);
    this.#byAccept = Boolean(versionFrom.accept);
    this.#readsAccept = this.#byAccept || formats.length > 1;
    this.#vary = [this.#readsAccept && 'Accept', versionFrom.header].filter(Boolean).join(', ');
  }

  /** The request headers that the choice depends on. */
  vary(ctx: Context): string {
    return this.#byAccept && ctx.req.headers['content-type'] !== undefined
      ? `${this.#vary}, Content-Type`
      : this.#vary;
  }

  /**
   * Gives nothing when only `pinnedVersion` can tell. Ask it, then call again with its answer as `pin`.
   * `inPath` is what the path strategy found.
   */
  choose(ctx: Context, inPath: Claim | undefined, pin?: VersionLike | null): Choice | Refusal | undefined {
    const { accept } = ctx.req.headers;
    const reading = this.#readsAccept && accept ? this.#accept.read(accept) : undefined;
    const offer = reading ? this.#bestOffer(reading) : NO_OFFER;
    // Where Accept names no versions it only picks a format, and so it refuses nothing.
    const demands = this.#byAccept ? reading : undefined;
    if (demands?.tooLong) return tooManyEntries;
    if (demands && !demands.acceptable) return this.#notAcceptable;

    let claim = this.#agreedClaim(ctx, inPath, demands && offer.claim);
    if (typeof claim === 'function') return claim;
    if (!claim && this.api.options.pinnedVersion) {
      if (pin === undefined) return undefined;
      if (pin !== null && pin !== '') claim = toClaim('pin', String(pin), this.api.versions);
    }
    if (claim?.version) return { version: claim.version, claim, offer, redirect: false };

    const fallback = claim ? this.#forUnknown(claim, offer) : this.#forMissing(offer);
    if (typeof fallback === 'function') return fallback;
    return demands?.excluded.includes(fallback.version) ? this.#notAcceptable : fallback;
  }

  isRetired(version: ParsedVersion): boolean {
    return isRetired(this.api.declared(version).lifecycle, this.now);
  }

  /** The versions that clients are told about, oldest first. */
  supported(): ParsedVersion[] {
    return this.api.versions.plain.filter((version) => !this.isRetired(version));
  }

  unsupported({ by, text }: Claim): ApiError {
    return this.#refuse(UNKNOWN_STATUS[by], 'unsupported_version', `There is no version ${quote(text)}.`);
  }

  retired(version: ParsedVersion): ApiError {
    const sunset = this.api.declared(version).lifecycle?.sunset;
    const when = sunset ? ` on ${formatDay(sunset)}` : '';
    return this.#refuse(410, 'version_retired', `Version ${version.label} was retired${when}.`);
  }

  #bestOffer({ versioned, plain }: Reading): Offer {
    const first = versioned[0] ?? plain;
    if (versioned.length < 2) return first;
    let brownedOut: Offer | undefined;
    for (const offer of versioned) {
      const version = offer.claim?.version;
      if (!version || this.isRetired(version)) continue;
      if (!isBrownedOut(this.api.declared(version).lifecycle, this.now)) return offer;
      brownedOut ??= offer;
    }
    return brownedOut ?? first;
  }

  /** What the parts of a request say the version is, or a refusal if two of them differ. */
  #agreedClaim(ctx: Context, inPath?: Claim, inAccept?: Claim): Claim | Refusal | undefined {
    const contentType = this.#byAccept && ctx.req.headers['content-type'];
    const body = contentType ? this.#contentType.read(contentType) : undefined;
    const inBody = body?.isOnOtherType ? undefined : body?.versioned[0]?.claim;
    if (inAccept && inBody && !agree(inAccept, inBody)) return this.#conflict(inAccept, inBody);
    const inType = inAccept ?? inBody;
    if (inPath && inType && !agree(inPath, inType)) return this.#conflict(inPath, inType);

    let claim = inType ?? inPath;
    for (const read of this.#readers) {
      for (const other of read(ctx)) {
        if (claim && !agree(claim, other)) return this.#conflict(claim, other);
        claim = other;
      }
    }
    // On another type, the body's version may be its format's own, so it never conflicts.
    return claim ?? body?.versioned[0]?.claim;
  }

  #forMissing(offer: Offer): Choice | Refusal {
    const policy = this.api.options.missingVersion;
    if (policy === 'reject')
      return () => this.#refuse(400, 'version_required', `Name a version, as in ${this.#examples()}.`);
    return { version: this.api.versions.default, claim: undefined, offer, redirect: policy === 'redirect' };
  }

  #forUnknown(claim: Claim, offer: Offer): Choice | Refusal {
    const { versions, options } = this.api;
    const redirect = options.unknownVersion === 'redirect' && claim.by === 'path';
    const nearest = options.unknownVersion === 'nearest' ? versions.nearest(claim.text) : undefined;
    const version = redirect || options.unknownVersion === 'default' ? versions.default : nearest;
    return version ? { version, claim, offer, redirect } : () => this.unsupported(claim);
  }

  #conflict(a: Claim, b: Claim): Refusal {
    const both = `${quote(a.text)} (${a.by}) and ${quote(b.text)} (${b.by})`;
    return () =>
      this.#refuse(400, 'conflicting_versions', `The request names two versions, ${both}. Name only one.`);
  }

  readonly #notAcceptable: Refusal = () => {
    const advice = `Ask for ${formatList(this.formats)}, as in ${this.#examples()}.`;
    return this.#refuse(406, 'not_acceptable', `Nothing in Accept can be served. ${advice}`);
  };

  #examples(): string {
    const newest = this.supported().at(-1) ?? this.api.versions.default;
    return formatList(listVersionExamples(this.api, newest)) || 'your account settings';
  }

  #refuse(status: number, code: string, problem: string): ApiError {
    const supportedVersions = this.supported().map(String);
    const advice = supportedVersions.length ? ` Supported: ${formatList(supportedVersions, 'and')}.` : '';
    return new ApiError(status, problem + advice, { code, supportedVersions });
  }
}

/** The `Accept` value that asks an API for a version. */
export function acceptFor({ options }: Api, version: ParsedVersion): string {
  return `application/${options.vendorString ? `vnd.${options.vendorString}+` : ''}json; version=${version.label}`;
}

/** One example for each of an API's strategies. */
export function listVersionExamples(api: Api, version: ParsedVersion): string[] {
  const { accept, header, query, subdomain } = api.versionFrom;
  return [
    accept && `Accept: ${acceptFor(api, version)}`,
    api.segment && `${api.segment.insertInPattern(api.segment.prefix, version)}/…`,
    header && `${header}: ${version.label}`,
    query && `?${query}=${version.label}`,
    subdomain && `the subdomain ${version.segment}`,
  ].filter((way) => typeof way === 'string');
}
