// This is where a request's version is chosen: see `Negotiator.chooseVersion`, which matching/api-section.ts calls.
import type { Context } from 'koa';
import { ApiError } from '../errors/api-error.js';
import { formatList } from '../errors/wording.js';
import type { Api } from '../table/api.js';
import { formatDay, isBrownedOut, isRetired } from '../versions/lifecycle.js';
import type { ParsedVersion, VersionLike } from '../versions/version.js';
import { AcceptReader, type Offer, type ParsedHeader } from './accept-reader.js';
import { claimsAgree, quote, toClaim, type Claim, type Strategy } from './claim.js';
import { MAX_ENTRIES } from './media-ranges.js';
import { createClaimReaders, type ClaimReader } from './strategies.js';

/** The version that a request gets. */
export interface VersionChoice {
  readonly version: ParsedVersion;
  /** The part of the request that named a version, if any did. It may have named one that is not declared. */
  readonly claim: Claim | undefined;
  /** The format and content type that `Accept` asked for. */
  readonly offer: Offer;
  /** The client should be redirected to this version's URL. */
  readonly redirect: boolean;
}

/** Builds the error for a request that gets no version. It is lazy because most such requests are for another router. */
export type LazyRefusal = () => ApiError;

const UNKNOWN_VERSION_STATUS: Record<Strategy, number> = {
  accept: 406,
  'content-type': 406,
  path: 404,
  subdomain: 404,
  header: 400,
  query: 400,
  pin: 400,
};
const NO_OFFER: Offer = {};

const tooManyEntries: LazyRefusal = () =>
  new ApiError(431, `Accept has more than ${MAX_ENTRIES} entries. List fewer types.`, {
    code: 'too_many_entries',
  });

/** Chooses which of an API's versions a request gets. */
export class Negotiator {
  readonly #acceptReader: AcceptReader;
  readonly #contentTypeReader: AcceptReader;
  readonly #claimReaders: readonly ClaimReader[];
  readonly #isVersionedByAccept: boolean;
  readonly #readsAccept: boolean;
  readonly #vary: string;

  constructor(
    readonly api: Api,
    readonly formats: readonly string[],
    readonly now: () => Date,
  ) {
    const { versions, versionFrom, options } = api;
    this.#acceptReader = new AcceptReader('accept', versions, formats, options.vendorString);
    this.#contentTypeReader = new AcceptReader('content-type', versions, formats, options.vendorString);
    this.#claimReaders = createClaimReaders(versionFrom, versions);
    this.#isVersionedByAccept = Boolean(versionFrom.accept);
    this.#readsAccept = this.#isVersionedByAccept || formats.length > 1;
    this.#vary = [this.#readsAccept && 'Accept', versionFrom.header].filter(Boolean).join(', ');
  }

  /** The request headers that the choice depends on. */
  getVaryHeader(ctx: Context): string {
    return this.#isVersionedByAccept && ctx.req.headers['content-type'] !== undefined
      ? `${this.#vary}, Content-Type`
      : this.#vary;
  }

  /**
   * Chooses a request's version:
   *
   * 1. The version that the request names, by any of the API's strategies. If it names two, it is refused.
   * 2. Otherwise the one from `pinnedVersion`.
   * 3. Otherwise `missingVersion` decides. For a version that is not declared, `unknownVersion` does.
   *
   * @param pathClaim The version segment of the path, if it has one.
   * @param pin What `pinnedVersion` returned, or null if that was nothing. Leave it out on the first call.
   * @returns Undefined if `pin` is needed. The caller then calls `pinnedVersion`, and this method again.
   */
  chooseVersion(
    ctx: Context,
    pathClaim: Claim | undefined,
    pin?: VersionLike | null,
  ): VersionChoice | LazyRefusal | undefined {
    const { accept } = ctx.req.headers;
    const parsedAccept = this.#readsAccept && accept ? this.#acceptReader.read(accept) : undefined;
    const offer = parsedAccept ? this.#pickOffer(parsedAccept) : NO_OFFER;
    // In an API that is not versioned by Accept, the header only picks a format and never causes a refusal.
    const requirements = this.#isVersionedByAccept ? parsedAccept : undefined;
    if (requirements?.tooLong) return tooManyEntries;
    if (requirements && !requirements.acceptable) return this.#notAcceptable;

    let claim = this.#findAgreedClaim(ctx, pathClaim, requirements && offer.claim);
    if (typeof claim === 'function') return claim;
    if (!claim && this.api.options.pinnedVersion) {
      if (pin === undefined) return undefined;
      if (pin !== null && pin !== '') claim = toClaim('pin', String(pin), this.api.versions);
    }
    if (claim?.version) return { version: claim.version, claim, offer, redirect: false };

    const fallback = claim ? this.#chooseForUnknown(claim, offer) : this.#chooseForMissing(offer);
    if (typeof fallback === 'function') return fallback;
    return requirements?.excluded.includes(fallback.version) ? this.#notAcceptable : fallback;
  }

  isRetired(version: ParsedVersion): boolean {
    return isRetired(this.api.getVersionDeclaration(version).lifecycle, this.now);
  }

  /** The versions that clients are told about, oldest first. */
  listSupported(): ParsedVersion[] {
    return this.api.versions.plain.filter((version) => !this.isRetired(version));
  }

  buildUnsupportedError({ by, text }: Claim): ApiError {
    return this.#buildError(
      UNKNOWN_VERSION_STATUS[by],
      'unsupported_version',
      `There is no version ${quote(text)}.`,
    );
  }

  buildRetiredError(version: ParsedVersion): ApiError {
    const sunset = this.api.getVersionDeclaration(version).lifecycle?.sunset;
    const when = sunset ? ` on ${formatDay(sunset)}` : '';
    return this.#buildError(410, 'version_retired', `Version ${version.label} was retired${when}.`);
  }

  /** The client's preferred offer, skipping retired and browned-out versions if it accepts another. */
  #pickOffer({ versioned, plain }: ParsedHeader): Offer {
    const first = versioned[0] ?? plain;
    if (versioned.length < 2) return first;
    let brownedOut: Offer | undefined;
    for (const offer of versioned) {
      const version = offer.claim?.version;
      if (!version || this.isRetired(version)) continue;
      if (!isBrownedOut(this.api.getVersionDeclaration(version).lifecycle, this.now)) return offer;
      brownedOut ??= offer;
    }
    return brownedOut ?? first;
  }

  /** What the parts of a request say the version is, or a refusal if two of them differ. */
  #findAgreedClaim(ctx: Context, pathClaim?: Claim, acceptClaim?: Claim): Claim | LazyRefusal | undefined {
    const contentType = this.#isVersionedByAccept && ctx.req.headers['content-type'];
    const body = contentType ? this.#contentTypeReader.read(contentType) : undefined;
    const bodyClaim = body?.isOnOtherType ? undefined : body?.versioned[0]?.claim;
    if (acceptClaim && bodyClaim && !claimsAgree(acceptClaim, bodyClaim))
      return this.#refuseConflict(acceptClaim, bodyClaim);
    const mediaTypeClaim = acceptClaim ?? bodyClaim;
    if (pathClaim && mediaTypeClaim && !claimsAgree(pathClaim, mediaTypeClaim))
      return this.#refuseConflict(pathClaim, mediaTypeClaim);

    let claim = mediaTypeClaim ?? pathClaim;
    for (const read of this.#claimReaders) {
      for (const other of read(ctx)) {
        if (claim && !claimsAgree(claim, other)) return this.#refuseConflict(claim, other);
        claim = other;
      }
    }
    // A version on a Content-Type that is none of the API's formats may be that type's own, so it is only a last resort.
    return claim ?? body?.versioned[0]?.claim;
  }

  #chooseForMissing(offer: Offer): VersionChoice | LazyRefusal {
    const policy = this.api.options.missingVersion;
    if (policy === 'reject')
      return () =>
        this.#buildError(400, 'version_required', `Name a version, as in ${this.#formatExamples()}.`);
    return { version: this.api.versions.default, claim: undefined, offer, redirect: policy === 'redirect' };
  }

  #chooseForUnknown(claim: Claim, offer: Offer): VersionChoice | LazyRefusal {
    const { versions, options } = this.api;
    const redirect = options.unknownVersion === 'redirect' && claim.by === 'path';
    const nearest = options.unknownVersion === 'nearest' ? versions.findNearest(claim.text) : undefined;
    const version = redirect || options.unknownVersion === 'default' ? versions.default : nearest;
    return version ? { version, claim, offer, redirect } : () => this.buildUnsupportedError(claim);
  }

  #refuseConflict(a: Claim, b: Claim): LazyRefusal {
    const both = `${quote(a.text)} (${a.by}) and ${quote(b.text)} (${b.by})`;
    return () =>
      this.#buildError(
        400,
        'conflicting_versions',
        `The request names two versions, ${both}. Name only one.`,
      );
  }

  readonly #notAcceptable: LazyRefusal = () => {
    const advice = `Ask for ${formatList(this.formats)}, as in ${this.#formatExamples()}.`;
    return this.#buildError(406, 'not_acceptable', `Nothing in Accept can be served. ${advice}`);
  };

  #formatExamples(): string {
    const newest = this.listSupported().at(-1) ?? this.api.versions.default;
    return formatList(listVersionExamples(this.api, newest)) || 'your account settings';
  }

  #buildError(status: number, code: string, problem: string): ApiError {
    const supportedVersions = this.listSupported().map(String);
    const advice = supportedVersions.length ? ` Supported: ${formatList(supportedVersions, 'and')}.` : '';
    return new ApiError(status, problem + advice, { code, supportedVersions });
  }
}

/** The `Accept` value that asks an API for a version. */
export function formatAcceptHeader({ options }: Api, version: ParsedVersion): string {
  return `application/${options.vendorString ? `vnd.${options.vendorString}+` : ''}json; version=${version.label}`;
}

/** One example for each of an API's strategies. */
export function listVersionExamples(api: Api, version: ParsedVersion): string[] {
  const { accept, header, query, subdomain } = api.versionFrom;
  return [
    accept && `Accept: ${formatAcceptHeader(api, version)}`,
    api.segment && `${api.segment.insertInPattern(api.segment.prefix, version)}/…`,
    header && `${header}: ${version.label}`,
    query && `?${query}=${version.label}`,
    subdomain && `the subdomain ${version.segment}`,
  ].filter((example) => typeof example === 'string');
}
