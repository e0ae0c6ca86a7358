import type { Middleware } from 'koa';
import type { OneOrMany } from '../json/values.js';
import type { VersionLike } from '../versions/version.js';
import type {
  AdoptOptions,
  ApiOptions,
  MountOptions,
  ResourceAction,
  ResourceOptions,
  RouteOptions,
  ScopeOptions,
  VersionOptions,
} from './options.js';
import type { Redirect, RedirectOptions, RedirectTarget } from './redirect.js';

/** Declares routes. It runs at once, and is given the DSL so that it can live in another file. */
export type Block = (dsl: Dsl) => void;

type Scoped<Options> = [block: Block] | [options: Options, block: Block];
type MaybeScoped<Options> = [block?: Block] | [options: Options, block?: Block];
type DeclareResource<Action> = (
  names: OneOrMany<string>,
  ...rest: MaybeScoped<ResourceOptions<Action>>
) => void;
type DeclareRoute = (path: OneOrMany<string>, options?: RouteOptions) => void;

/** The functions of a routes file. They are bound, so they can be destructured. */
export interface Dsl {
  /** A namespace with versions of its own. Routes written directly in its block are shared by all of them. */
  api: (...args: Scoped<ApiOptions>) => void;
  /** A version. It serves its own routes, then the older versions' routes that it does not redeclare. */
  version: (version: VersionLike, ...rest: MaybeScoped<VersionOptions>) => void;
  /** Declares a block and remembers it for `inherit`. */
  cache: (options: { as: string }, block: Block) => void;
  /** Declares a cached block again in this version, so that this version's controllers answer it. */
  inherit: (options: { from: OneOrMany<string> }) => void;
  /** Takes the block's routes out of this version and later ones. */
  removed: (...args: Scoped<{ status?: 404 | 410 }>) => void;

  /** The routes of a collection: index, create, new, edit, show, update and destroy. */
  resources: DeclareResource<ResourceAction>;
  /** The routes of a resource that has no id, such as a profile. */
  resource: DeclareResource<Exclude<ResourceAction, 'index'>>;
  /** Routes on one item of the resource around it. */
  member: (block: Block) => void;
  /** Routes on the whole collection around it. */
  collection: (block: Block) => void;
  /** Puts a name before the paths, the controllers and the route names inside. */
  namespace: (name: string, ...rest: Scoped<ScopeOptions>) => void;
  /** Gives options, a path or both to the routes inside. */
  scope: (...args: Scoped<ScopeOptions> | [path: string, ...Scoped<ScopeOptions>]) => void;
  /** Makes every resource inside shallow. */
  shallow: (block: Block) => void;
  /** Names a block of routes for `concerns`. */
  concern: (name: string, block: (dsl: Dsl, options: Readonly<Record<string, unknown>>) => void) => void;
  /** Declares the routes of concerns here, and passes them the options. */
  concerns: (names: OneOrMany<string>, options?: Readonly<Record<string, unknown>>) => void;

  /** The GET route of the scope's own path. */
  root: (...args: [to: `${string}#${string}`, options?: RouteOptions] | [options: RouteOptions]) => void;
  /** A route for the methods in `via`. */
  match: DeclareRoute;
  /** A GET route, which also answers HEAD. */
  get: DeclareRoute;
  /** A POST route. */
  post: DeclareRoute;
  /** A PUT route. */
  put: DeclareRoute;
  /** A PATCH route. */
  patch: DeclareRoute;
  /** A DELETE route. */
  delete: DeclareRoute;
  /** `delete`, under a name that can be destructured. */
  del: DeclareRoute;
  /** An OPTIONS route. */
  options: DeclareRoute;
  /** A HEAD route. */
  head: DeclareRoute;
  /** Hands every path under `at` to a middleware or a Koa app, with that prefix taken off. */
  mount: (app: Middleware | { middleware: readonly Middleware[] }, options: MountOptions) => void;
  /** Declares each route of an existing `@koa/router` or `koa-router` here, with the router's middleware. */
  adopt: (router: { stack: readonly unknown[]; routes(): unknown }, options?: AdoptOptions) => void;
  /** A value for `to` that redirects. */
  redirect: (target: RedirectTarget, options?: RedirectOptions) => Redirect;
}
