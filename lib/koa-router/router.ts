import type { Context, Middleware } from 'koa';
import type { LayerIndex } from './layer-index.js';

/** A route or a `use` of a router, as far as koa-router 7 to @koa/router 15 agree on it. */
export interface RouterLayer {
  readonly path: string | RegExp;
  readonly regexp: RegExp;
  readonly name?: unknown;
  /** Empty for a `use`. */
  readonly methods: readonly string[];
  readonly stack: readonly Middleware[];
  readonly paramNames: readonly { readonly name: string | number; readonly type?: string }[];
  readonly opts: { readonly pathAsRegExp?: boolean; readonly end?: boolean };
  match(path: string): boolean;
  captures(path: string): (string | undefined)[];
  params(path: string, captures: unknown, existing: object): Record<string, unknown>;
}

export interface Router {
  readonly stack: readonly RouterLayer[];
  readonly opts: Readonly<Record<string, unknown>>;
  readonly host?: unknown;
  readonly exclusive?: unknown;
  readonly _events?: { readonly _handlers?: ReadonlyMap<string, unknown> };
  matchHost?(host: Context['host']): boolean;
  /** `path` holds the layers that have the path, whatever their methods. It becomes `ctx.matched`. */
  match(path: string, method: string): { readonly path: readonly RouterLayer[] };
  routes(): Middleware;
  allowedMethods(): Middleware;
}

/** What one call of `adopt` puts in one place. */
export interface Adoption {
  readonly router: Router;
  /** The router's layers at the time of the call, with the length of each one's stack. */
  readonly layers: ReadonlyMap<RouterLayer, number>;
  /** The layers of its routes. */
  readonly index: LayerIndex;
  /** The path of the scope that the call stands in, which takes the place of `strip`. Either may be empty. */
  readonly at: string;
  readonly strip: string;
  /** Whether the call says that URLs other than the router's own are meant. */
  readonly newUrls: boolean;
  /** The routes that stand before a later one and take all its requests, so that they are its guards. */
  readonly fronts: ReadonlySet<RouterLayer>;
}

/** What is added to a router later would be missing from the table, and it may be a guard. */
export function checkUnchanged({ router, layers }: Adoption): void {
  const changed = router.stack.find((layer) => layers.get(layer) !== layer.stack.length);
  if (!changed) return;
  throw new TypeError(
    `The router changed after adopt(), at ${changed.methods.at(-1) ?? 'use()'} ${String(changed.path)}. Finish the router before draw() runs.`,
  );
}

/** The path that the router knows a request by, if the request is under the place where it was adopted. */
export function toRouterPath({ router, at, strip }: Adoption, path: string): string | undefined {
  if (at === strip) return path;
  const [start, rest] = [path.slice(0, at.length), path.slice(at.length)];
  const isUnder = router.opts.sensitive ? start === at : start.toLowerCase() === at.toLowerCase();
  return isUnder && (rest === '' || rest[0] === '/') ? strip + rest || '/' : undefined;
}

/** An object that reads as `base` does, apart from `overrides`. Methods that are called on it see the overrides. */
export const derive = <T extends object>(base: T, overrides: Partial<T>): T =>
  Object.assign(Object.create(base) as T, overrides);
