import { FLAG, TEXT, type Rule, type Rules } from '../errors/check-options.js';
import { toVersion, type Version } from '../versions/version.js';
import type { Presenter, PresentOptions } from './presenters/presenter-types.js';
import type { VersionedRequest } from './requests/define-request.js';
import type { Output } from './requests/output-type.js';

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
  /** The presenter's view. */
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

const PRESENT_OPTIONS = Symbol.for('koa-versioned-routes.presentWith');

/**
 * What an action returns to give its contract's presenter some options, such as `meta`.
 *
 * @example
 * return presentWith(rows, { meta: { page, total } });
 */
export function presentWith(rows: object | null, options: PresentOptions): object {
  return { rows, [PRESENT_OPTIONS]: options };
}

/** What was given to `presentWith`, if a value came from it. */
export function presentedWith(value: object): { rows: unknown; options: PresentOptions } | undefined {
  const options = (value as { [PRESENT_OPTIONS]?: PresentOptions })[PRESENT_OPTIONS];
  return options && { rows: (value as { rows: unknown }).rows, options };
}

/** An unversioned route gets the newest shape, which is the one that any named version has. */
export const NEWEST: Version = toVersion('latest');

const has =
  (method: string): Rule[1] =>
  (value) =>
    typeof (value as Record<string, unknown>)[method] === 'function';
const REQUEST: Rule = ['a request from defineRequest()', has('safeProcess')];
export const CONTRACT_RULES: Rules<Contract> = {
  summary: TEXT,
  request: REQUEST,
  query: REQUEST,
  response: ['a presenter from definePresenter()', has('present')],
  view: TEXT,
  list: FLAG,
  status: [
    'a status from 200 to 399',
    (status) => Number.isInteger(status) && Number(status) >= 200 && Number(status) < 400,
  ],
};

/** Compiles a contract's presenter and embeds for a version, so that a mistake in them shows at boot. */
export function prepareContract(
  { request, query, response, view }: Contract,
  version: Version = NEWEST,
): void {
  response?.jsonSchema(version, { view: view ?? undefined });
  for (const shape of [request, query]) shape?.externalPath('', version);
}
