import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { checkOptions, COUNT, FUNCTION, RECORD, type Rules } from '../errors/check-options.js';
import { show } from '../errors/wording.js';
import { hasBrand } from '../json/values.js';
import type { Version } from '../versions/version.js';

const BRAND = Symbol.for('koa-versioned-routes.Scenarios');

/** What the `start` function of `defineScenarios` returns. */
export interface StartedApp {
  /** A Koa app that is not listening. */
  app: { callback(): (request: IncomingMessage, response: ServerResponse) => unknown };
  /**
   * Releases what `start` opened, such as a database. It runs after the server has closed, whether or not the
   * scenario passed.
   */
  stop?: () => unknown;
  /**
   * The headers of each client that a request can be sent `as`. Their values are never stored.
   *
   * @default {}
   * @example
   * actors: { admin: { authorization: `Bearer ${adminToken}` } }
   */
  actors?: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

/** Options of a scenario's `send`. */
export interface SendOptions {
  /**
   * The request's headers. They override the actor's, and one whose value is `undefined` is left out.
   *
   * @default {}
   */
  headers?: Readonly<Record<string, string | undefined>>;
  /**
   * The request's body. A string, bytes, `URLSearchParams` and `FormData` are sent as they are. Anything else
   * is sent as JSON, or as a form if `Content-Type` is `application/x-www-form-urlencoded`. By default there
   * is no body.
   */
  body?: unknown;
  /**
   * The name of one of the `actors` that `start` returns, whose headers are added. By default there is no
   * actor.
   */
  as?: string;
}

/** The response that `send` resolves to. */
export interface Answer<Body = Record<string, unknown>> {
  /** The HTTP status. `send` resolves for an error status too. */
  status: number;
  /** The response's headers, with their names in lower case. */
  headers: IncomingHttpHeaders;
  /**
   * Parsed JSON, a string for other text, a `Buffer` for anything else, or `undefined` when the body is
   * empty.
   */
  body: Body;
}

/**
 * Sends a request to the version that is being recorded, so the request need not name a version. It follows
 * no redirect.
 *
 * @param line The method and the path, such as `'GET /api/posts?page=2'`.
 * @example
 * const created = await send<{ id: number }>('POST /api/posts', { as: 'admin', body: { title: 'Hello' } });
 * await send(`GET /api/posts/${created.body.id}`);
 */
export type Send = <Body = Record<string, unknown>>(
  line: string,
  options?: SendOptions,
) => Promise<Answer<Body>>;

/**
 * What one client does. It needs no assertions, since every response is recorded.
 *
 * @param version The version that is being recorded.
 * @example
 * const listDrafts: Scenario = async (send, version) => {
 *   if (version.is(1)) return; // Version 1 has no drafts.
 *   await send('GET /api/drafts', { as: 'admin' });
 * };
 */
export type Scenario = (send: Send, version: Version) => unknown;

/** The options of `defineScenarios`, and the default export of a scenarios file. */
export interface Scenarios {
  /**
   * Creates the app on fixed data. It is called anew for each run of each scenario.
   *
   * @example
   * start: async () => {
   *   const db = await openSeededDatabase();
   *   return { app: createApp(db), stop: () => db.close() };
   * }
   */
  start: () => StartedApp | PromiseLike<StartedApp>;
  /** The scenarios by name. The name is what ties a scenario to its recordings. */
  scenarios: Readonly<Record<string, Scenario>>;
  /**
   * Response properties and headers to record by type alone, with no form or distance to keep. A name matches every path that ends with it.
   *
   * @default []
   * @example
   * ignore: ['took', 'meta.host', 'X-Build']
   */
  ignore?: readonly string[];
  /**
   * The milliseconds that `start`, `stop` and each run of a scenario may take.
   *
   * @default 30_000
   */
  timeout?: number;
}

const RULES: Rules<Scenarios> = {
  start: FUNCTION,
  scenarios: RECORD,
  ignore: [
    "a list of names, such as ['took', 'meta.host']",
    (value) =>
      Array.isArray(value) && value.every((name) => typeof name === 'string' && /[^.*[\]]/.test(name)),
  ],
  timeout: COUNT,
};

/**
 * Declares the scenarios that the `snapshot` command records and the `check` command replays.
 * Export the result as the default of a scenarios file, beside the routes file.
 *
 * @example
 * export default defineScenarios({
 *   start: () => ({ app: appOnSeedData() }),
 *   scenarios: { 'list posts': (send) => send('GET /api/posts') },
 * });
 */
export function defineScenarios(definition: Scenarios): Scenarios {
  const { start, scenarios } = checkOptions('defineScenarios()', definition, RULES);
  if (!start) throw new TypeError('defineScenarios() needs start. Write start: () => ({ app }).');
  if (!scenarios)
    throw new TypeError("defineScenarios() needs scenarios. Write scenarios: { 'a name': (send) => … }.");
  for (const [name, scenario] of Object.entries(scenarios)) {
    if (typeof scenario !== 'function')
      throw new TypeError(`The scenario "${name}" is ${show(scenario)}. Make it a function that takes send.`);
  }
  return Object.defineProperty({ ...definition }, BRAND, { value: true });
}

export const isScenarios = (value: unknown): value is Scenarios => hasBrand(value, BRAND);
