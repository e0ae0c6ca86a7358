import type { Context, Middleware } from 'koa';
import type { SourceLocation } from '../errors/source-location.js';
import type { Contract } from '../payloads/contract.js';
import type { OneOrMany } from '../json/values.js';
import type { Lifecycle } from '../versions/lifecycle.js';
import type { ParsedVersion } from '../versions/version.js';
import type { VersionRange } from '../versions/version-range.js';
import type { Adoption, RouterLayer } from '../koa-router/router.js';
import type { ApiOptions, HandlingOptions, VersionOptions } from './options.js';
import type { Redirect } from './redirect.js';

/** Routes that were written together: a version's own, one inherited block, an API's shared ones, or the rest. */
export interface Group {
  /** How many `inherit` calls brought them here. */
  readonly depth: number;
  /** The version in whose block they were written. */
  readonly origin?: ParsedVersion;
}

export interface ActionTarget {
  readonly kind: 'action';
  /** Inside an API this is relative to the version's module, unless `absolute`. */
  readonly controller: string;
  readonly absolute: boolean;
  readonly action: string;
  /** Nobody named the action: `resources` declared it. */
  readonly implied: boolean;
}

/** A route of an adopted router. */
export interface AdoptedTarget {
  readonly kind: 'adopted';
  readonly adoption: Adoption;
  readonly layer: RouterLayer;
  readonly handler: Middleware;
  /** What the router runs before the handler, for showing and comparing. */
  readonly guards: readonly Middleware[];
  /** The earlier routes that take all of this one's requests. */
  readonly fronts: readonly RouterLayer[];
}

export type Target =
  | ActionTarget
  | AdoptedTarget
  | { readonly kind: 'middleware'; readonly middleware: Middleware }
  | { readonly kind: 'mount'; readonly middleware: readonly Middleware[] }
  | { readonly kind: 'redirect'; readonly redirect: Redirect }
  | { readonly kind: 'removal'; readonly block: RemovedBlock; readonly mount: boolean };

export interface RemovedBlock {
  readonly status: 404 | 410;
  readonly source: SourceLocation;
  readonly group: Group;
}

/** What the scopes around a route add to it. */
export interface Surroundings {
  readonly constraints: Readonly<Record<string, OneOrMany<RegExp | string> | null>>;
  readonly tests: readonly ((ctx: Context) => boolean)[];
  /** Outermost first. */
  readonly handling: readonly HandlingOptions[];
  /** Where in `handling` the versions' own options go. */
  readonly versionsAt: number;
  readonly ranges: readonly VersionRange[];
  readonly lifecycle?: Lifecycle;
  readonly format?: boolean | string | RegExp | null;
}

export interface RouteDeclaration {
  /** In capitals. Empty means any. */
  readonly verbs: readonly string[];
  /** As Rails prints it. */
  readonly path: string;
  readonly name?: string;
  /** The name was given with `as`, so a clash is a mistake. */
  readonly named: boolean;
  readonly target: Target;
  readonly contract?: Contract;
  readonly around: Surroundings;
  readonly group: Group;
  readonly api?: ApiDeclaration;
  readonly version?: ParsedVersion;
  readonly source: SourceLocation;
}

/** Routes in written order. A nested list is a place that is filled once the whole file has run. */
export type Declared = (RouteDeclaration | Declared)[];

export interface VersionDeclaration {
  readonly version: ParsedVersion;
  readonly options: VersionOptions;
  readonly lifecycle?: Lifecycle;
  readonly routes: Declared;
  readonly removals: RemovedBlock[];
  readonly source: SourceLocation;
}

export interface ApiDeclaration {
  /** Its path, or an empty string. */
  readonly prefix: string;
  readonly module: string;
  readonly options: ApiOptions;
  readonly versions: VersionDeclaration[];
  /** The places in the file where its versions stand. */
  readonly slots: Declared[];
  readonly source: SourceLocation;
}

export interface Declarations {
  readonly routes: readonly RouteDeclaration[];
  /** The APIs and the unversioned routes, in the order in which they are tried. */
  readonly order: readonly (ApiDeclaration | RouteDeclaration)[];
}
