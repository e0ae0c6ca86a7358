import type { JsonSchema } from '../json-schema/definitions.js';
import type { Security } from '../route-set/openapi-options.js';
import { isRecord } from '../json/values.js';
import { parseVersion } from '../versions/version.js';

/** Raise this when the shape changes, and keep reading the older ones. Format 1 lacks the members marked so. */
export const SNAPSHOT_FORMAT = 2;

/** Everything about a version that a client can depend on. */
export interface Snapshot extends Dates {
  format: number;
  api: string;
  version: string;
  selectedBy: string[];
  /** From format 2, like all that follows `routes` but `schemas`. */
  settings?: Settings;
  /** By method and path, such as `GET /api/posts/{id}`. */
  routes: Record<string, RouteSnapshot>;
  webhooks?: Record<string, RouteSnapshot>;
  /** Those for every route. */
  changes?: ChangeSnapshot[];
  requests?: Record<string, RequestSnapshot>;
  presenters?: Record<string, PresenterSnapshot>;
  /** The fingerprints of what `to` and `guards` name. They serve only to know it again under another name. */
  code?: Record<string, string>;
  schemas: Record<string, JsonSchema>;
  /** The recorded exchanges, which only `testing/` reads. */
  scenarios?: unknown;
}

export interface Dates {
  deprecated?: string;
  sunset?: string;
  afterSunset?: 'serve';
  /** Each as `from/to`. */
  brownouts?: string[];
}

export interface Settings {
  /** `'latest'` moves by design, so it is recorded as that. */
  default: boolean | 'latest';
  aliases: string[];
  missingVersion: string;
  unknownVersion: string;
  redirectStatus?: number;
  pinnedVersion: boolean;
  reportVersions: boolean;
  formats: string[];
  /** The fingerprint of `renderError`, or `null` for problem documents. */
  renderError: string | null;
}

export interface RouteSnapshot extends Dates {
  params?: Record<string, JsonSchema>;
  query?: JsonSchema;
  body?: JsonSchema;
  status?: number;
  response?: JsonSchema;
  security?: Security;
  /** What it is limited to, such as `subdomain admin` or `function`. */
  restricted?: string[];

  /** From format 2, like all that follows. */
  responses?: Record<string, JsonSchema>;
  optionalBody?: true;
  /** Keys of `requests`. */
  takes?: { body?: string; query?: string };
  /** Under `response`, or under a further status. */
  shows?: Record<string, Showing>;
  steps?: StepSnapshot[];
  changes?: ChangeSnapshot[];
  /** What answers. A later route of the same shape, which takes what constraints turn away, is listed too. */
  to?: string[];
  /** The middleware, callbacks and function constraints, in order. */
  guards?: string[];
  /** For a route of an adopted router: whether it ignores letter case and a trailing slash, and its only hosts. */
  matching?: { anyCase: boolean; anySlash: boolean; hosts?: string[] };
  /** The formats that may end the path, or a RegExp for them. */
  endings?: string[];
  /** The places of the parameters that may hold slashes. */
  globs?: number[];
  defaults?: Record<string, unknown>;
  parsing?: Record<string, unknown> | false;
}

export interface Showing {
  /** A key of `presenters`. */
  presenter: string;
  root?: string;
  list?: true;
}

/** For each field's path, where its value comes from. */
export type PresenterSnapshot = Record<
  string,
  string | { source: string; presenter: string; at: '' | '[]' | '/*' }
>;

export interface RequestSnapshot {
  map?: Record<string, string>;
  /** For each path that the app gets under another name, that name, after the map and all steps. */
  arrivesAs?: Record<string, string>;
  /** For each path, what its JSON Schema cannot say. */
  rules?: Record<string, string[]>;
}

/** A step that a version's clients go through. */
export interface StepSnapshot {
  payload: string;
  version: string;
  description?: string;
  renamed?: Record<string, string>;
  /** The fingerprints of these functions. */
  upgrade?: string;
  downgrade?: string;
}

export interface ChangeSnapshot {
  description: string;
  /** Its functions' fingerprints, and its statuses. */
  converts: Record<string, unknown>;
  /** What it converts without a schema function to say how. */
  undescribed?: string[];
}

export function parseSnapshot(text: string): Snapshot {
  const value: unknown = JSON.parse(text.replace(/^\ufeff/, ''));
  const { format, api, version, routes, schemas, selectedBy } = (
    isRecord(value) ? value : {}
  ) as Partial<Snapshot>;
  if (typeof format === 'number' && format > SNAPSHOT_FORMAT)
    throw new Error(`it has format ${format}, from a newer koa-versioned-routes`);
  const whole =
    (format === 1 || format === 2) &&
    typeof api === 'string' &&
    parseVersion(String(version)) &&
    isRecord(routes) &&
    isRecord(schemas) &&
    Array.isArray(selectedBy);
  if (!whole || !Object.values(routes).every(isRecord)) throw new Error('it is not a snapshot');
  return value as Snapshot;
}
