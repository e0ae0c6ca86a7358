import type { Middleware } from 'koa';
import type { ApiDeclaration, VersionDeclaration } from '../dsl/declarations.js';
import type { ApiOptions, VersionFrom, VersionOptions, WebhookOptions } from '../dsl/options.js';
import { toArray } from '../json/values.js';
import type { ParsedVersion } from '../versions/version.js';
import { inRange } from '../versions/version-range.js';
import { VersionSet } from '../versions/version-set.js';
import type { Route } from './route.js';
import { VersionSegment } from './version-segment.js';

/** One API: its versions, its routes, and where a request names its version. */
export class Api {
  /** Its namespace, which is unique among the APIs. */
  readonly name: string;
  readonly options: ApiOptions;
  readonly versionFrom: VersionFrom;
  readonly versions: VersionSet;
  /** Present if the version can be named in the path. */
  readonly segment: VersionSegment | undefined;
  /** Whether any of its routes is an adopted router's. */
  readonly adopts: boolean;
  readonly #declarations: ReadonlyMap<ParsedVersion, VersionDeclaration>;
  readonly #routes = new Map<ParsedVersion | undefined, Route[]>();

  constructor(
    readonly declaration: ApiDeclaration,
    readonly routes: readonly Route[],
  ) {
    const { options, versions, prefix, module } = declaration;
    this.name = options.namespace ?? module;
    this.options = options;
    this.adopts = routes.some(({ target }) => target.kind === 'adopted');
    this.versionFrom = options.versionFrom ?? { accept: true };
    this.#declarations = new Map(versions.map((each) => [each.version, each]));
    this.versions = new VersionSet(
      [...this.#declarations.keys()],
      options.defaultVersion,
      options.aliases ?? undefined,
    );
    const { path } = this.versionFrom;
    this.segment = path ? new VersionSegment(prefix, path, this.versions) : undefined;
    for (const version of [undefined, ...this.versions.all]) this.#routes.set(version, []);
    for (const route of routes) this.#routes.get(route.version)?.push(route);
    this.#check();
  }

  getVersionDeclaration(version: ParsedVersion): VersionDeclaration {
    return this.#declarations.get(version)!;
  }

  /** The options of a version and of those that it builds on, oldest first. */
  listOptionsUpTo(version: ParsedVersion): VersionOptions[] {
    return this.versions
      .lineage(version)
      .map((each) => this.getVersionDeclaration(each).options)
      .reverse();
  }

  /** The middleware that a route, its scopes or the versions up to this one say to skip. */
  listSkippedMiddleware({ scoped }: Route, version: ParsedVersion): Middleware[] {
    return [...this.listOptionsUpTo(version), ...scoped.handling].flatMap(({ skipMiddleware }) =>
      toArray(skipMiddleware),
    );
  }

  /** The routes that a version declared or inherited. With no version, the routes that all versions share. */
  listRoutes(version?: ParsedVersion): readonly Route[] {
    return this.#routes.get(version) ?? [];
  }

  /** The events that a version's subscribers receive. */
  listWebhooks(version: ParsedVersion): [name: string, webhook: WebhookOptions][] {
    return Object.entries(this.options.webhooks ?? {}).filter(([, webhook]) => inRange(version, webhook));
  }

  /** The folder of a version's controllers. With no version, the API's own folder. */
  getModulePath(version?: ParsedVersion): string {
    const own = version && (this.getVersionDeclaration(version).options.module ?? version.module);
    return [this.declaration.module, own].filter(Boolean).join('/');
  }

  /** A route's path as clients write it. It includes the version if the path is the only way to name one. */
  formatPath(path: string, version: ParsedVersion | undefined): string {
    const { accept, header, query, subdomain } = this.versionFrom;
    if (!this.segment || accept || header || query || subdomain) return path;
    return this.segment.insertInPattern(path, version);
  }

  #check(): void {
    for (const policy of ['missingVersion', 'unknownVersion'] as const) {
      if (this.options[policy] === 'redirect' && !this.segment) {
        throw new TypeError(
          `${policy}: 'redirect' has no URL to redirect to. Add versionFrom: { path: true }.`,
        );
      }
    }
    const { segment } = this;
    if (segment) for (const route of this.routes) route.source.blame(() => segment.checkRoute(route));
  }
}
