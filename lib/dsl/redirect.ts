import type { Context } from 'koa';
import { checkOptions, oneOf } from '../errors/check-options.js';
import { SourceLocation } from '../errors/source-location.js';
import { show } from '../errors/wording.js';
import { hasBrand } from '../json/values.js';

const BRAND = Symbol.for('koa-versioned-routes.Redirect');

/** A path or URL in which `%{name}` stands for a parameter, or a function that returns one. */
export type RedirectTarget =
  string | ((params: Record<string, string>, ctx: Context) => string | PromiseLike<string>);

/** Options of `redirect`. */
export interface RedirectOptions {
  /**
   * The response's status.
   * @default 301
   */
  status?: 301 | 302 | 303 | 307 | 308;
}

/** A value for a route's `to` option. */
export interface Redirect {
  /** Where the client is sent. */
  readonly target: RedirectTarget;
  /** The response's status. */
  readonly status: number;
}

/**
 * Makes a route redirect. The request's query string is kept.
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

/** Matches each `%{name}` in a target. */
export const PLACEHOLDER = /%\{(\w+)\}/g;
