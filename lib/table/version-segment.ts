import { parseVersion, type ParsedVersion } from '../versions/version.js';
import type { VersionSet } from '../versions/version-set.js';
import type { Route } from './route.js';

/** A path with its version segment taken out. */
export interface Split {
  /** What the segment says. */
  readonly text: string;
  /** The version, when it is a declared one. */
  readonly version: ParsedVersion | undefined;
  readonly rest: string;
}

/** The part of a path, straight after the API's own, that names the version. */
export class VersionSegment {
  readonly #depth: number;
  readonly #before: string;
  readonly #after: string;
  readonly #templated: boolean;
  readonly #usual: ReadonlyMap<string, ParsedVersion>;

  constructor(
    readonly prefix: string,
    template: string | true,
    readonly versions: VersionSet,
  ) {
    if (/[(*]/.test(prefix)) {
      throw new TypeError(
        `The version has no fixed place after ${prefix}. Move the optional part or the glob inside the API.`,
      );
    }
    const [before = '', after = ''] = template === true ? [] : template.replace(/^\//, '').split(':version');
    this.#depth = prefix.split('/').length - 1;
    this.#before = `/${before}`;
    this.#after = after;
    this.#templated = before + after !== '';
    this.#usual = new Map(versions.all.map((version) => [this.#textOf(version), version]));
  }

  /** Gives nothing when the path names no version. */
  split(path: string): Split | undefined {
    const at = this.#offsetIn(path);
    if (!path.startsWith(this.#before, at)) return undefined;
    const start = at + this.#before.length;
    const end = segmentEnd(path, start);
    if (this.#after && !path.endsWith(this.#after, end)) return undefined;
    const text = path.slice(start, end - this.#after.length);
    let version = this.#usual.get(text);
    if (!version) {
      const parsed = parseVersion(text);
      // Inside a template nothing else can be meant, so a bare number counts.
      if (!this.versions.isLabel(text) && !(this.#templated && parsed?.plain)) return undefined;
      version = this.versions.find(parsed);
    }
    return { text, version, rest: path.slice(0, at) + path.slice(end) || '/' };
  }

  /** Takes out whatever stands in the version's place. */
  guess(path: string): Split | undefined {
    const at = this.#offsetIn(path);
    const end = segmentEnd(path, at + 1);
    if (end <= at + 1) return undefined;
    return {
      text: path.slice(at + 1, end),
      version: undefined,
      rest: path.slice(0, at) + path.slice(end) || '/',
    };
  }

  insert(path: string, version: ParsedVersion): string {
    const at = this.#offsetIn(path);
    return path.slice(0, at) + this.#write(this.#textOf(version)) + (path === '/' ? '' : path.slice(at));
  }

  /** The same for a path in Rails' syntax. With no version it shows a parameter. */
  insertInPattern(path: string, version: ParsedVersion | undefined): string {
    const rest = path
      .slice(this.prefix.length)
      .replace(/^\/(\(+)(?!\.)/, '$1/')
      .replace(/^\/$/, '');
    return this.prefix + this.#write(version ? this.#textOf(version) : ':version') + rest;
  }

  checkRoute({ path, pattern }: Route): void {
    if (!path.startsWith(this.prefix)) {
      throw new TypeError(
        `${path} is outside ${this.prefix}, so it has no place for the version. Change its shallowPath.`,
      );
    }
    for (const sample of pattern.samples) {
      const hidden = this.split(sample);
      if (hidden)
        throw new TypeError(
          `${path} can never match, because "${hidden.text}" there is read as a version. Rename that segment.`,
        );
    }
  }

  #textOf(version: ParsedVersion): string {
    return this.#templated ? version.label : version.segment;
  }

  #write(text: string): string {
    return this.#before + text + this.#after;
  }

  #offsetIn(path: string): number {
    let at = 0;
    for (let i = 0; i < this.#depth; i++) at = segmentEnd(path, at + 1);
    return at;
  }
}

function segmentEnd(path: string, start: number): number {
  const slash = path.indexOf('/', start);
  return slash < 0 ? path.length : slash;
}
