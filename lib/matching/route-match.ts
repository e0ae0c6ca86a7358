import type { Layer } from '@koa/router';
import type { ApiError } from '../errors/api-error.js';
import type { RouterLayer } from '../koa-router/router.js';
import type { PathPattern } from '../paths/path-pattern.js';
import type { HandlerSlot } from '../table/adoption/handler-slots.js';
import type { ServedRoute, Table } from '../table/tables.js';

/** A route in one version's table, with the router layer that runs it. */
export interface Endpoint {
  readonly served: ServedRoute;
  readonly table: Table;
  readonly pattern: PathPattern;
  /** Undefined for a removed route. */
  readonly layer: Layer | undefined;
}

/** The endpoint that a request matched. */
export interface RouteMatch {
  readonly endpoint: Endpoint;
  /** Undefined when the path has a malformed percent escape. */
  readonly params: Record<string, unknown> | undefined;
  /** Present when the request goes through an adopted router. */
  readonly adopted?: AdoptedMatch;
}

/** How a request is dispatched through an adopted router. */
export interface AdoptedMatch {
  readonly slot: HandlerSlot;
  /** The path that the router is given. */
  readonly routerPath: string;
  /**
   * The route that runs as a layer's handler in this version, or the error that refuses the request there.
   * Returns undefined for a guard, which runs unchanged.
   */
  readonly findHandlerRoute: (layer: RouterLayer) => RouteMatch | ApiError | undefined;
  /** Whether a layer's last function may be a guard or contain one, rather than be a plain handler. */
  readonly mayGuard: (layer: RouterLayer) => boolean;
}
