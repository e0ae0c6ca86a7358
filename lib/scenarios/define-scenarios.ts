import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { checkOptions, COUNT, FUNCTION, RECORD, type Rules } from '../errors/check-options.js';
import { show } from '../errors/wording.js';
import { hasBrand } from '../json/values.js';
import type { Version } from '../versions/version.js';

const BRAND = Symbol.for('koa-versioned-routes.Scenarios');

/** What `start` gives. */
export interface StartedApp {
  /** A Koa app that is not listening. */
  app: { callback(): (request: IncomingMessage, response: ServerResponse) => unknown };
  /** Releases what `start` took. It runs after the server has closed, whether or not the scenario passed. */
  stop?: () => unknown;
  /** The headers of each name that `as` takes. They are never stored. */
  actors?: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

/** The rest of a request. */
export interface SendOptions {
  headers?: Readonly<Record<string, string | undefined>>;
  /** Text, bytes, `URLSearchParams` and `FormData` go as they are, and anything else as JSON. */
  body?: unknown;
  /** One of `start`'s actors. */
  as?: string;
}

/** What the app answered. */
export interface Answer<Body = Record<string, unknown>> {
  status: number;
  /** With names in lower case. */
  headers: IncomingHttpHeaders;
  /** Parsed JSON, text, a `Buffer`, or `undefined` when it is empty. */
  body: Body;
}

/** Sends a request, such as `'GET /api/posts?page=2'`, to the version that is being recorded. It follows no redirect. */
export type Send = <Body = Record<string, unknown>>(
  line: string,
  options?: SendOptions,
) => Promise<Answer<Body>>;

/** What one client does. It needs no assertions, since every answer is recorded. */
export type Scenario = (send: Send, version: Version) => unknown;

/** The default export of a scenarios file. */
export interface Scenarios {
  /** Makes the app on fixed data. It is called anew for each run of each scenario. */
  start: () => StartedApp | PromiseLike<StartedApp>;
  /** By name. The name is what ties a scenario to its recordings. */
  scenarios: Readonly<Record<string, Scenario>>;
  /** Members and headers to compare by type alone, such as `'took'`, `'meta.host'` or `'X-Build'`. */
  ignore?: readonly string[];
  /** The milliseconds that `start`, `stop` and each scenario may take. Defaults to 30,000. */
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
 * Declares what `snapshot` records and `check` replays.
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
