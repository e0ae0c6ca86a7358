import type { Context } from 'koa';
import type { VersionedRequest } from '../../payloads/requests/request-types.js';

/** The validated query that the action was given. Link helpers use it to tell the app's values from the client's. */
export interface ValidatedQuery {
  readonly request: VersionedRequest;
  readonly value: unknown;
}

const VALIDATED_QUERY = Symbol.for('koa-versioned-routes.validatedQuery');

type ContextWithQuery = Context & { [VALIDATED_QUERY]?: ValidatedQuery };

export const getValidatedQuery = (ctx: ContextWithQuery): ValidatedQuery | undefined => ctx[VALIDATED_QUERY];

export function setValidatedQuery(ctx: ContextWithQuery, query: ValidatedQuery): void {
  ctx[VALIDATED_QUERY] = query;
}
