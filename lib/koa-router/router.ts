import type { Context, Middleware } from 'koa';

/** A route or a `use()` of a router. These are the properties that koa-router 7 to @koa/router 15 have in common. */
export interface RouterLayer {
  readonly path: string | RegExp;
  readonly regexp: RegExp;
  readonly name?: unknown;
  /** Empty for a `use()`. */
  readonly methods: readonly string[];
  readonly stack: readonly Middleware[];
  readonly paramNames: readonly { readonly name: string | number; readonly type?: string }[];
  readonly opts: { readonly pathAsRegExp?: boolean; readonly end?: boolean };
  match(path: string): boolean;
  captures(path: string): (string | undefined)[];
  params(path: string, captures: unknown, existing: object): Record<string, unknown>;
}

/** The parts of a koa-router or @koa/router instance that adoption relies on. */
export interface Router {
  readonly stack: readonly RouterLayer[];
  readonly opts: Readonly<Record<string, unknown>>;
  readonly host?: unknown;
  readonly exclusive?: unknown;
  readonly _events?: { readonly _handlers?: ReadonlyMap<string, unknown> };
  matchHost?(host: Context['host']): boolean;
  /** The returned `path` holds the layers that match the path, whatever their methods. It becomes `ctx.matched`. */
  match(path: string, method: string): { readonly path: readonly RouterLayer[] };
  routes(): Middleware;
  allowedMethods(): Middleware;
}

/** Returns an object that inherits from `base`, so that the methods of `base` see `overrides` through `this`. */
export const derive = <T extends object>(base: T, overrides: Partial<T>): T =>
  Object.assign(Object.create(base) as T, overrides);
