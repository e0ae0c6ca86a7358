import { ApiError } from './api-error.js';

/** One thing that is wrong with a request, described in the property names that the client sent. */
export interface ValidationIssue {
  /** A JSON pointer, such as `#/address/city`. */
  pointer: string;
  /** What is wrong, for a person to read. */
  detail: string;
  /** Present when the issue is in the query string or a header, rather than in the body. */
  in?: 'query' | 'header';
}

export const MAX_ISSUES = 100;
const MAX_DEPTH = 64;

export const TOO_DEEP: ValidationIssue = {
  pointer: '#',
  detail: `Nested more than ${MAX_DEPTH} levels deep`,
};

/** Builds the 422 error. `count` is the total number of issues, if `issues` holds only some of them. */
export function createInvalidRequestError(
  issues: readonly ValidationIssue[],
  count = issues.length,
  cause?: unknown,
): ApiError {
  const errors = issues.slice(0, MAX_ISSUES);
  const truncation = count > errors.length ? ` The first ${errors.length} are listed.` : '';
  const detail = `The request has ${count} ${count === 1 ? 'fault' : 'faults'}.${truncation}`;
  return new ApiError(422, detail, { code: 'invalid_request', errors, cause });
}

/** Schemas and copies recurse, so a deep enough payload would overflow the stack. */
export function isTooDeep(value: unknown, levels = MAX_DEPTH): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  return levels === 0 || Object.values(value).some((child) => isTooDeep(child, levels - 1));
}
