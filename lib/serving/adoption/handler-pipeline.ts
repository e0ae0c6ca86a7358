import { isDeepStrictEqual } from 'node:util';
import type { Context, Middleware, Next } from 'koa';
import type { Handler } from '../../controllers/run-action.js';
import { mayPassOn } from '../../koa-router/router-routes.js';
import type { AdoptedTarget } from '../../dsl/declarations.js';
import type { Input } from '../../payloads/contract.js';
import type { ServedRoute, Table } from '../../table/tables.js';
import { isRecord } from '../../json/values.js';
import type { RouteHandler } from '../handlers/route-handler.js';
import { listRequestChanges, buildPipeline } from '../pipeline/build-pipeline.js';

/** A request's input, in the places where a router's handlers read it. */
interface Parts {
  readonly body: unknown;
  readonly query: unknown;
}

/** What each request had when it came to a handler's place. */
const arrivals = new WeakMap<Context, Parts>();
/** The route that converted a request's input, wrote to it, and passed it on. */
const edited = new WeakMap<Context, ServedRoute>();

const partsOf = (ctx: Context): Parts => ({ body: ctx.request.body, query: ctx.query });

function putParts(ctx: Context, { body, query }: Parts): void {
  if (body !== ctx.request.body) (ctx.request as { body?: unknown }).body = body;
  // Koa's setter would rewrite the URL, and turn every value back into text.
  if (query !== ctx.query)
    Object.defineProperty(ctx.request, 'query', { value: query, writable: true, configurable: true });
}

/** A route's way, which never converts input that an earlier route has converted already. */
export function onceConverted(served: ServedRoute, table: Table, answerer: RouteHandler): Middleware {
  const [whole] = buildPipeline(served, table, answerer);
  const [unconverted] = buildPipeline({ ...served, changes: [] }, table, answerer);
  return (ctx, next): unknown => {
    const earlier = edited.get(ctx);
    if (!earlier) return whole!(ctx, next);
    if (!earlier.route.contract && isDeepStrictEqual(listRequestChanges(earlier), listRequestChanges(served)))
      return unconverted!(ctx, next);
    throw new TypeError(
      `${earlier.route.path} edited input that was converted for it, then passed it on to ${served.route.path}, which converts it another way. Make the first a use() of the router.`,
    );
  };
}

/** The way from an adopted handler's place to the handler, which reads and writes `ctx` as it always has. */
export function buildHandlerPipeline(
  served: ServedRoute,
  table: Table,
  { contract }: RouteHandler,
): Middleware[] {
  const { handler, layer } = served.route.target as AdoptedTarget;
  if (!contract && listRequestChanges(served).length === 0)
    return [(ctx, next): unknown => handler(ctx, next)];

  const act: Handler = async (ctx, next, _, input) => {
    const arrived = arrivals.get(ctx)!;
    if (contract) {
      const { body, query } = (ctx.state.input = input) as Input<never, never>;
      putParts(ctx, { body, query });
    }
    // What a router's handler returns is no answer, so the contract must not present it.
    await handler(ctx, mayPassOn(handler) ? passingOn(ctx, served, arrived, next) : next);
    if (contract?.response && isJsonText(ctx)) {
      throw new TypeError(
        `${ctx.method} ${String(layer.path)} has a contract, but its handler set JSON as text, which cannot be presented. Set ctx.body to the value itself.`,
      );
    }
  };
  const way = onceConverted(served, table, { contract, act });

  function adoptedHandler(ctx: Context, next: Next): unknown {
    arrivals.set(ctx, partsOf(ctx));
    return way(ctx, next);
  }
  return [adoptedHandler];
}

const isJsonText = (ctx: Context): boolean =>
  ctx.status < 300 && typeof ctx.body === 'string' && ctx.type.includes('json');

/**
 * A later route has its own contract and changes, so it must start from what was sent.
 * If this handler has written to its converted input, as a filter does, going back would undo that.
 */
function passingOn(ctx: Context, served: ServedRoute, arrived: Parts, next: Next): Next {
  const given = partsOf(ctx);
  const converted = (['body', 'query'] as const).filter((part) => given[part] !== arrived[part]);
  if (converted.length === 0) return next;
  const copies = converted.map((part) => copyOf(given[part]));
  return async () => {
    const now = partsOf(ctx);
    const isEdited = converted.some((part, i) => !isDeepStrictEqual(copyOf(now[part]), copies[i]));
    if (isEdited) {
      edited.set(ctx, served);
      return next() as unknown;
    }
    putParts(ctx, { ...now, ...Object.fromEntries(converted.map((part) => [part, arrived[part]])) });
    try {
      return (await next()) as unknown;
    } finally {
      putParts(ctx, now);
    }
  };
}

/** A schema's output may hold what `structuredClone` refuses. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, copyOf(each)]));
}
