import type { Context } from 'koa';
import {
  checkOptions,
  BOOLEAN,
  FUNCTION,
  oneOrMany,
  STRING,
  type Rules,
} from '../../errors/check-options.js';
import { SourceLocation } from '../../errors/source-location.js';
import { isRecord } from '../../json/values.js';
import { CHANGE } from '../../symbols.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { downgrade } from './downgrade.js';
import { upgrade } from './upgrade.js';

/**
 * Something that a version changed across payloads. Each function gets a copy, and either changes it or returns
 * another value. They are methods so that their parameters can be given narrower types.
 */
export interface Change {
  /** One line for the changelog. */
  description: string;
  /** `'posts'`, `'posts#index'`, a route's name or `'GET /api/posts/:id'`. Defaults to every route. */
  routes?: string | readonly string[];
  /** Turns the body that an older client sent into this version's. */
  request?(body: object, ctx: Context): unknown;
  /** Turns the query that an older client sent into this version's. */
  query?(query: Context['query'], ctx: Context): unknown;
  /** Turns this version's JSON response, errors included, into the one that older clients expect. */
  response?(body: object, ctx: Context): unknown;
  /** For each status of this version, the one that older clients expect. */
  status?: Readonly<Record<number, number>>;
  /** Runs on every response to an older client, empty and streamed ones too. Use it for headers. */
  after?(ctx: Context): unknown;
  /** Counts as breaking, though it converts nothing. */
  breaking?: boolean;
  /** Says that its functions suit every older shape of the payloads that they meet. */
  anyShape?: boolean;
  /** Turns the JSON Schema of the query into the older one, for OpenAPI. */
  querySchema?(schema: JsonSchema): JsonSchema;
  /** Turns the JSON Schema of the request into the older one, for OpenAPI. */
  requestSchema?(schema: JsonSchema): JsonSchema;
  /** Turns the JSON Schema of a successful response into the older one, for OpenAPI. */
  responseSchema?(schema: JsonSchema): JsonSchema;
  /** Turns the JSON Schema of an error into the older one, for OpenAPI. */
  errorSchema?(schema: JsonSchema): JsonSchema;
}

/** @internal What `change()` returns. */
export interface MadeChange extends Change {
  readonly [CHANGE]: {
    readonly upgrade: typeof upgrade;
    readonly downgrade: typeof downgrade;
    readonly place: SourceLocation;
  };
}

const isStatus = (status: unknown): boolean => /^[2-5]\d\d$/.test(String(status));

const RULES: Rules<Change> = {
  description: STRING,
  routes: oneOrMany(STRING),
  request: FUNCTION,
  query: FUNCTION,
  response: FUNCTION,
  status: [
    'an object such as { 201: 200 }',
    (map) => isRecord(map) && Object.entries(map).flat().every(isStatus),
  ],
  after: FUNCTION,
  breaking: BOOLEAN,
  anyShape: BOOLEAN,
  querySchema: FUNCTION,
  requestSchema: FUNCTION,
  responseSchema: FUNCTION,
  errorSchema: FUNCTION,
};

/**
 * Describes a change for a version's `changes`. The app is written for the newest shape.
 *
 * @example
 * change({ description: 'Lists are wrapped in data.', routes: 'posts#index', response: (body: { data?: unknown }) => body.data });
 */
export function change(definition: Change): Change {
  const place = new SourceLocation(change);
  return place.blame(() => {
    const checked = checkOptions('change()', definition, RULES);
    if (!checked.description)
      throw new TypeError('change() needs a description, which goes into the changelog.');
    return Object.freeze({ ...checked, [CHANGE]: { upgrade, downgrade, place } });
  });
}
