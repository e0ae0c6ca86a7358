import type { Context } from 'koa';
import type { ApiError } from '../errors/api-error.js';
import type { Choice, Negotiator } from '../negotiation/negotiator.js';
import type { Api } from '../table/api.js';
import type { ParsedVersion } from '../versions/version.js';

import type { Endpoint, RouteMatch } from './route-finder.js';

/** What was decided about a request to an API, whatever the answer. */
export interface Negotiated {
  readonly section: {
    readonly api: Api;
    readonly negotiator: Negotiator;
    successor(ctx: Context, rest: string, version: ParsedVersion): string | undefined;
  };
  /** Absent when the request gets no version. */
  readonly choice: Choice | undefined;
  /** The path as it was sent, without its version segment. */
  readonly rest: string;
}

/** What to do with a request. Deciding changes nothing, so `recognize` and `explain` can do it too. */
export type Outcome = { readonly negotiated: Negotiated | undefined } & (
  | { readonly kind: 'route'; readonly found: RouteMatch }
  /** `sought` is the route that the path names, which only tracers are told of. */
  | { readonly kind: 'redirect'; readonly status: number; readonly path: string; readonly sought: Endpoint }
  /** `matched` is the route that the request was turned away from. */
  | {
      readonly kind: 'refusal';
      readonly error: ApiError;
      readonly matched?: Endpoint;
      readonly sought?: Endpoint;
    }
  /** The path is known, but the request goes on. It is answered only if nothing else does. */
  | {
      readonly kind: 'miss';
      readonly allowed: readonly string[];
      readonly error?: () => ApiError;
      readonly sought: Endpoint | undefined;
    }
);

export type Miss = Extract<Outcome, { kind: 'miss' }>;

/** An API, or a run of unversioned routes. */
export interface Section {
  /** Gives nothing for a request that is none of its business. */
  resolve(ctx: Context, path: string): Outcome | undefined | Promise<Outcome | undefined>;
  knows(ctx: Context, path: string): boolean;
}

export const isPreflight = (ctx: Context): boolean =>
  ctx.method === 'OPTIONS' && ctx.req.headers['access-control-request-method'] !== undefined;
