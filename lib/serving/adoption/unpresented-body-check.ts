import type { Context, Next } from 'koa';
import type { RouterLayer } from '../../koa-router/router.js';
import type { Route } from '../../table/route.js';
import { isJsonBody } from '../../json/values.js';
import { hasWarned, isSerializedJson, warnUnconverted } from '../responses/unconverted-json.js';

/**
 * The body that an adopted handler owes to its contract, which presents only what that handler sets.
 * A body that the router's middleware sets in its place would go out raw, in every version.
 */
export class UnpresentedBodyCheck {
  #isSettled = false;

  constructor(
    readonly ctx: Context,
    readonly layer: RouterLayer,
    readonly route: Route,
  ) {}

  /** Runs a handler, and notes whether it answers by itself or fails. */
  async watch(handle: (next: Next) => unknown, next: Next): Promise<void> {
    const { ctx } = this;
    let before: unknown = ctx.body;
    // Setting the body to nothing shows only in the status.
    const note = (): void => void (this.#isSettled ||= ctx.body !== before || ctx.status === 204);
    try {
      await handle(() => {
        note();
        return next().finally(() => (before = ctx.body));
      });
    } catch (error) {
      this.#isSettled = true;
      throw error;
    }
    note();
  }

  check(): void {
    const { ctx, route } = this;
    if (this.#isSettled || ctx.status >= 300) return;
    if (!hasWarned(route) && isSerializedJson(ctx, ctx.body)) warnUnconverted(route, 'presenter');
    if (!isJsonBody(ctx.body)) return;
    throw new TypeError(
      `${ctx.method} ${String(this.layer.path)} has a contract, but its last function did not set the body, so it cannot be presented. Make the function that sets ctx.body the last, or use a change in place of the contract.`,
    );
  }
}
