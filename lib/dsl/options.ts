import type { Context, Middleware } from 'koa';
import type { Change } from '../payloads/changes/change.js';
import type { Contract } from '../payloads/contract.js';
import type { Presenter } from '../payloads/presenters/presenter-types.js';
import type { OneOrMany } from '../json/values.js';
import type { LifecycleOptions } from '../versions/lifecycle.js';
import type { VersionLike } from '../versions/version.js';
import type { VersionRange } from '../versions/version-range.js';
import type { Redirect } from './redirect.js';

/** The actions that `resources` declares. */
export type ResourceAction = 'index' | 'create' | 'new' | 'edit' | 'show' | 'update' | 'destroy';

/** An HTTP method. Any other that Node knows can be given in capitals. */
export type Verb =
  'get' | 'post' | 'put' | 'patch' | 'delete' | 'options' | 'head' | 'all' | Uppercase<string>;

/** `false` leaves the request stream alone. An object is passed to `koa-body`. */
export type BodyOptions = boolean | KoaBodyOptions;

// Written out here because koa-body's own declarations do not compile without `skipLibCheck`.
/** The options of `koa-body`. */
export interface KoaBodyOptions
  extends
    Partial<
      Record<
        | 'json'
        | 'jsonStrict'
        | 'urlencoded'
        | 'text'
        | 'multipart'
        | 'includeUnparsed'
        | 'patchNode'
        | 'patchKoa',
        boolean
      >
    >,
    Partial<Record<'jsonLimit' | 'formLimit' | 'textLimit', string | number>>,
    Partial<
      Record<'jsonTypes' | 'urlencodedTypes' | 'textTypes' | 'multipartTypes' | 'parsedMethods', string[]>
    > {
  encoding?: string;
  queryString?: object;
  formidable?: object;
  onError?: (error: Error, ctx: Context) => void;
}

/** Patterns for parameters and for `subdomain`, `host` and `protocol`, or a test of the request. */
export type Constraints =
  Readonly<Record<string, OneOrMany<RegExp | string> | null>> | ((ctx: Context) => boolean);

/** What a version, a scope or a route adds to each of its requests. */
export interface HandlingOptions {
  /** Runs for these routes alone, outermost first, before the body is parsed. */
  middleware?: OneOrMany<Middleware>;
  /** Middleware from an outer scope or an older version that should not run here. */
  skipMiddleware?: OneOrMany<Middleware>;
  /** Values for `ctx.params` that the path does not give. */
  defaults?: Readonly<Record<string, unknown>>;
  /** How request bodies are parsed. */
  body?: BodyOptions;
}

/** The options that scopes, resources and routes have in common. */
export interface CommonOptions extends HandlingOptions, VersionRange, LifecycleOptions {
  /** The route's name, or a prefix for the names inside. `null` gives a route none. */
  as?: string | null;
  /** The path, when it differs from the name. */
  path?: string | null;
  /** The controller, relative to the module around it unless it starts with a slash. */
  controller?: string | null;
  /** `false` for no ending, `true` to require one, a string as the default, a RegExp as a constraint. */
  format?: boolean | string | RegExp | null;
  /** What a request must satisfy to match. */
  constraints?: Constraints;
}

/** What answers a route, and for which methods. */
interface TargetOptions {
  /** `'users#show'`, a Koa middleware or a `redirect`. */
  to?: `${string}#${string}` | Middleware | Redirect | null;
  /** The action, when `to` does not name it. */
  action?: string | null;
  /** The methods of a `match`. */
  via?: OneOrMany<Verb>;
}

/** Options of `get`, `post`, `match`, `root` and the other single routes. */
export interface RouteOptions extends CommonOptions, TargetOptions {
  /** Where the route goes inside `resources`. */
  on?: 'member' | 'collection' | 'new';
  /** What it takes and gives. A middleware finds its input in `ctx.state.input`. It goes over an action's own contract. */
  contract?: Contract;
}

/** Options of `scope` and `namespace`. */
export interface ScopeOptions<Action = ResourceAction> extends CommonOptions, TargetOptions {
  /** The folder of the controllers inside. */
  module?: string | null;
  /** The only resource actions to declare. */
  only?: OneOrMany<Action>;
  /** Resource actions to leave out. */
  except?: OneOrMany<Action>;
  /** Other words for path segments, such as `{ new: 'neu' }`. */
  pathNames?: Readonly<Record<string, string>>;
  /** Nests only the routes that have no id of their own. */
  shallow?: boolean;
  /** The path before shallow routes. */
  shallowPath?: string | null;
  /** The prefix of shallow routes' names. */
  shallowPrefix?: string | null;
}

/** Options of `resources` and `resource`. */
export interface ResourceOptions<Action = ResourceAction> extends ScopeOptions<Action> {
  /** The name of the id parameter. */
  param?: string;
  /** Concerns to declare inside the resource. */
  concerns?: OneOrMany<string>;
}

/** Options of `mount`. */
export interface MountOptions extends Omit<CommonOptions, 'path' | 'controller' | 'format'> {
  /** The path under which the app answers. */
  at: string;
  /** The methods that reach it. Defaults to all. */
  via?: OneOrMany<Verb>;
}

/** Options of `adopt`. */
export interface AdoptOptions {
  /** What to take off the front of the router's paths, such as the `/api` that the API adds again. */
  strip?: string;
  /** Contracts by method and the router's own path, as in `'GET /api/posts/:slug'`. */
  contracts?: Readonly<Record<string, Contract>>;
  /**
   * Says that the routes are meant to get URLs that the router does not have, as `/api/v1/users` for `/api/users`.
   * Without it `ready()` warns, because the app's middleware may test for the old paths.
   * @default false
   */
  newUrls?: boolean;
}

/** The places in a request that can name a version. */
export interface VersionFrom {
  /** `Accept: application/vnd.acme+json; version=2` */
  accept?: boolean;
  /** `/api/v2/users`, or a template such as `'version-:version'`. */
  path?: boolean | string;
  /** The name of a request header. */
  header?: string;
  /** The name of a query parameter. */
  query?: string;
  /** `v2.api.example.com` */
  subdomain?: boolean;
}

type Pin = VersionLike | null | undefined;

/** How an API works out a request's version. */
export interface NegotiationOptions {
  /** The `acme` of `application/vnd.acme+json`. Without it any vendor type counts. */
  vendorString?: string;
  /** Defaults to the oldest. */
  defaultVersion?: VersionLike;
  /** More names for versions, beside `current` and `latest`. */
  aliases?: Readonly<Record<string, VersionLike>>;
  /** Defaults to `{ accept: true }`. */
  versionFrom?: VersionFrom;
  /** Asked when the request names no version. Call `ctx.vary` for the headers that it reads. */
  pinnedVersion?: (ctx: Context) => Pin | PromiseLike<Pin>;
  /** What happens when nothing names a version. Defaults to `'default'`. */
  missingVersion?: 'default' | 'redirect' | 'reject';
  /** What happens when the version is not declared. Defaults to `'reject'`. */
  unknownVersion?: 'reject' | 'default' | 'nearest' | 'redirect';
  /** 301 (and 308 beyond GET and HEAD) or 302 (and 307). */
  redirectStatus?: 301 | 302;
}

/** An event that an API sends to its subscribers. */
export interface WebhookOptions extends VersionRange {
  /** Presents the event's row. */
  payload: Presenter;
  /** The view of that presenter. */
  view?: string;
  /** One line for OpenAPI. */
  summary?: string;
}

/** Options of `api`. */
export interface ApiOptions extends ScopeOptions, NegotiationOptions {
  /** The API's path, module and name prefix. Defaults to `'api'`; `''` means none. */
  namespace?: string;
  /** The events that it sends, by name. See `routes.webhook`. */
  webhooks?: Readonly<Record<string, WebhookOptions>>;
  /** Lists the plain versions on every answer, in `Api-Supported-Versions` and `Api-Deprecated-Versions`. */
  reportVersions?: boolean;
  /** `false` stops versions from serving the routes of older ones. */
  cascade?: boolean;
}

/** Options of `version`. */
export interface VersionOptions extends HandlingOptions, LifecycleOptions {
  /** The folder of its controllers, in place of `v2`. */
  module?: string;
  /** What this version changed across payloads. Older clients have these undone. */
  changes?: OneOrMany<Change>;
  /** Overrides the API's `cascade` for this version. */
  cascade?: boolean;
}
