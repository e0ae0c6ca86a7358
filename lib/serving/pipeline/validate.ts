import type { Context } from 'koa';
import { invalidRequest, type ValidationIssue } from '../../errors/invalid-request.js';
import type { ProcessResult, VersionedRequest } from '../../payloads/requests/request-types.js';
import { isRecord } from '../../json/values.js';
import { holdsJson, isUnread, kindOfBody, refuseMislabelled, refuseUnread } from '../bodies/body-types.js';
import { filesOf } from '../bodies/uploads.js';
import { getReader } from './get-reader.js';
import type { PipelineStep, RouteBinding } from './step.js';
import { setValidatedQuery } from './validated-query.js';

type Result = ProcessResult<unknown>;
type Reader = (ctx: Context) => Promise<Result>;

/** Validates and maps the body and the query into the action's input, and lists the faults of both. */
export const validate: PipelineStep = (rest, way) => {
  const { contract } = way.handler;
  if (!contract) return rest;
  const readBody = contract.request ? bodyReader(contract.request, way) : undefined;
  const readQuery = contract.query ? queryReader(contract.query, way) : undefined;
  if (!readBody && !readQuery)
    return (ctx, next, controller) =>
      rest(ctx, next, controller, { body: ctx.request.body, query: ctx.query });

  return async (ctx, next, controller) => {
    const body = readBody ? await readBody(ctx) : asItIs(ctx.request.body);
    const query = readQuery ? await readQuery(ctx) : asItIs(ctx.query);
    if (contract.query && query.success)
      setValidatedQuery(ctx, { request: contract.query, value: query.data });
    if (body.success && query.success)
      return rest(ctx, next, controller, { body: body.data, query: query.data });
    const [inBody, inQuery] = [faultsOf(body), faultsOf(query)];
    const marked = inQuery.errors.map((fault): ValidationIssue => ({ ...fault, in: 'query' }));
    throw invalidRequest([...inBody.errors, ...marked], inBody.count + inQuery.count);
  };
};

const asItIs = (data: unknown): Result => ({ success: true, data });

const faultsOf = (result: Result): { errors: ValidationIssue[]; count: number } =>
  result.success ? { errors: [], count: 0 } : result;

function queryReader(request: VersionedRequest, { table }: RouteBinding): Reader {
  const part = getReader(request, table.version);
  const ours = table.api?.versionFrom.query;
  return (ctx) => {
    const query = /\[|%5b/i.test(ctx.querystring) ? part.nest(ctx.query) : ctx.query;
    return part.processQuery(query, ctx, ours);
  };
}

function bodyReader(request: VersionedRequest, { table, served }: RouteBinding): Reader {
  const part = getReader(request, table.version);
  const options = served.handling.body;

  async function readOther(ctx: Context): Promise<Result> {
    if (isUnread(ctx)) await refuseUnread(ctx, options);
    const { body, rawBody } = ctx.request;
    const kind = kindOfBody(ctx, options);
    if (rawBody === '') return part.processEmpty(body, ctx);
    if (kind === 'multipart' && isRecord(body)) {
      const files = await filesOf(
        ctx,
        (name) => part.declares(name.replace(/\[.*/s, '')) || part.declares(name),
      );
      return part.processText(part.nest({ ...body, ...files }), ctx);
    }
    if (kind === 'urlencoded') {
      if (holdsJson(ctx)) refuseMislabelled(ctx);
      return part.processText(body, ctx);
    }
    const result = await part.process(body, ctx);
    if (!result.success && kind === 'text' && holdsJson(ctx)) refuseMislabelled(ctx);
    return result;
  }

  const isConverted = served.changes.some((change) => 'request' in change);
  return (ctx) => {
    const { body, rawBody } = ctx.request;
    if (!rawBody || kindOfBody(ctx, options) !== 'json') return readOther(ctx);
    return isConverted ? part.processConverted(body, rawBody, ctx) : part.process(body, ctx);
  };
}
