import type { Context } from 'koa';
import { isPreflight, type Outcome, type Section } from './outcome.js';
import type { Finder } from './route-finder.js';

/** Consecutive unversioned routes of the routes file. */
export class PlainSection implements Section {
  constructor(readonly finder: Finder) {}

  resolve(ctx: Context, path: string): Outcome | undefined {
    const { finder } = this;
    const found = finder.find(ctx, ctx.request.method, path);
    if (found) return { kind: 'route', negotiated: undefined, found };
    const allowed = isPreflight(ctx) ? [] : finder.listAllowedMethods(ctx, path);
    if (allowed.length === 0) return undefined;
    return { kind: 'miss', negotiated: undefined, allowed, requested: finder.findByPath(ctx, path) };
  }

  hasPath(ctx: Context, path: string): boolean {
    return this.finder.hasPath(ctx, path);
  }
}
