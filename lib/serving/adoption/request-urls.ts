import type { Context, Next } from 'koa';
import { getMountPrefix } from '../locations.js';

/** The properties in which Koa keeps a request's original URL. `ctx.href` and `ctx.URL` derive from it, and `ctx.URL` is cached. */
interface OriginalUrl {
  readonly onContext: string;
  readonly onRequest: string;
  readonly parsed: unknown;
}

/** Shows each part of an app the URL that it expects, when the path that was sent is not the adopted router's own. */
export class RequestUrls {
  /** Whether the router's path differs from the one sent, which may have a version, a format extension or another prefix. */
  readonly isRewritten: boolean;
  readonly #sentUrl: string;
  readonly #sentOriginal: OriginalUrl;

  constructor(
    readonly ctx: Context,
    readonly routerPath: string,
  ) {
    this.isRewritten = ctx.path !== routerPath;
    this.#sentUrl = ctx.url;
    this.#sentOriginal = getOriginalUrl(ctx);
  }

  /** The router's middleware sees the router's URL in every property, since a guard may test any of them. */
  withRouterUrl(work: () => unknown): Promise<unknown> {
    const { ctx, routerPath } = this;
    return this.#withChangedUrl(work, () => {
      const url = replacePath(ctx, routerPath);
      setOriginalUrl(ctx, { onContext: url, onRequest: url, parsed: undefined });
      ctx.path = routerPath;
    });
  }

  /** Middleware outside the router sees the URL that was sent. */
  withSentUrl(work: () => unknown): Promise<unknown> {
    return this.#withChangedUrl(work, () => {
      setOriginalUrl(this.ctx, this.#sentOriginal);
      this.ctx.url = this.#sentUrl;
    });
  }

  /** A handler keeps the router's path, but gets `originalUrl` as it was sent, since links are built from it. */
  withHandlerUrl(handle: (next: Next) => unknown, next: Next): Promise<unknown> {
    const { ctx } = this;
    const routerOriginal = getOriginalUrl(ctx);
    return withOriginalUrl(ctx, this.#sentOriginal, () =>
      handle(() => withOriginalUrl(ctx, routerOriginal, next)),
    );
  }

  async #withChangedUrl(work: () => unknown, change: () => void): Promise<unknown> {
    if (!this.isRewritten) return work();
    const { ctx } = this;
    const { url } = ctx;
    const original = getOriginalUrl(ctx);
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

const URL_PARTS = /^(\w+:\/\/[^/?#]*)?([^?#]*)(.*)$/s;

/** The original URL with `path` instead of `ctx.path`. It keeps the query, and any prefix that the app removed. */
function replacePath(ctx: Context, path: string): string {
  const [, origin = '', sentPath = '', query = ''] = URL_PARTS.exec(ctx.originalUrl)!;
  const prefix = sentPath.endsWith(ctx.path) ? sentPath.slice(0, -ctx.path.length) : getMountPrefix(ctx);
  return origin + prefix + path + query;
}
