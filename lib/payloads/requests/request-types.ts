import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Context } from 'koa';
import type { ApiError } from '../../errors/api-error.js';
import type { ValidationIssue } from '../../errors/invalid-request.js';
import type { VersionLike } from '../../versions/version.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import type { MapDefinition } from './mapping/variants.js';

/** What one version changed. Whatever it leaves out carries forward from the version before. */
export interface RequestVersion {
  /** Any Standard Schema, for what the client sends. */
  schema?: StandardSchemaV1;
  /** Moves what the client sends to where the app wants it. */
  map?: MapDefinition;
  /** Other requests that stand at some keys, or at each item of `'key[]'`. The schema leaves those keys out. */
  embed?: Readonly<Record<string, VersionedRequest | EmbedOptions>>;
  /** What this version renamed, written as a map. Every older client's input is renamed too. It does not carry forward. */
  renamed?: MapDefinition;
  /** Turns an older client's input, after `renamed`, into this version's. It does not carry forward. */
  upgrade?: unknown;
  /** One line for the changelog, about `renamed` and `upgrade`. */
  description?: string;
}

/** An embedded request that may be absent or null. */
export interface EmbedOptions {
  request: VersionedRequest;
  optional?: boolean;
  nullable?: boolean;
}

/** The app's own errors, at the app's own paths: `{ 'phones/0/number': 'is taken' }`, or a list. */
export type ModelErrors =
  | Readonly<Record<string, string | readonly string[]>>
  | readonly { path: string | readonly (string | number)[]; detail: string }[];

/** What `safeProcess` gives. `count` includes the faults past the cap. */
export type ProcessResult<Value> =
  { success: true; data: Value } | { success: false; errors: ValidationIssue[]; count: number };

/** What `defineRequest` returns. */
export interface VersionedRequest<Value = unknown> {
  readonly name: string;
  /** Validates, maps and upgrades. Invalid input throws a 422 `ApiError`. `ctx` is for `upgrade`. */
  process(input: unknown, version: VersionLike, options?: { ctx?: Context }): Promise<Value>;
  /** The same, but it returns the faults. */
  safeProcess(
    input: unknown,
    version: VersionLike,
    options?: { ctx?: Context },
  ): Promise<ProcessResult<Value>>;
  /** A path of the app's, in the client's names. With the client's `input` it is exact inside unions and transforms too. */
  externalPath(path: string, version: VersionLike, input?: unknown): string;
  /** The app's own errors, in the client's names. */
  externalErrors(errors: ModelErrors, version: VersionLike, input?: unknown): ValidationIssue[];
  /** The same, as the 422 `ApiError` to throw. */
  invalid(errors: ModelErrors, version: VersionLike, input?: unknown): ApiError;
  /** Describes what a client of that version sends. */
  jsonSchema(version: VersionLike): JsonSchema;
  /** One top-level property of this request, as a request to embed. */
  property<Key extends string>(key: Key): VersionedRequest<Key extends keyof Value ? Value[Key] : unknown>;
}
