import type { Context } from 'koa';
import { checkOptions, oneOf } from '../errors/check-options.js';
import { SourceLocation } from '../errors/source-location.js';
import { show } from '../errors/wording.js';
import { hasBrand } from '../json/values.js';

const BRAND = Symbol.for('koa-versioned-routes.Redirect');

/** A path or URL in which `%{name}` stands for a parameter, or a function that gives one. */
export type RedirectTarget =
  string | ((params: Record<string, string>, ctx: Context) => string | PromiseLike<string>);

/** Options of `redirect`. */
export interface RedirectOptions {
  /** Defaults to 301. */
  status?: 301 | 302 | 303 | 307 | 308;
}

/** A value for a route's `to` option. */
export interface Redirect {
  readonly target: RedirectTarget;
  readonly status: number;
}

/**
 * Answers a route with a redirect that keeps the query string.
 *
 * @example
 * get('stories/:id', { to: redirect('/posts/%{id}') });
 */
export function redirect(target: RedirectTarget, options: RedirectOptions = {}): Redirect {
  return new SourceLocation(redirect).blame(() => {
    if (typeof target !== 'string' && typeof target !== 'function') {
      throw new TypeError(`redirect(${show(target)}) needs a target. Give a path, a URL or a function.`);
    }
    const { status } = checkOptions<RedirectOptions>('redirect()', options, {
      status: oneOf(301, 302, 303, 307, 308),
    });
    return Object.freeze({ [BRAND]: true, target, status: status ?? 301 });
  });
}

export const isRedirect = (value: unknown): value is Redirect => hasBrand(value, BRAND);

export const PLACEHOLDER = /%\{(\w+)\}/g;
