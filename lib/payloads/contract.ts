import { PRESENT_OPTIONS } from '../symbols.js';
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

// The keys below are text and the private types are aliases, so that a user's declaration file can spell them out.

/** A value's keys, each under its own name. All are optional and one is shared, so any two such types fit each other. */
type Fields<Value> = [Value] extends [never]
  ? { '~'?: never }
  : { [Key in (string extends keyof Value ? never : keyof Value & string) | '~']?: Exclude<Key, '~'> };

/** The second argument of an action: `Input<typeof PostCreate>`, or `Input<never, typeof Search>`. */
export interface Input<Body = never, Query = never> {
  body: Output<Body>;
  query: Output<Query>;
  /** Never set. By it `Actions` refuses an input that names a request or a field which the contract lacks. */
  '~fields'?: (fields: { request: Fields<Output<Body>>; query: Fields<Output<Query>> }) => void;
}

/**
 * Every object fits this, since a method's parameter may be wider or narrower. Yet only this fits the
 * `hasOwnProperty` of `PresentedAs` in actions.ts, so an action that returns a plain `object` is still refused.
 */
type AnyObject = {
  hasOwnProperty(key: unknown): boolean;
};

/** What `presentWith` gives. Any object may stand in its place, as when a subclass overrides the action. */
export type Presented<Rows> =
  (AnyObject & { '~rows': Rows }) | (AnyObject & Record<string, unknown>) | AnyObject;

/**
 * What an action returns to give its contract's presenter some options, such as `meta`.
 *
 * @example
 * return presentWith(rows, { meta: { page, total } });
 */
export function presentWith<Rows extends object | null>(
  rows: Rows,
  options: PresentOptions,
): Presented<Rows> {
  const marked: object = { rows, [PRESENT_OPTIONS]: options };
  return marked;
}
