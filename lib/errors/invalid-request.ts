import { ApiError } from './api-error.js';

/** One thing that is wrong with a request, in the names that the client sent. */
export interface ValidationIssue {
  /** A JSON pointer, such as `#/address/city`. */
  pointer: string;
  detail: string;
  /** Present when the fault is in the query string rather than the body. */
  in?: 'query';
}

export const MAX_ISSUES = 100;
const MAX_DEPTH = 64;

export const TOO_DEEP: ValidationIssue = {
  pointer: '#',
  detail: `Nested more than ${MAX_DEPTH} levels deep`,
};

/** `count` is the number of faults, when not all of them are listed. */
export function invalidRequest(
  faults: readonly ValidationIssue[],
  count = faults.length,
  cause?: unknown,
): ApiError {
  const errors = faults.slice(0, MAX_ISSUES);
  const cut = count > errors.length ? ` The first ${errors.length} are listed.` : '';
  const detail = `The request has ${count} ${count === 1 ? 'fault' : 'faults'}.${cut}`;
  return new ApiError(422, detail, { code: 'invalid_request', errors, cause });
}

/** Schemas and copies recurse, so a deep enough payload would overflow the stack. */
export function isTooDeep(value: unknown, levels = MAX_DEPTH): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  return levels === 0 || Object.values(value).some((member) => isTooDeep(member, levels - 1));
}
