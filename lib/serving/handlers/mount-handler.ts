import type { Context, Middleware } from 'koa';
import type { RouterLayer } from '../../koa-router/router.js';
import { MOUNTED } from '../../paths/path-pattern.js';
import { runStack } from '../run-stack.js';

/** Runs a mounted app with the mount point taken off the path, as `koa-mount` does. */
export function mountResponder(stack: readonly Middleware[]): Middleware {
  return async (ctx, next) => {
    const params = ctx.params as Record<string, string>;
    const { url, path } = ctx;
    const mountPath: unknown = ctx.mountPath;
    // The parameter is still encoded, and has lost only a trailing slash.
    const taken = params[MOUNTED] === undefined ? 0 : params[MOUNTED].length + 1;
    const at = path.replace(/\/$/, '').length - taken;
    delete params[MOUNTED];
    const ours = ctx._matchedRoute as string;
    const layersBefore = matchedLayers(ctx).length;
    // The pattern that the request has outside the app, and the one that it has inside.
    let outside: unknown = ours;
    let inside: unknown = ours;
    let hasPassedOn = false;

    const enter = (): void => {
      ctx.path = path.slice(at) || '/';
      ctx.mountPath = path.slice(0, at);
      ctx._matchedRoute = inside;
      // koa-router up to 10 takes this for the path to match.
      ctx.routerPath = undefined;
    };
    const leave = (): void => {
      ctx.url = url;
      ctx.mountPath = mountPath;
      inside = ctx._matchedRoute;
      if (!hasPassedOn && inside !== ours) outside = joinPatterns(ours, routeOf(ctx, layersBefore));
      ctx._matchedRoute = outside;
    };
    enter();
    try {
      await runStack(stack, ctx, async () => {
        leave();
        hasPassedOn = true;
        ctx.routerPath = undefined;
        await next().finally(() => {
          outside = ctx._matchedRoute;
          enter();
        });
      });
    } finally {
      leave();
      ctx.routerPath = outside;
    }
  };
}

const matchedLayers = (ctx: Context): readonly RouterLayer[] =>
  Array.isArray(ctx.matched) ? (ctx.matched as RouterLayer[]) : [];

/** The pattern that a mounted router matched. Some leave that of a `use` that stands after the route. */
function routeOf(ctx: Context, layersBefore: number): unknown {
  const layers = matchedLayers(ctx).slice(layersBefore);
  const takes = ({ methods }: RouterLayer): boolean => methods?.includes(ctx.method);
  const named = layers.filter(({ path }) => path === ctx._matchedRoute);
  const namesUse = named.length > 0 && !named.some(takes);
  return namesUse ? layers.find(takes)?.path : ctx._matchedRoute;
}

/** A mounted router knows only the end of the path, and logs and counters need the whole. */
function joinPatterns(mount: string, inner: unknown): string {
  if (typeof inner !== 'string') return mount;
  const start = mount.replace(new RegExp(`/?\\{/?\\*${MOUNTED}\\}$`), '');
  return start + (inner === '/' ? '' : inner) || '/';
}
