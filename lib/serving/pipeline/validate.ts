import type { Context } from 'koa';
import { createInvalidRequestError, type ValidationIssue } from '../../errors/invalid-request.js';
import type { ProcessResult, VersionedRequest } from '../../payloads/requests/request-types.js';
import { isRecord } from '../../json/values.js';
import {
  looksLikeJson,
  isUnread,
  detectBodyKind,
  refuseMislabelled,
  refuseUnread,
} from '../bodies/body-types.js';
import { openUploadedFiles } from '../bodies/uploads.js';
import { getReader } from './get-reader.js';
import type { PipelineStep, RouteBinding } from './step.js';
import { setValidatedQuery } from './validated-query.js';

type ValidationResult = ProcessResult<unknown>;
type Validator = (ctx: Context) => Promise<ValidationResult>;

/** Validates and maps the body and the query into the action's input, or throws one error with the validation issues of both. */
export const validate: PipelineStep = (rest, binding) => {
  const { contract } = binding.handler;
  if (!contract) return rest;
  const validateBody = contract.request ? createBodyValidator(contract.request, binding) : undefined;
  const validateQuery = contract.query ? createQueryValidator(contract.query, binding) : undefined;
  if (!validateBody && !validateQuery)
    return (ctx, next, controller) =>
      rest(ctx, next, controller, { body: ctx.request.body, query: ctx.query });

  return async (ctx, next, controller) => {
    const body = validateBody ? await validateBody(ctx) : acceptAsIs(ctx.request.body);
    const query = validateQuery ? await validateQuery(ctx) : acceptAsIs(ctx.query);
    if (contract.query && query.success)
      setValidatedQuery(ctx, { request: contract.query, value: query.data });
    if (body.success && query.success)
      return rest(ctx, next, controller, { body: body.data, query: query.data });
    const bodyIssues = getIssues(body);
    const queryIssues = getIssues(query);
    const marked = queryIssues.errors.map((issue): ValidationIssue => ({ ...issue, in: 'query' }));
    throw createInvalidRequestError([...bodyIssues.errors, ...marked], bodyIssues.count + queryIssues.count);
  };
};

const acceptAsIs = (data: unknown): ValidationResult => ({ success: true, data });

const getIssues = (result: ValidationResult): { errors: ValidationIssue[]; count: number } =>
  result.success ? { errors: [], count: 0 } : result;

function createQueryValidator(request: VersionedRequest, { table }: RouteBinding): Validator {
  const reader = getReader(request, table.version);
  const versionParameter = table.api?.versionFrom.query;
  return (ctx) => {
    const hasBrackets = /\[|%5b/i.test(ctx.querystring);
    const query = hasBrackets ? reader.nest(ctx.query) : ctx.query;
    return reader.processQuery(query, ctx, versionParameter);
  };
}

function createBodyValidator(request: VersionedRequest, { table, served }: RouteBinding): Validator {
  const reader = getReader(request, table.version);
  const options = served.handling.body;

  async function validateNonJson(ctx: Context): Promise<ValidationResult> {
    if (isUnread(ctx)) await refuseUnread(ctx, options);
    const { body, rawBody } = ctx.request;
    const kind = detectBodyKind(ctx, options);
    if (rawBody === '') return reader.processEmpty(body, ctx);
    if (kind === 'multipart' && isRecord(body)) {
      // A file sent as `photos[0]` or `photos[]` belongs to the property `photos`.
      const isDeclared = (name: string): boolean =>
        reader.declares(name.replace(/\[.*/s, '')) || reader.declares(name);
      const files = await openUploadedFiles(ctx, isDeclared);
      return reader.processText(reader.nest({ ...body, ...files }), ctx);
    }
    if (kind === 'urlencoded') {
      if (looksLikeJson(ctx)) refuseMislabelled(ctx);
      return reader.processText(body, ctx);
    }
    const result = await reader.process(body, ctx);
    if (!result.success && kind === 'text' && looksLikeJson(ctx)) refuseMislabelled(ctx);
    return result;
  }

  const isConverted = served.changes.some((change) => 'request' in change);
  return (ctx) => {
    const { body, rawBody } = ctx.request;
    if (!rawBody || detectBodyKind(ctx, options) !== 'json') return validateNonJson(ctx);
    return isConverted ? reader.processConverted(body, rawBody, ctx) : reader.process(body, ctx);
  };
}
