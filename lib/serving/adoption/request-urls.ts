import type { Context, Next } from 'koa';
import { mountPrefix } from '../locations.js';

/** Where Koa keeps a request's first URL. `ctx.href` and `ctx.URL` are made from it, and the latter is cached. */
interface OriginalUrl {
  readonly onContext: string;
  readonly onRequest: string;
  readonly parsed: unknown;
}

/** Gives each part of an app the URL that it expects, where the path that was sent is not the adopted router's own. */
export class RequestUrls {
  /** Whether the path has a version or a format ending in it, or another prefix than the router's. */
  readonly differ: boolean;
  readonly #sentUrl: string;
  readonly #sentOriginal: OriginalUrl;

  constructor(
    readonly ctx: Context,
    readonly routerPath: string,
  ) {
    this.differ = ctx.path !== routerPath;
    this.#sentUrl = ctx.url;
    this.#sentOriginal = getOriginalUrl(ctx);
  }

  /** The router's middleware sees the router's URL in every property, since a guard may test any of them. */
  asRouter(work: () => unknown): Promise<unknown> {
    const { ctx, routerPath } = this;
    return this.#whileChanged(work, () => {
      const url = replacePath(ctx, routerPath);
      setOriginalUrl(ctx, { onContext: url, onRequest: url, parsed: undefined });
      ctx.path = routerPath;
    });
  }

  /** What is not the router's sees the URL that was sent. */
  asSent(work: () => unknown): Promise<unknown> {
    return this.#whileChanged(work, () => {
      setOriginalUrl(this.ctx, this.#sentOriginal);
      this.ctx.url = this.#sentUrl;
    });
  }

  /** A handler keeps the router's path, but gets `originalUrl` as it was sent, since links are built from it. */
  asHandler(handle: (next: Next) => unknown, next: Next): Promise<unknown> {
    const { ctx } = this;
    const routerOriginal = getOriginalUrl(ctx);
    return withOriginalUrl(ctx, this.#sentOriginal, () =>
      handle(() => withOriginalUrl(ctx, routerOriginal, next)),
    );
  }

  async #whileChanged(work: () => unknown, change: () => void): Promise<unknown> {
    if (!this.differ) return work();
    const { ctx } = this;
    const [url, original] = [ctx.url, getOriginalUrl(ctx)];
    change();
    try {
      return await work();
    } finally {
      ctx.url = url;
      setOriginalUrl(ctx, original);
    }
  }
}

type KoaRequest = Context['request'] & { memoizedURL?: unknown };

const getOriginalUrl = ({ originalUrl, request }: Context): OriginalUrl => ({
  onContext: originalUrl,
  onRequest: request.originalUrl,
  parsed: (request as KoaRequest).memoizedURL,
});

function setOriginalUrl(ctx: Context, { onContext, onRequest, parsed }: OriginalUrl): void {
  ctx.originalUrl = onContext;
  ctx.request.originalUrl = onRequest;
  (ctx.request as KoaRequest).memoizedURL = parsed;
}

async function withOriginalUrl(ctx: Context, url: OriginalUrl, work: () => unknown): Promise<unknown> {
  const before = getOriginalUrl(ctx);
  setOriginalUrl(ctx, url);
  try {
    return await work();
  } finally {
    setOriginalUrl(ctx, before);
  }
}

/** The original URL with `path` in place of `ctx.path`. It keeps the query, and what the app took off the front. */
function replacePath(ctx: Context, path: string): string {
  const [, origin = '', sentPath = '', query = ''] = /^(\w+:\/\/[^/?#]*)?([^?#]*)(.*)$/s.exec(
    ctx.originalUrl,
  )!;
  const prefix = sentPath.endsWith(ctx.path) ? sentPath.slice(0, -ctx.path.length) : mountPrefix(ctx);
  return origin + prefix + path + query;
}
