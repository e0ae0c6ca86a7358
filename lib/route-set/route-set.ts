import type { Router } from '@koa/router';
import type { Middleware } from 'koa';
import type { LinkName, LinkOptions, LinkParams, LinkSettings } from '../controllers/link-types.js';
import type { RequestDescription } from '../matching/stand-in-context.js';
import type { PathParams } from '../paths/build-path.js';
import type { PresentOptions } from '../payloads/presenters/presenter-types.js';
import type { RouteRow } from '../table/rows.js';
import type { Version, VersionLike } from '../versions/version.js';
import type { PathOptions } from './links.js';

declare module 'koa' {
  interface BaseRequest {
    /** The parsed body. */
    body?: unknown;
    /** The text of a JSON, form or text body, before it was parsed. */
    rawBody?: string;
  }

  interface DefaultState {
    /** The request's version. It is set once a versioned route has matched. */
    apiVersion: Version;
    /** The format to answer in, such as `'json'`. It is set once a route has matched. */
    format: string;
  }
}

/** Selects what one version serves. */
export interface TableOptions {
  /** A version or an alias. */
  version?: VersionLike;
  /** An API's namespace, when several have that version. */
  api?: string;
}

/** The route that a request would reach. */
export interface Recognition {
  readonly route: RouteRow;
  /** Absent for an unversioned route. */
  readonly version: Version | undefined;
  readonly params: Record<string, unknown>;
}

/** What `draw` returns. */
export interface RouteSet {
  /** The Koa middleware. Requests wait for the controllers, and a failure to load them is an unhandled rejection. */
  middleware(): Middleware;
  /** Resolves once every controller is loaded and checked. */
  ready(): Promise<void>;
  /** The declared routes in order, or with a version, what that version serves in matching order. */
  table(options?: TableOptions): RouteRow[];
  /** The declared versions, oldest first, of one API or of them all. */
  versions(options?: Pick<TableOptions, 'api'>): Version[];
  /** The `@koa/router` routers whose layers run: one for each version of each API, then one for the rest. */
  routers(): Router[];
  /** The path of a named route. Parameters that it has no place for become the query, in that version's names. */
  pathFor<
    Name extends string,
    Given extends PathParams | undefined = undefined,
    const In extends LinkOptions['version'] = undefined,
  >(
    name: LinkName<Name, Given, In>,
    params?: LinkParams<Name, Given>,
    options?: LinkSettings<PathOptions, In>,
  ): string;
  /** The same as `pathFor`, with the protocol and host of `ctx` or `origin`. */
  urlFor<
    Name extends string,
    Given extends PathParams | undefined = undefined,
    const In extends LinkOptions['version'] = undefined,
  >(
    name: LinkName<Name, Given, In>,
    params?: LinkParams<Name, Given>,
    options?: LinkSettings<PathOptions, In>,
  ): string;
  /** An event's payload in a subscriber's version or alias, or `undefined` when that version lacks the event. */
  webhook(
    name: string,
    row: object,
    version: VersionLike,
    options?: PresentOptions & { api?: string },
  ): unknown;
  /** The route that a request would reach, if any. It is a promise only when `pinnedVersion` returns one. */
  recognize(request: RequestDescription): Recognition | undefined | Promise<Recognition | undefined>;
}
