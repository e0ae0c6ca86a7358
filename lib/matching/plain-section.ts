import type { Context } from 'koa';
import { normalizeRequestPath } from '../paths/path-syntax.js';
import { isPreflight, type Outcome, type Section } from './outcome.js';
import type { RouteFinder } from './route-finder.js';

/** A run of unversioned routes. */
export class PlainSection implements Section {
  constructor(readonly finder: RouteFinder) {}

  resolve(ctx: Context, sent: string): Outcome | undefined {
    const { finder } = this;
    const path = normalizeRequestPath(sent);
    const found = finder.find(ctx, ctx.request.method, path);
    if (found) return { kind: 'route', negotiated: undefined, found };
    const allowed = isPreflight(ctx) ? [] : finder.allowed(ctx, path);
    if (allowed.length === 0) return undefined;
    return { kind: 'miss', negotiated: undefined, allowed, sought: finder.seek(ctx, path) };
  }

  knows(ctx: Context, path: string): boolean {
    return this.finder.knows(ctx, normalizeRequestPath(path));
  }
}
