import type { Context } from 'koa';
import { checkOptions, FLAG, isRecord, TEXT, type Rule, type Rules } from '../errors/check-options.js';
import { invalidRequest, type Fault } from '../errors/invalid-request.js';
import { nearest } from '../errors/wording.js';
import type { VersionedRequest } from '../payloads/define-request.js';
import type { Output } from '../payloads/output-type.js';
import type { Presenter, PresentOptions } from '../payloads/presenter-types.js';
import { toVersion, type Version } from '../versions/version.js';
import type { Action } from './action-lookup.js';
import { hasAnswered } from './callbacks.js';
import { actionKey, hasAction } from './members.js';

/** What an action takes and gives. It is both enforced and documented. */
export interface Contract {
  /** One line for OpenAPI. */
  summary?: string;
  /** Validates and maps the body. */
  request?: VersionedRequest | null;
  /** Validates and maps the query string. */
  query?: VersionedRequest | null;
  /** Presents what the action returns. */
  response?: Presenter | null;
  /** The presenter's view. */
  view?: string | null;
  /** Tells OpenAPI that the response is a list. Defaults to true for `index`. */
  list?: boolean;
  /** The status of a success. */
  status?: number;
}

/** A controller's contracts, by action. */
export type Contracts = Readonly<Record<string, Contract>>;

/** The second argument of an action: `Input<typeof PostCreate>`, or `Input<never, typeof Search>`. */
export interface Input<Body = never, Query = never> {
  body: Output<Body>;
  query: Output<Query>;
}

const PRESENT_OPTIONS = Symbol.for('koa-versioned-routes.presentWith');

/**
 * What an action returns to give its contract's presenter some options, such as `meta`.
 *
 * @example
 * return presentWith(rows, { meta: { page, total } });
 */
export function presentWith(rows: object | null, options: PresentOptions): object {
  return { rows, [PRESENT_OPTIONS]: options };
}

/** An unversioned route gets the newest shape, which is the one that any named version has. */
const NEWEST: Version = toVersion('latest');

const has =
  (method: string): Rule[1] =>
  (value) =>
    typeof (value as Record<string, unknown>)[method] === 'function';
const REQUEST: Rule = ['a request from defineRequest()', has('safeProcess')];
const RULES: Rules<Contract> = {
  summary: TEXT,
  request: REQUEST,
  query: REQUEST,
  response: ['a presenter from definePresenter()', has('present')],
  view: TEXT,
  list: FLAG,
  status: [
    'a status from 200 to 399',
    (status) => Number.isInteger(status) && Number(status) >= 200 && Number(status) < 400,
  ],
};

/** An action's contract, merged down its class chain. That of `showV2` goes over that of `show`. */
export function contractOf({ value, name, action }: Action): Contract | undefined {
  let merged: Contract | undefined;
  for (const contracts of contractsOf(value)) {
    for (const wanted of new Set([name, action].map(actionKey))) {
      const key = Object.keys(contracts).find((each) => actionKey(each) === wanted);
      if (key === undefined) continue;
      const given = Object.entries(checkOptions(`its contract for "${key}"`, contracts[key], RULES));
      merged = { ...merged, ...Object.fromEntries(given.filter(([, each]) => each !== undefined)) };
    }
  }
  checkSpelling(value, action, merged);
  return merged;
}

function contractsOf(controller: object | null): Contracts[] {
  if (controller === null) return [];
  const own: unknown = Object.hasOwn(controller, 'contracts')
    ? Reflect.get(controller, 'contracts')
    : undefined;
  return [
    ...contractsOf(Object.getPrototypeOf(controller) as object | null),
    ...(isRecord(own) ? [own as Contracts] : []),
  ];
}

/** A contract under a misspelt name would leave its action unvalidated, with nothing to show for it. */
function checkSpelling(controller: object, action: string, contract: Contract | undefined): void {
  if (contract) return;
  const keys = contractsOf(controller).flatMap(Object.keys);

  const stray = keys.find(
    (key) =>
      Math.abs(key.length - action.length) < 2 && nearest(key, [action]) && !hasAction(controller, key),
  );
  if (stray)
    throw new TypeError(`it has a contract for "${stray}", but no such action. Did you mean "${action}"?`);
}

/** Whether a body is JSON data, rather than text, bytes or a stream. */
export function isData(body: unknown): body is object {
  if (typeof body !== 'object' || body === null) return false;
  if (Array.isArray(body) || isRecord(body)) return true;
  return !(
    ArrayBuffer.isView(body) ||
    typeof Reflect.get(body, 'pipe') === 'function' ||
    body instanceof ReadableStream ||
    body instanceof Blob ||
    body instanceof Response
  );
}

/** Koa 2 would set the type back to `application/json`. */
export function replaceBody(ctx: Context, body: unknown): void {
  const type = ctx.res.getHeader('content-type');
  ctx.body = body;
  if (isData(body) && typeof type === 'string' && type.includes('json')) ctx.set('Content-Type', type);
}

/** Validates a request's body and query, and lists the faults of both. */
export async function readInput(
  { request, query }: Contract,
  ctx: Context,
): Promise<{ body: unknown; query: unknown }> {
  const version = ctx.state.apiVersion ?? NEWEST;
  const input = { body: ctx.request.body as unknown, query: ctx.query as unknown };
  const faults: Fault[] = [];
  let count = 0;
  for (const [part, shape] of [
    ['body', request],
    ['query', query],
  ] as const) {
    const result = await shape?.safeProcess(input[part], version);
    if (result?.success) input[part] = result.data;
    else if (result) {
      faults.push(
        ...result.errors.map((fault): Fault => (part === 'query' ? { ...fault, in: part } : fault)),
      );
      count += result.count;
    }
  }
  if (count > 0) throw invalidRequest(faults, count);
  return input;
}

/** Presents what an action returned, or the body that it set, and sets the status, unless the action answered with a failure of its own. */
export function writeOutput(
  { response, view, status }: Contract,
  ctx: Context,
  returned: unknown,
  bodyBefore: unknown,
): unknown {
  const answered = hasAnswered(ctx);
  const sets = ctx.body !== bodyBefore;
  const result: unknown = sets ? ctx.body : returned;
  const options = isData(result)
    ? (result as { [PRESENT_OPTIONS]?: PresentOptions })[PRESENT_OPTIONS]
    : undefined;
  if (options && !response)
    throw new TypeError('presentWith() needs a "response" in the action\'s contract.');
  if (answered && ctx.status >= 300 && ctx.status !== status && !options) return result;

  // Setting a body sets 200 too, so that 200 was not the action's choice.
  if (status !== undefined && (!answered || (ctx.body != null && ctx.status === 200))) {
    if (result == null && ctx.body === undefined) ctx.body = null;
    ctx.status = status;
  }
  if (!response || !isData(result)) return result;
  const rows = (options ? (result as { rows: unknown }).rows : result) as never;
  const shown = response.present(rows, ctx.state.apiVersion ?? NEWEST, {
    view: view ?? undefined,
    ctx,
    ...options,
  });
  return sets ? replaceBody(ctx, shown) : shown;
}

/** Compiles a contract's presenter and embeds for a version, so that a mistake in them shows at boot. */
export function prepareContract(
  { request, query, response, view }: Contract,
  version: Version = NEWEST,
): void {
  response?.jsonSchema(version, { view: view ?? undefined });
  for (const shape of [request, query]) shape?.externalPath('', version);
}
