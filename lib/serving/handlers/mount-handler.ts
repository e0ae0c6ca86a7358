import type { Context, Middleware } from 'koa';
import type { RouterLayer } from '../../koa-router/router.js';
import { MOUNTED } from '../../paths/path-pattern.js';
import { runStack } from '../run-stack.js';

/** Runs a mounted app with the mount point taken off the path, as `koa-mount` does. */
export function createMountHandler(stack: readonly Middleware[]): Middleware {
  return async (ctx, next) => {
    const params = ctx.params as Record<string, string>;
    const { url, path } = ctx;
    const mountPath: unknown = ctx.mountPath;
    // The parameter is still encoded, and has lost only a trailing slash.
    const innerLength = params[MOUNTED] === undefined ? 0 : params[MOUNTED].length + 1;
    const mountEnd = path.replace(/\/$/, '').length - innerLength;
    delete params[MOUNTED];
    const mountPattern = ctx._matchedRoute as string;
    const layersBefore = getMatchedLayers(ctx).length;
    // The value of `ctx._matchedRoute` outside the mounted app, and inside it.
    let outside: unknown = mountPattern;
    let inside: unknown = mountPattern;
    let hasPassedOn = false;

    const enterMount = (): void => {
      ctx.path = path.slice(mountEnd) || '/';
      ctx.mountPath = path.slice(0, mountEnd);
      ctx._matchedRoute = inside;
      // koa-router 10 and earlier would match against this instead of the path.
      ctx.routerPath = undefined;
    };
    const leaveMount = (): void => {
      ctx.url = url;
      ctx.mountPath = mountPath;
      inside = ctx._matchedRoute;
      if (!hasPassedOn && inside !== mountPattern)
        outside = joinPatterns(mountPattern, findInnerPattern(ctx, layersBefore));
      ctx._matchedRoute = outside;
    };
    enterMount();
    try {
      await runStack(stack, ctx, async () => {
        leaveMount();
        hasPassedOn = true;
        ctx.routerPath = undefined;
        await next().finally(() => {
          outside = ctx._matchedRoute;
          enterMount();
        });
      });
    } finally {
      leaveMount();
      ctx.routerPath = outside;
    }
  };
}

const getMatchedLayers = (ctx: Context): readonly RouterLayer[] =>
  Array.isArray(ctx.matched) ? (ctx.matched as RouterLayer[]) : [];

/** The pattern that a mounted router matched. Some routers leave `_matchedRoute` at a `use` that comes after the route. */
function findInnerPattern(ctx: Context, layersBefore: number): unknown {
  const layers = getMatchedLayers(ctx).slice(layersBefore);
  const acceptsMethod = ({ methods }: RouterLayer): boolean => methods?.includes(ctx.method);
  const named = layers.filter(({ path }) => path === ctx._matchedRoute);
  const isUseLayer = named.length > 0 && !named.some(acceptsMethod);
  return isUseLayer ? layers.find(acceptsMethod)?.path : ctx._matchedRoute;
}

/** A mounted router knows only the end of the path, and logs and counters need the whole. */
function joinPatterns(mount: string, inner: unknown): string {
  if (typeof inner !== 'string') return mount;
  const start = mount.replace(new RegExp(`/?\\{/?\\*${MOUNTED}\\}$`), '');
  const joined = inner === '/' ? start : start + inner;
  return joined || '/';
}
