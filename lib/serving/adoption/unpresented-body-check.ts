import type { Context, Next } from 'koa';
import type { RouterLayer } from '../../koa-router/router.js';
import type { Route } from '../../table/route.js';
import { isJsonBody } from '../../json/values.js';
import { hasWarned, isSerializedJson, warnUnconverted } from '../responses/unconverted-json.js';

/**
 * Checks that the response body came from the adopted handler, since its contract presents only what the handler sets.
 * A body that the router's middleware sets instead would be sent unpresented, in every version.
 */
export class UnpresentedBodyCheck {
  #handlerResponded = false;

  constructor(
    readonly ctx: Context,
    readonly layer: RouterLayer,
    readonly route: Route,
  ) {}

  /** Runs a handler, and notes whether it sets the body itself or throws. */
  async watch(handle: (next: Next) => unknown, next: Next): Promise<void> {
    const { ctx } = this;
    let before: unknown = ctx.body;
    // Setting the body to null or undefined shows only in the status.
    const noteResponse = (): void => {
      if (ctx.body !== before || ctx.status === 204) this.#handlerResponded = true;
    };
    try {
      await handle(() => {
        noteResponse();
        // A body that later middleware sets is not the handler's.
        return next().finally(() => {
          before = ctx.body;
        });
      });
    } catch (error) {
      this.#handlerResponded = true;
      throw error;
    }
    noteResponse();
  }

  check(): void {
    const { ctx, route } = this;
    if (this.#handlerResponded || ctx.status >= 300) return;
    if (!hasWarned(route) && isSerializedJson(ctx, ctx.body)) warnUnconverted(route, 'presenter');
    if (!isJsonBody(ctx.body)) return;
    throw new TypeError(
      `${ctx.method} ${String(this.layer.path)} has a contract, but its last function did not set the body, so it cannot be presented. Make the function that sets ctx.body the last, or use a change in place of the contract.`,
    );
  }
}
