import type { Context } from 'koa';
import type { VersionedRequest } from '../../payloads/requests/request-types.js';

/** The query that a contract gave the action. A link uses it to tell the app's values from the client's. */
export interface ValidatedQuery {
  readonly request: VersionedRequest;
  readonly value: unknown;
}

const VALIDATED_QUERY = Symbol.for('koa-versioned-routes.validatedQuery');

type Holder = Context & { [VALIDATED_QUERY]?: ValidatedQuery };

export const getValidatedQuery = (ctx: Holder): ValidatedQuery | undefined => ctx[VALIDATED_QUERY];

export function setValidatedQuery(ctx: Holder, query: ValidatedQuery): void {
  ctx[VALIDATED_QUERY] = query;
}
