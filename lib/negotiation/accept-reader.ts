import mime from 'mime-types';
import type { ParsedVersion } from '../versions/version.js';
import type { VersionSet } from '../versions/version-set.js';
import { toClaim, type Claim } from './claim.js';
import { MAX_ENTRIES, parseMediaRanges, type MediaRange } from './media-ranges.js';

/** One thing that a client will take. */
export interface Offer {
  readonly claim?: Claim;
  /** One of the app's formats, when the type implies one. */
  readonly format?: string;
  /** The `Content-Type` for a JSON body, when the type is our `+json` vendor type. */
  readonly contentType?: string;
}

/** What an `Accept` or `Content-Type` header means to one API. */
export interface Reading {
  /** The entries that name a declared version, best first, or else the best that names any. */
  readonly versioned: readonly Offer[];
  /** The best entry that names no version. */
  readonly plain: Offer;
  /** The versions refused with `q=0`. */
  readonly excluded: readonly ParsedVersion[];
  /** Its versions stand on types that are none of the API's formats, such as `text/event-stream`. */
  readonly isOnOtherType: boolean;
  readonly acceptable: boolean;
  /** It has more entries than were read, and one of the rest may name a version. */
  readonly tooLong: boolean;
}

interface Entry extends Offer {
  readonly q: number;
  /** We cannot produce it: another vendor's versioned type, or ours in a format that the app lacks. */
  readonly impossible: boolean;
}

/** Types whose own specification defines a version parameter, so that it is not the API's. */
const SELF_VERSIONED = ['application/signed-exchange', 'application/openmetrics-text', 'text/vcard'];
/** Prometheus asks for its text format as `text/plain` with one of these. */
const PROMETHEUS_VERSIONS = ['0.0.4', '1.0.0'];

const CACHED_HEADERS = 500;
const CACHED_LENGTH = 512;

/** Reads media type headers for one API, and remembers the few that its clients repeat. */
export class AcceptReader {
  readonly #cache = new Map<string, Reading>();
  readonly #vendor: string | undefined;

  constructor(
    readonly by: 'accept' | 'content-type',
    readonly versions: VersionSet,
    readonly formats: readonly string[],
    vendorString: string | undefined,
  ) {
    this.#vendor = vendorString?.toLowerCase();
  }

  read(header: string): Reading {
    const known = this.#cache.get(header);
    if (known) return known;
    const reading = this.#read(header);
    if (this.#cache.size >= CACHED_HEADERS) this.#cache.clear();
    if (header.length <= CACHED_LENGTH) this.#cache.set(header, reading);
    return reading;
  }

  #read(header: string): Reading {
    const ranges = parseMediaRanges(header);
    let entries = ranges.map((range) => this.#toEntry(range, false));
    const isOnOtherType = !entries.some(({ q, claim }) => claim && q > 0);
    if (isOnOtherType) entries = ranges.map((range) => this.#toEntry(range, this.#namesVersion(range)));
    const wanted = entries.filter(({ q }) => q > 0).sort((a, b) => b.q - a.q);
    const possible = wanted.filter(({ impossible }) => !impossible);
    // A version asked for in a format that we lack still says which version the client was written for.
    const naming = (possible.some(({ claim }) => claim) ? possible : wanted).filter(({ claim }) => claim);
    const declared = naming.filter(({ claim }) => claim?.version);
    const plain: Offer =
      possible.find(({ claim, format, contentType }) => !claim && (format ?? contentType)) ?? {};
    const complete = (offer: Offer): Offer => (offer.format ? offer : { ...plain, claim: offer.claim });
    return {
      versioned: (declared.length ? declared : naming.slice(0, 1)).map(complete),
      plain,
      excluded: entries.flatMap(({ q, claim }) => (q === 0 && claim?.version ? claim.version : [])),
      isOnOtherType,
      acceptable: wanted.length === 0 || possible.length > 0,
      tooLong: entries.length > MAX_ENTRIES,
    };
  }

  /** Whether the parameter of a type that is none of the API's formats is meant for the API. */
  #namesVersion({ type, version, isAbbreviated }: MediaRange): boolean {
    if (version === undefined || SELF_VERSIONED.includes(type)) return false;
    if (type === 'text/plain' && PROMETHEUS_VERSIONS.includes(version)) return false;
    const isDeclared = this.versions.read(version) !== undefined;
    // A body's format may have versions of its own, as in `application/xml; version=1.1`.
    if (this.by === 'content-type') return isDeclared;
    return isDeclared || !isAbbreviated || /^v?\d/i.test(version);
  }

  #toEntry({ type, q, version }: MediaRange, countsOnAnyType: boolean): Entry {
    const claimOf = (text: string | undefined): Claim | undefined =>
      text ? toClaim(this.by, text, this.versions) : undefined;
    const [, name, suffix] = /^application\/vnd\.([^+]+)(?:\+(.*))?$/.exec(type) ?? [];
    const listed = this.#formatOf(type);
    if (name === undefined || listed) {
      const counts =
        listed !== undefined || ['', 'application/problem+json'].includes(type) || type.endsWith('/*');
      // A client that takes anything gets the app's first format, whatever it lists after that.
      const format = type === '*/*' ? this.formats[0] : listed;
      return {
        q,
        format,
        claim: counts || countsOnAnyType ? claimOf(version) : undefined,
        impossible: false,
      };
    }

    const { vendor, label } = this.#splitName(name);
    if (this.#vendor !== undefined && vendor !== this.#vendor)
      return { q, impossible: (version ?? label) !== undefined };
    const format = this.formats.find((each) => each === suffix);
    const contentType = format === 'json' ? `${type}; charset=utf-8` : undefined;
    const impossible = suffix !== undefined && !format;
    return { q, format, contentType, claim: claimOf(version ?? label), impossible };
  }

  #formatOf(type: string): string | undefined {
    const extensions =
      type === 'text/json' ? ['json'] : Object.hasOwn(mime.extensions, type) ? mime.extensions[type] : [];
    return this.formats.find((format) => extensions?.includes(format));
  }

  /** `acme.v2` is the vendor `acme` and the version `v2`. */
  #splitName(name: string): { vendor: string; label?: string } {
    const from = this.#vendor !== undefined && name.startsWith(this.#vendor) ? this.#vendor.length : 1;
    for (let at = from, tries = 0; at < name.length && tries < 8; at++) {
      if (name[at] !== '.' && name[at] !== '-') continue;
      const label = name.slice(at + 1);
      // A flavour that is not declared is still meant as a version, and must not be served the default.
      if (/^v\d/.test(label) || this.versions.isLabel(label)) return { vendor: name.slice(0, at), label };
      tries++;
    }
    return { vendor: name };
  }
}
