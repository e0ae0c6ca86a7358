import type { Context } from 'koa';
import { invalidRequest, isTooDeep, type Fault } from '../errors/invalid-request.js';
import { NEWEST } from '../payloads/contract.js';
import { shapeOf, type ProcessResult, type VersionedRequest } from '../payloads/requests/define-request.js';
import { TextInput } from '../payloads/requests/text-input.js';
import { isRecord } from '../values.js';
import type { Version } from '../versions/version.js';
import { holdsJson, isUnread, kindOfBody, refuseMislabelled, refuseUnread } from './bodies/body-types.js';
import { filesOf } from './bodies/uploads.js';
import type { Step, Way } from './step.js';

type Result = ProcessResult<unknown>;
type Reader = (ctx: Context) => Promise<Result>;

/** Validates and maps the body and the query into the action's input, and lists the faults of both. */
export const validate: Step = (rest, way) => {
  const { contract } = way.answerer;
  if (!contract) return rest;
  const readBody = contract.request ? bodyReader(contract.request, way) : undefined;
  const readQuery = contract.query ? queryReader(contract.query, way) : undefined;
  if (!readBody && !readQuery)
    return (ctx, next, controller) =>
      rest(ctx, next, controller, { body: ctx.request.body, query: ctx.query });

  return async (ctx, next, controller) => {
    const body = readBody ? await readBody(ctx) : asItIs(ctx.request.body);
    const query = readQuery ? await readQuery(ctx) : asItIs(ctx.query);
    if (body.success && query.success)
      return rest(ctx, next, controller, { body: body.data, query: query.data });
    const [inBody, inQuery] = [faultsOf(body), faultsOf(query)];
    const marked = inQuery.errors.map((fault): Fault => ({ ...fault, in: 'query' }));
    throw invalidRequest([...inBody.errors, ...marked], inBody.count + inQuery.count);
  };
};

const asItIs = (data: unknown): Result => ({ success: true, data });

const faultsOf = (result: Result): { errors: Fault[]; count: number } =>
  result.success ? { errors: [], count: 0 } : result;

/** A request in one version. Its JSON Schema is built only once some text has to be read by it. */
class Part {
  #text: TextInput | undefined;

  constructor(
    readonly request: VersionedRequest,
    readonly version: Version,
  ) {}

  get text(): TextInput {
    try {
      return (this.#text ??= new TextInput(this.request.jsonSchema(this.version)));
    } catch {
      // A schema that cannot be described still validates. The document reports why.
      return (this.#text = new TextInput({}));
    }
  }

  declares(key: string): boolean {
    return this.text.declares(key) ?? shapeOf(this.request, this.version).mayHave(key);
  }

  process(input: unknown): Promise<Result> {
    return this.request.safeProcess(input, this.version);
  }

  /** A schema may read text in its own way, as by splitting at commas, so what was sent gets the first try. */
  async processText(sent: unknown, tidy = (value: unknown): unknown => value): Promise<Result> {
    const result = await this.process(sent);
    if (result.success || isTooDeep(sent)) return result;
    const fitted = this.text.fit(tidy(sent));
    return fitted === sent ? result : this.process(fitted);
  }

  /** Parsers give `{}` or `''` for a body of no bytes, which a schema for an optional body must not be held to. */
  async processEmpty(parsed: unknown): Promise<Result> {
    if (!shapeOf(this.request, this.version).isOptional) return this.process(parsed);
    const absent = await this.process(undefined);
    if (absent.success && absent.data !== undefined) return absent;
    const result = await this.process(parsed);
    return result.success ? result : absent;
  }
}

function queryReader(request: VersionedRequest, { table }: Way): Reader {
  const part = new Part(request, table.version ?? NEWEST);
  const ours = table.api?.versionFrom.query;
  const withoutOurs = (query: unknown): unknown => {
    if (ours === undefined || !isRecord(query) || !(ours in query) || part.text.declares(ours)) return query;
    const { [ours]: _, ...others } = query;
    return others;
  };
  return (ctx) => {
    const query = /\[|%5b/i.test(ctx.querystring) ? part.text.nest(ctx.query) : ctx.query;
    return part.processText(ours && part.text.isStrict ? withoutOurs(query) : query, withoutOurs);
  };
}

function bodyReader(request: VersionedRequest, { table, served }: Way): Reader {
  const part = new Part(request, table.version ?? NEWEST);
  const options = served.handling.body;

  async function readOther(ctx: Context): Promise<Result> {
    if (isUnread(ctx)) await refuseUnread(ctx, options);
    const { body, rawBody } = ctx.request;
    const kind = kindOfBody(ctx, options);
    if (rawBody === '') return part.processEmpty(body);
    if (kind === 'multipart' && isRecord(body)) {
      const files = await filesOf(
        ctx,
        (name) => part.declares(name.replace(/\[.*/s, '')) || part.declares(name),
      );
      return part.processText(part.text.nest({ ...body, ...files }));
    }
    if (kind === 'urlencoded') {
      if (holdsJson(ctx)) refuseMislabelled(ctx);
      return part.processText(body);
    }
    const result = await part.process(body);
    if (!result.success && kind === 'text' && holdsJson(ctx)) refuseMislabelled(ctx);
    return result;
  }

  return (ctx) =>
    ctx.request.rawBody && kindOfBody(ctx, options) === 'json'
      ? part.process(ctx.request.body)
      : readOther(ctx);
}
