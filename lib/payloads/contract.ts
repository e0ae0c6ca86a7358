import { PRESENT_OPTIONS } from '../values.js';
import type { Presenter, PresentOptions } from './presenters/presenter-types.js';
import type { Output } from './requests/output-type.js';
import type { VersionedRequest } from './requests/request-types.js';

/** What an action takes and gives. It is both enforced and documented. */
export interface Contract {
  /** One line for OpenAPI. */
  summary?: string;
  /** Validates and maps the body. */
  request?: VersionedRequest | null;
  /** Validates and maps the query string. */
  query?: VersionedRequest | null;
  /** Presents what the action returns. */
  response?: Presenter | null;
  /** A presenter for each further status that the action may set, such as `{ 202: Job }`. */
  responses?: Readonly<Record<number, Presenter | null>>;
  /** The view of `response`. */
  view?: string | null;
  /** Tells OpenAPI that the response is a list. Defaults to true for `index`. */
  list?: boolean;
  /** The status of a success. */
  status?: number;
}

/** A controller's contracts, by action. */
export type Contracts = Readonly<Record<string, Contract>>;

/** The second argument of an action: `Input<typeof PostCreate>`, or `Input<never, typeof Search>`. */
export interface Input<Body = never, Query = never> {
  body: Output<Body>;
  query: Output<Query>;
}

/**
 * What an action returns to give its contract's presenter some options, such as `meta`.
 *
 * @example
 * return presentWith(rows, { meta: { page, total } });
 */
export function presentWith(rows: object | null, options: PresentOptions): object {
  return { rows, [PRESENT_OPTIONS]: options };
}
